package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// follower is one `amoebot trace --nats`.
type follower struct {
	*tracer
	tail  *link.Tail
	began time.Time
	runs  map[string]*followed
	seen  uint64

	// What the user has been told, and when.
	told    time.Time
	lost    int
	skipped uint64
	cutOff  bool
}

// followed is a run's algorithm, or nil and when it was last asked for.
type followed struct {
	program *action.Program
	asked   time.Time
}

func (t *tracer) tail(ctx context.Context, access *accessFlags) (err error) {
	if access.read().URL == "" {
		return usage("name a trace FILE, or a NATS server to follow with --nats URL")
	}
	for _, flag := range []string{"stats", "why", "chrome", "type", "actions", "events", "time"} {
		if t.flags.Changed(flag) {
			return usage("--%s needs a trace FILE; a running system shows only its messages", flag)
		}
	}
	if t.flags.Changed("run") && !subject.Token(t.run) {
		return usage("--run %q is not a run's id, the second word of its subjects", t.run)
	}
	server, err := access.server()
	if err != nil {
		return err
	}
	defer server.Close()
	tail, err := link.Listen(server, t.run)
	if err != nil {
		return err
	}
	defer tail.Close()
	fmt.Fprintf(t.stderr, "amoebot: following %v\n", server)
	f, format := &follower{tracer: t, tail: tail, began: time.Now(), runs: map[string]*followed{}}, t.format(t.stdout, "", true)
	err = f.follow(ctx, format)
	err = cmp.Or(err, format.Close())
	f.warn()
	return err
}

func (f *follower) follow(ctx context.Context, format export.Format) error {
	for shown := 0; f.limit == 0 || shown < f.limit; {
		p, err := f.tail.Next(ctx)
		if p != nil {
			if e := f.decode(p); e != nil && f.filter.Match(e) {
				shown, err = shown+1, format.Entry(e)
			}
		}
		due := time.Since(f.told) >= time.Second
		if err == nil && (due || f.tail.Idle()) {
			err = format.Flush()
		}
		if err != nil {
			return err
		}
		if due {
			f.warn()
		}
	}
	return nil
}

// warn tells of what the output has lacked since the last call.
func (f *follower) warn() {
	lost, skipped, cutOff := f.tail.Lost(), f.tail.Malformed, !f.tail.Connected()
	if lost > f.lost {
		fmt.Fprintf(f.stderr, "amoebot: warning: %d messages came faster than they could be shown; run --trace records all\n", lost-f.lost)
	}
	if skipped > f.skipped {
		fmt.Fprintf(f.stderr, "amoebot: warning: skipped %d malformed messages\n", skipped-f.skipped)
	}
	if cutOff && !f.cutOff {
		fmt.Fprintln(f.stderr, "amoebot: warning: the server is out of reach; messages are missed until it is back")
	}
	f.told, f.lost, f.skipped, f.cutOff = time.Now(), lost, skipped, cutOff
}

func (f *follower) decode(p *link.Passing) *query.Entry {
	var m pb.Message
	if m.UnmarshalVTUnsafe(p.Packet.Message) != nil {
		f.tail.Malformed++
		return nil
	}
	program := f.program(p.Run)
	sizes := program
	if program == nil {
		sizes = withoutSlots(&m)
	}
	if !actor.Valid(&m, sizes, math.MaxInt32) {
		f.tail.Malformed++
		return nil
	}
	f.seen++
	e := query.NewMessage(program, p.Subject, &m)
	if e.Event, e.Time = f.seen, int64(time.Since(f.began)); p.Packet.Sent != 0 {
		e.Sent = new(p.Packet.Sent)
	}
	return e
}

// withoutSlots drops what only the algorithm can explain, and returns a program that m then fits.
func withoutSlots(m *pb.Message) *action.Program {
	m.SenderSlot, m.ReceiverSlot = nil, nil
	for _, b := range m.Movement.GetBonds() {
		b.Slot = nil
	}
	for _, s := range m.Movement.GetSlots() {
		s.Value = nil
	}
	return new(action.Program)
}

// program returns a run's algorithm, or nil if the run does not tell.
func (f *follower) program(run string) *action.Program {
	const maxRuns, askAgain = 1024, 10 * time.Second
	r, known := f.runs[run]
	if known && (r.program != nil || time.Since(r.asked) < askAgain) {
		return r.program
	}
	if len(f.runs) == maxRuns {
		clear(f.runs)
	}
	var p *action.Program
	signature, err := f.tail.Describe(run)
	if err == nil {
		if p, err = action.Find(f.programs, signature); err != nil {
			p, err = action.Described(signature)
		}
	}
	if err == nil {
		if err := f.filter.Check(p, math.MaxInt32); err != nil {
			f.warnOfTrace("run "+run, err.Error())
		}
	} else if p = nil; !known {
		f.warnOfTrace("run "+run, "it does not name its algorithm, so its slots are left out: "+err.Error())
	}
	f.runs[run] = &followed{p, time.Now()}
	return p
}
