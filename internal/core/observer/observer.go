// Package observer watches a run from outside the algorithm: it puts the run's
// actions in one order, replays them on the model, checks every claim after each,
// and counts.
package observer

import (
	"cmp"
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Sink follows a run. The observer waits for it, so a slow sink slows the run,
// and an error from one ends it.
type Sink interface {
	// Event receives each action, delivery, fault and violation, in an order
	// consistent with causality, once the observer's world shows its effect.
	// The event is valid only during the call.
	Event(o *Observer, e *pb.Event) error
}

// Options say how to observe.
type Options struct {
	// Relaxed follows the recorded effects where the model would act otherwise,
	// instead of reporting a violation.
	Relaxed bool
	// RecordedCoins replays with each record's coins instead of the seed's.
	RecordedCoins bool
	// Stored means that the events come from a file, and so perhaps from another version of the algorithm.
	Stored bool
	// NoRounds saves the cost of counting rounds.
	NoRounds   bool
	MaxActions uint64 // 0 for no limit
	Sinks      []Sink
}

// Observer observes one run. It is not safe for concurrent use.
type Observer struct {
	World *model.World

	Actions, Work uint64
	// DeclinedByChance counts the handovers that were proposed by an action that flipped coins, and not committed.
	DeclinedByChance int
	// Overwrites counts the faults that overwrote a memory.
	Overwrites         uint64
	Candidates, Halted int
	Leaders            []int
	// Violation is the first check that failed. The observer takes no more after it.
	Violation *pb.Violation
	// Diverged is, in a relaxed run, the first action that the model would not take.
	Diverged *pb.Violation
	// Err is the first error of a sink.
	Err error

	options   Options
	call      guard.Call
	candidate []bool
	rounds    rounds
	proposals map[int32]*pb.Action
}

// New returns an observer that takes w over, and changes it as the run goes on.
func New(w *model.World, options Options) *Observer {
	o := &Observer{World: w, options: options, candidate: make([]bool, w.N()), proposals: map[int32]*pb.Action{}}
	o.call.Seed = w.Seed
	w.Program.Watch.Follow(&o.call)
	o.Resync()
	o.draw(0)
	if !options.NoRounds && !options.Relaxed {
		o.rounds.start(w)
	}
	return o
}

// Stopped reports whether the run should end now.
func (o *Observer) Stopped() bool { return o.Violation != nil || o.Err != nil }

// Rounds returns the number of rounds begun, and false if they are not counted.
func (o *Observer) Rounds() (uint64, bool) { return o.rounds.count, o.rounds.marks != nil }

// Try returns particle i's next step, or nil if it has nothing to do. Unlike the
// world's Try, it shares what it finds with the count of rounds.
func (o *Observer) Try(i int) *model.Step {
	counted := o.rounds.marks != nil
	if counted && o.rounds.marks[i]&idle != 0 {
		return nil
	}
	if o.World.Try(i) != nil {
		return o.World.Prepare(i)
	}
	if counted {
		o.rounds.foundIdle(int32(i))
	}
	return nil
}

// Commit carries out a step in the observer's world, and checks the outcome.
func (o *Observer) Commit(s *model.Step, clock uint64) {
	if limit := o.options.MaxActions; limit != 0 && o.Actions >= limit {
		o.Fail("limit", nil, "the run has not ended after %d actions", limit)
		return
	}
	if o.checkRepeats(); o.Violation != nil {
		return
	}
	failed, failure := s.Failure()
	halts := s.Frame.Halt
	if failure == "" {
		o.rounds.act(s.Particle)
		o.rounds.change(o.World, s.Touched)
		o.World.Commit(s)
		o.Actions++
		o.Work += uint64(s.Work())
		if halts {
			o.Halted++
		}
		if s.Frame.Lead {
			o.Leaders = append(o.Leaders, s.Particle)
		}
	}
	if len(o.options.Sinks) > 0 {
		o.emit(&pb.Event{Action: s.Record(clock)})
	}
	if failure != "" {
		o.Fail("algorithm", []int{failed}, "particle %d, in state %s with memory %s: %s",
			failed, o.World.State(failed), o.World.Program.Memory.Format(o.World.Memory(failed)), failure)
		return
	}
	o.guarded(func() { o.check(s) })
	if o.Actions&(o.Actions-1) == 0 || halts && o.Halted == o.World.N() {
		o.draw(s.Particle)
	}
	o.rounds.advance(o.World)
}

// Fault notes what an adversary did, and applies it if it overwrote a memory.
func (o *Observer) Fault(f *pb.Fault) {
	if i := int(f.Particle); len(f.Memory) > 0 {
		if i < 0 || i >= o.World.N() || len(f.Memory) != o.World.Program.Memory.Size {
			o.Fail("replay", nil, "a fault does not fit the run's particles")
			return
		}
		o.rounds.change(o.World, []int32{f.Particle})
		o.World.Overwrite(i, f.Memory)
		o.Overwrites++
		o.guarded(func() { o.recount(i) })
		o.rounds.advance(o.World)
	}
	o.emit(&pb.Event{Fault: f})
}

// Fail reports a violation, unless there has been one.
func (o *Observer) Fail(check string, particles []int, format string, args ...any) {
	o.violated(violation(check, particles, format, args...))
}

// maxNamed is how many particles a violation lists.
const maxNamed = 12

func violation(check string, particles []int, format string, args ...any) *pb.Violation {
	v := &pb.Violation{Check: check, Message: fmt.Sprintf(format, args...)}
	for _, i := range particles[:min(len(particles), maxNamed)] {
		v.Particles = append(v.Particles, int32(i))
	}
	return v
}

func (o *Observer) violated(v *pb.Violation) {
	if o.Violation == nil {
		// Whatever else has gone wrong may follow from actions that do not repeat.
		o.Violation = cmp.Or(o.World.Unrepeatable(), v)
		o.emit(&pb.Event{Violation: o.Violation})
	}
}

func (o *Observer) emit(e *pb.Event) {
	for _, s := range o.options.Sinks {
		if o.Err == nil {
			o.Err = s.Event(o, e)
		}
	}
}
