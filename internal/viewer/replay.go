package viewer

import (
	"errors"
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Replay makes a recording of events that were saved earlier. It follows their
// recorded effects, and does not ask whether the algorithm would act so.
type Replay struct {
	world     *model.World
	recording *Recording
}

// NewReplay returns a replay that takes w over.
func NewReplay(w *model.World, info Info) *Replay {
	r := newRecording(w, info)
	r.spill = new(spill)
	return &Replay{w, r}
}

// ErrMisfit marks an event that cannot have happened in the recording's world.
var ErrMisfit = errors.New("does not fit the run")

// Add takes the next event. It does not keep e.
func (p *Replay) Add(e *pb.Event) error {
	if e.Action == nil && e.Delivery == nil && e.Fault == nil && e.Violation == nil {
		return nil
	}
	if _, err := apply(p.world, e); err != nil {
		return fmt.Errorf("event %d %w: %w", p.recording.now.Events+1, ErrMisfit, err)
	}
	return p.recording.add(p.world, e)
}

// Finish returns the recording, which the caller must close. The outcome says in
// a few words how the run ended.
func (p *Replay) Finish(outcome string) *Recording {
	p.recording.finish(outcome, measure(p.world))
	return p.recording
}

// apply gives w the effect of e, and returns the particles that may have changed.
func apply(w *model.World, e *pb.Event) (touched []int32, err error) {
	known := func(i int32) bool { return i >= pb.Coordinator && int(i) < w.N() }
	switch {
	case e.Action != nil:
		if err := w.Fits(e.Action); err != nil || failed(e.Action) {
			return nil, err
		}
		step, err := w.Force(e.Action)
		if err != nil {
			return nil, err
		}
		w.Commit(step)
		return step.Touched, nil
	case e.Delivery != nil:
		if m := e.Delivery.Message; m == nil || !known(m.From) || !known(m.To) {
			return nil, errors.New("its message is not between two of the particles")
		}
	case action.Changes(e.Fault):
		f := e.Fault
		if !w.Program.FitsFault(f, w.N()) {
			return nil, errors.New("it changes a particle or a memory that is not there")
		}
		w.Suffer(f)
		return w.Affected(f), nil
	}
	return nil, nil
}
