package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// witness plays a violation from its start. If it does not come again, there is no witness.
func (f *Failure) witness(start *model.World, fairness Fairness) (*witness.Witness, *pb.Violation) {
	f.Root.load(start)
	steps := stepsOf(witness.New(start).World(), slices.Concat(f.Path, f.Loop))
	w := witness.Play(start, steps, 0)
	if f.Trap > 0 && w.Violation == nil && len(w.Events) == len(f.Path)+len(f.Loop) {
		w.Loop, w.Violation = len(f.Loop), f.livelock(start, fairness)
	}
	switch {
	case w.Violation == nil && f.Trap == 0 && start.Program.Ending == action.Endless:
		// A goal or a metric that panics fails the state in which it is asked.
		o := observer.New(start, observer.Options{NoRounds: true})
		o.UnmetGoal()
		if o.Metrics(); o.Violation != nil {
			w.Violation = o.Violation
			return w, w.Violation
		}
		fallthrough
	case w.Violation == nil:
		return nil, &pb.Violation{Check: action.Repeatable, Message: "some actions fail a check, and the same actions again do not, but " + action.Impure}
	case w.Violation.Check == action.Repeatable:
		return nil, w.Violation
	}
	return w, w.Violation
}

// livelock describes one, given the world after its loop.
func (f *Failure) livelock(w *model.World, fairness Fairness) *pb.Violation {
	v := &pb.Violation{Check: Livelock, Message: fmt.Sprintf(
		"after action %d %s scheduler can keep the run among the same %d states for ever, however the coins fall", len(f.Path), fairness.adjective(), f.Trap)}
	if unmet := observer.New(w, observer.Options{NoRounds: true}).UnmetGoal(); unmet != nil && w.Program.Ending == action.Endless {
		v.Message += fmt.Sprintf(", and in none do the goals hold (%s: %s)", unmet.Check, unmet.Message)
	}
	for i := range w.N() {
		if f.Neglected>>i&1 != 0 {
			v.Message += fmt.Sprintf("; particle %d could act all the way round, but is never activated", i)
		}
		if slices.ContainsFunc(f.Loop, func(s Step) bool { return s.Particle == i }) {
			v.Particles = append(v.Particles, int32(i))
		}
	}
	return v
}

// stepsOf takes the actions in w, to find the coins and draws of each.
func stepsOf(w *model.World, actions []Step) (steps []witness.Step) {
	for _, e := range actions {
		i, outcomes := e.Particle, action.Outcomes{MaxFlips: maxFlips}
		f := w.TryWith(i, outcomes.Luck())
		for k := e.Outcome; k > 0 && f != nil && outcomes.Next(f); k-- {
			f = w.TryWith(i, outcomes.Luck())
		}
		if f == nil {
			break
		}
		luck := f.Fell()
		steps = append(steps, witness.Step{Particle: i, Coins: luck.Coins, Draws: luck.Choices})
		step := w.Prepare(i)
		if _, failure := step.Failure(); failure == "" {
			w.Commit(step)
		}
	}
	return steps
}

// Shortest searches at most so many states from the start of w, and returns the
// shortest failure of any kind among them, or nil.
func Shortest(ctx context.Context, w *witness.Witness, states uint64) *witness.Witness {
	if w.N() > MaxN {
		return nil
	}
	start := func(p *action.Program) *model.World { return (&witness.Witness{Program: p, Start: w.Start}).World() }
	out := newSearch(w.Program, w.N(), Weak).runFrom(start, bounds{states: states, bytes: 256 << 20, over: ended(ctx)})
	if out.Failure == nil || out.Failure.Bare != nil {
		return nil
	}
	found, _ := out.Failure.witness(w.World(), Weak) // nil is the answer then, too
	return found
}
