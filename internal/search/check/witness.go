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
func (out outcome) witness(start *model.World) (*witness.Witness, *pb.Violation) {
	out.root.load(start)
	steps := stepsOf(witness.New(start).World(), slices.Concat(out.path, out.loop))
	w := witness.Play(start, steps, 0)
	if out.trap > 0 && w.Violation == nil && len(w.Events) == len(out.path)+len(out.loop) {
		w.Loop, w.Violation = len(out.loop), &pb.Violation{Check: Livelock, Message: fmt.Sprintf(
			"after action %d a fair scheduler can keep the run among the same %d states for ever, however the coins fall", len(out.path), out.trap)}
		if unmet := observer.New(start, observer.Options{NoRounds: true}).UnmetGoal(); unmet != nil && start.Program.Ending == action.Endless {
			w.Violation.Message += fmt.Sprintf(", and in none do the goals hold (%s: %s)", unmet.Check, unmet.Message)
		}
		for _, e := range out.loop {
			w.Violation.Particles = append(w.Violation.Particles, int32(e.particle))
		}
		slices.Sort(w.Violation.Particles)
		w.Violation.Particles = slices.Compact(w.Violation.Particles)
	}
	switch {
	case w.Violation == nil && out.trap == 0 && start.Program.Ending == action.Endless:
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

// stepsOf takes the edges in w, to find the coins and draws of each.
func stepsOf(w *model.World, edges []edge) (steps []witness.Step) {
	for _, e := range edges {
		i, outcomes := int(e.particle), action.Outcomes{MaxFlips: maxFlips}
		f := w.TryWith(i, outcomes.Luck())
		for k := e.outcome; k > 0 && f != nil && outcomes.Next(f); k-- {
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
	out := new(search).runFrom(w.Program, start, bounds{states: states, bytes: 256 << 20, over: ended(ctx)})
	if out.limit != Violation || out.bare != nil {
		return nil
	}
	found, _ := out.witness(w.World()) // nil is the answer then, too
	return found
}
