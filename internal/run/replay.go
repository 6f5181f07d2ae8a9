package run

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Replay makes c take the actions of the trace in again, in their order and with
// their coins. in must stay open until the run is over. The algorithm may have
// changed since, even in its memories. The warnings say what the result will not cover.
func (c *Config) Replay(in io.Reader, programs []*action.Program) (warnings []string, err error) {
	r, err := trace.NewReader(in)
	if err != nil {
		return nil, err
	}
	p, err := action.Named(programs, r.Header.Algorithm)
	if err != nil {
		return nil, err
	}
	if !p.SameLayouts(r.Header.Algorithm) {
		warnings = append(warnings, "the memories of "+p.Name+" have changed since; only the fields that both versions have are compared")
	}
	c.recording = &recording{reader: r, translation: newTranslation(r.Program, p), sameLayouts: p.SameLayouts(r.Header.Algorithm)}
	start, err := c.recording.configuration(r.Header.Configuration)
	if err == nil {
		c.World, err = model.Restore(p, start)
	}
	if err != nil {
		return nil, fmt.Errorf("the trace starts from no valid configuration: %w", err)
	}
	if r.Header.Diverged != nil {
		return nil, errors.New("it continues a relaxed run that had left the model, so it cannot be replayed with atomic actions")
	}
	c.Program, c.Seed, c.midRun = p, c.World.Seed, r.Header.MidRun
	return append(warnings, trace.StartGaps(r.Header, c.World)...), nil
}

// recording is the director of a replay.
type recording struct {
	translation
	reader      *trace.Reader
	observer    *observer.Observer
	sameLayouts bool
	// failed is the check that the recorded run failed, once it has been read.
	failed string
}

// Next implements engine.Director.
func (r *recording) Next() (engine.Turn, bool) {
	for {
		switch e, err := r.reader.Next(); {
		case errors.Is(err, io.EOF):
			r.end()
			return engine.Turn{}, false
		case err != nil:
			r.observer.Err = Bad(err)
			return engine.Turn{}, false
		case e.Action != nil:
			return r.turnOf(e.Action)
		case e.Violation != nil:
			r.failed = e.Violation.Check
		case action.Changes(e.Fault):
			f := e.Fault.CloneVT()
			if len(f.Memory) > 0 {
				f.Memory = r.memory.overlay(r.observer.World.Memory(int(f.Particle)), f.Memory)
			}
			for _, s := range f.Slots {
				s.Value = r.slot.overlay(r.observer.World.Slot(int(f.Particle), uint8(s.Port)), s.Value)
			}
			return engine.Turn{Particle: int(f.Particle), Fault: f}, true
		}
	}
}

func (r *recording) turnOf(a *pb.Action) (engine.Turn, bool) {
	o, i, now := r.observer, int(a.Particle), "has nothing to do"
	if w := o.World; w.TryWith(i, action.LuckOf(a.Effect)) != nil {
		step := w.Prepare(i)
		if r.same(w, step, a) {
			return engine.Turn{Particle: i, Step: step}, true
		}
		now = "does [" + w.Program.DescribeAction(step.Record(0)) + "]"
	}
	cause := action.Changed
	if r.reader.Header.Relaxed {
		cause = "the trace is of a relaxed run, whose actions may be on stale copies"
	}
	o.Fail("as-recorded", []int{i}, "%s: action %d is not taken as recorded: particle %d did [%s], and now %s. Only check or stress can tell whether a change has mended a bug",
		cause, o.Actions+1, i, r.reader.Program.DescribeAction(a), now)
	return engine.Turn{}, false
}

// end fails a run that could go on, since the trace says nothing of how it would end.
func (r *recording) end() {
	o, outcome := r.observer, "break no check"
	switch flaw := cmp.Or(r.reader.Miscount(), r.reader.Warning()); {
	case flaw != "":
		outcome += " (" + flaw + ")"
	case r.failed == "livelock":
		outcome = "no replay can tell whether they are still a livelock (use check)"
	case r.failed == "replay" || r.failed == action.Repeatable:
		outcome = "the action that failed the check " + r.failed + " is not among them"
	case r.failed != "" && r.failed != "limit":
		outcome = "no longer fail the check " + r.failed
	}
	switch i, can := o.CanAct(); {
	case !can:
	case o.World.Program.Ending == action.Endless && r.failed == "" && r.reader.End != nil:
		o.CutOff()
	default:
		o.Fail("limit", []int{i}, "all %d recorded actions are taken and %s, but the run has not ended: particle %d can still act", o.Actions, outcome, i)
	}
}
