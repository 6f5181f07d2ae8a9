package run

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Replay makes c take the actions of the trace in again, in their order and with
// their coins. in must stay open until the run is over. The algorithm may have
// changed since, even in its memories; the warning then says what is compared.
func (c *Config) Replay(in io.Reader, programs []*action.Program) (warning string, err error) {
	r, err := trace.NewReader(in)
	if err != nil {
		return "", err
	}
	recorded := r.Header.Algorithm
	at := slices.IndexFunc(programs, func(p *action.Program) bool { return p.Name == recorded.GetName() })
	if at < 0 {
		return "", fmt.Errorf("this program does not have the algorithm %q", recorded.GetName())
	}
	p := programs[at]
	if recorded.GetGivenLeader() && p.Given != nil {
		p = p.Given
	}
	if !p.Signature().EqualVT(recorded) {
		warning = "the memories of " + p.Name + " have changed since; only the fields that both versions have are compared"
	}
	c.recording = &recording{reader: r, translation: newTranslation(r.Program, p)}
	start, err := c.recording.configuration(r.Header.Configuration)
	if err == nil {
		c.World, err = model.Restore(p, start)
	}
	if err != nil {
		return "", fmt.Errorf("the trace starts from no valid configuration: %w", err)
	}
	c.Program, c.Seed = p, c.World.Seed
	return warning, nil
}

// recording is the director of a replay.
type recording struct {
	translation
	reader   *trace.Reader
	observer *observer.Observer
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
		case len(e.Fault.GetMemory()) > 0:
			i := int(e.Fault.Particle)
			return engine.Turn{Particle: i, Memory: r.memory.overlay(r.observer.World.Memory(i), e.Fault.Memory)}, true
		}
	}
}

func (r *recording) turnOf(a *pb.Action) (engine.Turn, bool) {
	o, i, now := r.observer, int(a.Particle), "has nothing to do"
	if w := o.World; w.TryCoins(i, a.Effect.Coins) != nil {
		step := w.Prepare(i)
		if r.same(w, step, a) {
			return engine.Turn{Particle: i, Step: step}, true
		}
		now = "does [" + w.Program.DescribeAction(step.Record(0)) + "]"
	}
	cause := "the algorithm has changed"
	if r.reader.Header.Relaxed {
		cause = "the trace is of a relaxed run, whose actions may be on stale copies"
	}
	o.Fail("as-recorded", []int{i}, "action %d is not taken as recorded, so %s: particle %d did [%s], and now %s",
		o.Actions+1, cause, i, r.reader.Program.DescribeAction(a), now)
	return engine.Turn{}, false
}

// end fails a run that could go on, since the trace says nothing of how it would end.
func (r *recording) end() {
	o := r.observer
	for i := range o.World.N() {
		if o.World.Enabled(i) {
			o.Fail("limit", []int{i}, "all %d recorded actions are taken and break no check, but the run has not ended: particle %d can still act", o.Actions, i)
			return
		}
	}
}
