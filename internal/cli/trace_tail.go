package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

// follower is one `amoebot trace --nats`.
type follower struct {
	*tracer
	tail *link.Tail
	live *query.Live

	// What the user has been told, and when.
	told          time.Time
	lost          int
	skipped, gaps uint64
	cutOff        bool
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
	f := &follower{tracer: t, tail: tail, live: &query.Live{
		Programs: t.programs, Filter: &t.filter, Describe: tail.Describe, Began: time.Now(),
		Warn: func(run, warning string) { t.warnOfTrace("run "+run, warning) },
	}}
	format := t.format(t.stdout, "", true)
	err = f.follow(ctx, format)
	err = cmp.Or(err, format.Close())
	f.warn()
	return err
}

func (f *follower) follow(ctx context.Context, format export.Format) error {
	for shown := 0; f.limit == 0 || shown < f.limit; {
		p, err := f.tail.Next(ctx)
		if p != nil {
			if e := f.live.Decode(p.Run, p.Subject, &p.Packet); e == nil {
				f.tail.Malformed++
			} else if f.filter.Match(e) {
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
		f.cli.warn(fmt.Sprintf("%d messages came faster than they could be shown; run --trace records all", lost-f.lost))
	}
	if skipped > f.skipped {
		f.cli.warn(fmt.Sprintf("skipped %d malformed messages", skipped-f.skipped))
	}
	gaps := f.tail.Gaps()
	if gaps > f.gaps {
		f.cli.warn(fmt.Sprintf("gap %d: the server dropped this tail, as it does one that is suspended or stuck, or went away; an unknown number of messages is missing", gaps))
	}
	if cutOff && !f.cutOff {
		f.cli.warn("the server is out of reach; messages are missed until it is back")
	}
	f.told, f.lost, f.skipped, f.gaps, f.cutOff = time.Now(), lost, skipped, gaps, cutOff
}
