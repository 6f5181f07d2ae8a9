// Package witness holds a failed run in a form that can be played again, cut
// short, told as a story and saved.
package witness

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Witness is a run from its start to a violation.
type Witness struct {
	Program *action.Program
	Start   *pb.Configuration
	// Events are the actions, with their coins, and the faults that changed a particle.
	Events    []*pb.Event
	Violation *pb.Violation
	// Loop is, for a livelock, how many of the last events lead back to the state before them.
	Loop   int
	Engine string
	// Relaxed means that the actions need not be those of the model.
	Relaxed bool
}

// New returns a witness that starts from w as it is now. As a sink of the run, it records it.
func New(w *model.World) *Witness {
	return &Witness{Program: w.Program, Start: w.Configuration(), Engine: "model"}
}

// Event implements observer.Sink.
func (w *Witness) Event(_ *observer.Observer, e *pb.Event) error {
	switch {
	case e.Action != nil, action.Changes(e.Fault):
		w.Events = append(w.Events, e.CloneVT())
	case e.Violation != nil:
		w.Violation = e.Violation.CloneVT()
	}
	return nil
}

// N returns the number of particles.
func (w *Witness) N() int { return len(w.Start.Particles) }

// Actions returns the number of actions.
func (w *Witness) Actions() (count int) {
	for _, e := range w.Events {
		if e.Action != nil {
			count++
		}
	}
	return count
}

// World returns a new copy of the start.
func (w *Witness) World() *model.World {
	world, err := model.Restore(w.Program, w.Start)
	if err != nil {
		panic("a witness starts from a configuration that no world has: " + err.Error())
	}
	return world
}

// Step is one activation with its coins and draws or, if Fault is set, a fault in its particle.
type Step struct {
	Particle int
	Coins    uint64
	Draws    []uint64
	Fault    *pb.Fault
}

// Steps returns the schedule.
func (w *Witness) Steps() []Step {
	steps := make([]Step, len(w.Events))
	for k, e := range w.Events {
		if a := e.Action; a != nil {
			steps[k] = Step{Particle: int(a.Particle), Coins: a.Effect.Coins, Draws: a.Effect.Draws}
		} else {
			steps[k] = Step{Particle: int(e.Fault.Particle), Fault: e.Fault}
		}
	}
	return steps
}

// Play takes the steps in world, on the model, and skips those with nothing to do.
// If there are fewer than fill events by then, the particles go on in turn, since
// some checks need a run's end. The result has no Violation if all checks held.
func Play(world *model.World, steps []Step, fill int) *Witness {
	w := New(world)
	o := observer.New(world, observer.Options{NoRounds: true, Sinks: []observer.Sink{w}})
	o.CheckStart()
	for _, s := range steps {
		switch {
		case o.Stopped():
			return w
		case s.Fault != nil:
			if !world.Self(s.Particle).Halted {
				o.Fault(&pb.Fault{Kind: s.Fault.Kind, Particle: int32(s.Particle), Memory: s.Fault.Memory, Slots: s.Fault.Slots})
			}
		case world.TryWith(s.Particle, action.Luck{Coins: s.Coins, Chosen: true, Choices: s.Draws}) != nil:
			o.Commit(world.Prepare(s.Particle), o.Actions+1)
		}
	}
	for i, idle := 0, 0; !o.Stopped(); i = (i + 1) % world.N() {
		switch {
		case idle == world.N():
			o.Finish()
			o.Metrics() // one may panic
			return w
		case world.Try(i) == nil:
			idle++
		case len(w.Events) >= fill:
			return w
		default:
			idle = 0
			o.Commit(world.Prepare(i), o.Actions+1)
		}
	}
	return w
}
