// Package observer watches a run from outside the algorithm: it puts the run's
// actions in one order, replays them on the model, checks every claim after each,
// and counts.
package observer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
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
	// MaxRounds ends an endless run, and is a limit for any other; 0 for none.
	MaxRounds uint64
	// KeepRound keeps Round up, even if nothing else depends on it.
	KeepRound bool
	// MustSettle fails an endless run whose goals do not hold at its end.
	MustSettle bool
	// EachRound, if set, is called at the start and whenever Round has risen. Its error ends the run.
	EachRound func(*Observer) error
	Sinks     []Sink
}

// Observer observes one run. It is not safe for concurrent use.
type Observer struct {
	World *model.World

	Actions, Work uint64
	ActionsOf     []uint64 // by particle
	// Round is how many rounds are over, if anything depends on that. Where rounds are not counted, it is one for each n actions.
	Round uint64
	// Over means that an endless run has had all its rounds.
	Over bool
	// Unmet is the goal of an endless run that did not hold when last tested. If there is
	// none, they have held at the end of each round from StableSince on.
	Unmet       *pb.Violation
	StableSince uint64
	// GoalsLost counts the rounds at whose end they had ceased to hold.
	GoalsLost uint64
	// Relapsed means that the latest fault does not explain their latest loss: they have come back since it, and been lost again.
	Relapsed bool
	// DeclinedByChance counts the handovers that were proposed by an action that flipped coins, and not committed.
	DeclinedByChance int
	// Overwrites counts the faults that overwrote a memory or slots, and Crashes those that stopped a particle.
	Overwrites, Crashes uint64
	// Recoveries counts how often the run has gone on after the loss of a host.
	Recoveries         uint64
	Candidates, Halted int
	Leaders            []int
	// Violation is the first check that failed. The observer takes no more after it.
	Violation *pb.Violation
	// Diverged is, in a relaxed run, the first action that the model would not take.
	Diverged *pb.Violation
	// Err is the first error of a sink.
	Err error
	// HostOf, if set, names the other process that runs a particle.
	HostOf func(particle int) string

	options   Options
	call      guard.Call
	candidate []bool
	rounds    rounds
	follows   bool   // Round is kept up
	roundAt   uint64 // the Actions when it last rose
	proposals proposals
	// due holds the invariants to test after a step, for its mover and its passive particle.
	due     [2][]action.Check
	lasting bool // that depends on the step
	struck  bool // there has been a fault since the goals last came to hold
}

// New returns an observer that takes w over, and changes it as the run goes on.
func New(w *model.World, options Options) *Observer {
	o := &Observer{World: w, ActionsOf: make([]uint64, w.N()), options: options, candidate: make([]bool, w.N())}
	o.call.Seed = w.Seed
	if all := w.Program.Invariants; slices.ContainsFunc(all, func(c action.Check) bool { return c.Lasting }) {
		o.lasting = true
	} else {
		o.due = [2][]action.Check{all, all}
	}
	w.Program.Watch.Follow(&o.call)
	o.Resync()
	o.draw(0)
	for i := 0; o.Halted > 0 && i < w.N(); i++ {
		if w.Self(i).Crashed {
			o.Crashes++
		}
	}
	if !options.NoRounds && !options.Relaxed {
		o.rounds.start(w)
	}
	if o.follows = options.KeepRound || options.MaxRounds > 0 || options.EachRound != nil || o.endless() && !options.NoRounds; o.follows {
		o.endRound()
	}
	return o
}

// Stopped reports whether the run should end now.
func (o *Observer) Stopped() bool { return o.Violation != nil || o.Err != nil || o.Over }

// Leader returns the particle that leads, or nil. Of an election that never ends it must be the only one.
func (o *Observer) Leader() (leader *int) {
	w := o.World
	if w.Program.Leads == nil && len(o.Leaders) > 0 {
		return new(o.Leaders[0])
	}
	for i := 0; w.Program.Leads != nil && i < w.N(); i++ {
		if w.Leading(i) {
			if leader != nil {
				return nil
			}
			leader = new(i)
		}
	}
	return leader
}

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
	if limit := o.options.MaxRounds; limit != 0 && o.Round >= limit {
		if o.Over = o.endless(); !o.Over {
			o.Fail("limit", nil, "the run has not ended after %d rounds", limit)
		}
		return
	}
	if o.checkRepeats(); o.Violation != nil {
		return
	}
	failed, failure := s.Failure()
	halts := s.Frame.Halt
	if failure == "" {
		if o.lasting {
			o.noteWhatHolds(s)
		}
		if !o.World.Program.Midway(s.Frame.Memory) { // a round waits for whole actions
			o.rounds.act(s.Particle)
		}
		o.rounds.change(o.World, s.Touched)
		o.World.Commit(s)
		o.Actions++
		o.ActionsOf[s.Particle]++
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
	o.check(s)
	if o.Actions&(o.Actions-1) == 0 || halts && o.Halted == o.World.N() {
		o.draw(s.Particle)
	}
	o.advance()
}

// Fault notes what an adversary did, and applies it if it changes a particle.
func (o *Observer) Fault(f *pb.Fault) {
	w, i := o.World, int(f.Particle)
	if !action.Changes(f) {
		if action.IsRecovery(f) {
			o.Recoveries++
		}
		o.emit(&pb.Event{Fault: f})
		return
	}
	if !w.Program.FitsFault(f, w.N()) || !action.Overwrites(f) && w.Self(i).Halted {
		o.Fail("replay", nil, "a fault does not fit the run's particles")
		return
	}
	if action.Overwrites(f) {
		o.Overwrites++
	} else {
		o.Crashes++
		o.Halted++
	}
	o.struck = true
	o.rounds.change(w, w.Affected(f))
	w.Suffer(f)
	o.emit(&pb.Event{Fault: f})
	o.guarded(func() { o.recount(i) })
	o.advance()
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
