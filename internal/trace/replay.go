package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Replay feeds a trace to an observer, and checks its order.
type Replay struct {
	*observer.Observer
	Reader *Reader
	// Recorded means that the observer's Violation is only what the run reported:
	// a limit, say, which no replay can find again.
	Recorded bool
	// Progress, if set, is called now and then by Run.
	Progress func()

	// startGaps are those of the header.
	startGaps []string
	rules     bool
	order     *order
	done      bool
}

// NewReplay starts a replay of r, which must be at its first event. program is
// what action.Find gives for the header's Algorithm. If it is nil, the replay
// follows the recorded effects without the algorithm's rules and checks.
// The header decides the options Relaxed and RecordedCoins.
func NewReplay(r *Reader, program *action.Program, options observer.Options) (*Replay, error) {
	h, p := r.Header, &Replay{Reader: r, rules: program != nil}
	if options.Relaxed, options.RecordedCoins = h.Relaxed || !p.rules, h.RecordedCoins; !p.rules {
		program = r.Program
	}
	w, err := model.Restore(program, h.Configuration)
	if err != nil {
		return nil, fmt.Errorf("the trace starts from no valid configuration: %w", err)
	}
	options.Stored = true
	p.startGaps, p.Observer = StartGaps(h, w), observer.New(w, options)
	p.Diverged = h.Diverged
	if p.rules && !slices.Contains(p.startGaps, midRun) {
		CheckInit(p.Observer, "replay")
		p.CheckStart()
	}
	if p.rules {
		p.order = newOrder(h, w)
	}
	return p, nil
}

// StartReplay begins a replay with the algorithm's own rules, which must be among the programs.
func StartReplay(in io.Reader, programs []*action.Program) (*Replay, error) {
	r, err := NewReader(in)
	if err != nil {
		return nil, err
	}
	program, err := find(programs, r.Header)
	if err != nil {
		return nil, fmt.Errorf("%w; use the program that recorded the trace", err)
	}
	return NewReplay(r, program, observer.Options{})
}

// Run replays to the end of the trace or its first violation, which is then the
// observer's Violation and no error.
func (p *Replay) Run(ctx context.Context) error {
	for ctx.Err() == nil {
		for range 4096 {
			if err := p.Step(); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
		if p.Progress != nil {
			p.Progress()
		}
	}
	return context.Cause(ctx)
}

// Step replays one event. It returns io.EOF when the replay is over.
func (p *Replay) Step() error {
	if p.Err != nil {
		return p.Err
	}
	if p.done || p.Stopped() {
		return io.EOF
	}
	e, err := p.Reader.Next()
	switch {
	case errors.Is(err, io.EOF):
		p.finish()
		return p.Step()
	case err != nil:
		return err
	case e.Violation != nil:
		p.confirm(e)
	default:
		p.take(e)
	}
	return p.Err
}

func (p *Replay) take(e *pb.Event) {
	if p.order == nil {
		p.Event(e)
	} else if i, wrong := p.order.check(e); wrong != "" {
		p.outOfOrder(e, i, wrong)
	} else {
		p.Event(e)
		p.order.shares.seize(e.Action)
	}
}

func (p *Replay) outOfOrder(e *pb.Event, i int32, wrong string) {
	what := "a message"
	if e.Action != nil {
		what = fmt.Sprintf("action %d, of particle %d", p.Actions+1, i)
	} else if e.Fault != nil {
		what = "a recovery"
	}
	var who []int
	if i != pb.Coordinator {
		who = []int{int(i)}
	}
	p.Fail("causality", who, "event %d (%s) is out of order: %s", p.Reader.Counts.Events, what, wrong)
}

// foundOnlyLive are the checks whose failure a replay of the same algorithm may not find again.
var foundOnlyLive = []string{"limit", "livelock", "replay", "as-recorded", "no-collision", "algorithm", action.Repeatable}

// confirm takes a violation that the replay has not found by itself. If it is
// one that shows only at rest, the replay can still find it.
func (p *Replay) confirm(e *pb.Event) {
	name := e.Violation.Check
	if p.rules && (name == "all-halted" || name == "one-leader" ||
		slices.ContainsFunc(p.World.Program.Goals, func(c action.Check) bool { return c.Name == name })) {
		p.Finish()
	}
	p.Recorded = !p.Stopped()
	if p.Recorded && p.rules && p.Diverged == nil && !slices.Contains(foundOnlyLive, name) {
		e = &pb.Event{Violation: e.Violation.CloneVT()}
		e.Violation.Message = action.Changed + ", as it no longer fails so: " + e.Violation.Message
	}
	p.Event(e)
}

func (p *Replay) finish() {
	p.done = true
	if wrong := p.Reader.Miscount(); wrong != "" {
		p.Fail("complete", nil, "%s", wrong)
	}
	if !p.rules || p.Reader.Warning() != "" {
		return
	}
	if _, can := p.CanAct(); p.World.Program.Ending == action.Endless && (can || p.Reader.Header.Relaxed) {
		p.CutOff()
		return
	}
	if p.Finish(); !p.Stopped() {
		if i, wrong := p.order.atRest(); wrong != "" {
			p.Fail("causality", []int{int(i)}, "%s", wrong)
		}
	}
}
