package stress

import (
	"context"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	"github.com/amoebot-emu/amoebot/topology"
)

// The budgets of shrinking count work, not time, so that its outcome depends on
// the seed alone. Together they take seconds.
const (
	runsPerSize     = 3000
	failuresPerSize = 20
	actionsPerSize  = 1_000_000
	actionsToPlay   = 2_000_000
	statesToSearch  = 200_000
)

// shrinker looks for smaller runs that break the same check.
type shrinker struct {
	ctx   context.Context
	check string
	best  *witness.Witness
	left  int // of actionsToPlay
}

func (c *Config) shrink(ctx context.Context, f *Failure) {
	s := &shrinker{ctx: ctx, check: f.Violation.Check, best: f.Witness}
	f.Rerun = &f.Case
	endless := s.check == "limit"
	if s.check == action.Repeatable { // no smaller run would be the same twice
		f.Witness = nil
		return
	}
	if f.timedOut { // that says little about smaller runs
		return
	}
	if c.Engine != "nats" && !endless {
		again := c.rerun(ctx, f.Case)
		if again.err == nil && (again.violation == nil || again.violation.Check != "limit" && again.actions != f.Actions) {
			f.Violation.Message = fmt.Sprintf("a run fails the check %s (%s), and the same run again does not, but %s", s.check, f.Violation.Message, action.Impure)
			f.Violation.Check = action.Repeatable
			return
		}
		s.best = again.witness
	}
	search := *c
	search.Input, search.Roles, search.Objects, search.Timeout = nil, nil, nil, 0
	switch {
	case s.sequential():
		// The fault is the algorithm's, so any schedule will do, and the model is fastest.
		search.Engine, search.Relaxed = "model", false
		search.Adversaries = slices.DeleteFunc(slices.Clone(c.Adversaries), func(spec string) bool { return !adversary.Harms(spec) })
	case c.Engine == "nats":
		search.Engine = "sim"
	}
	if k, found := s.smallestCase(&search, f.Case.N); found {
		if w := search.rerun(ctx, k).witness; w != nil {
			s.best, f.Rerun = w, &k
		}
	} else if endless && c.Engine != "nats" {
		s.best = c.rerun(ctx, f.Case).witness
	}
	if s.sequential() {
		s.shorten()
		s.removeParticles(c.GivenLeader)
		s.shorten()
		f.Rerun = nil
	}
	// A search knows the shortest way from this start, and the loop behind a run that does not end.
	if s.best != nil && (f.Rerun == nil || endless) {
		w := check.Shortest(ctx, s.best, statesToSearch)
		if s.fails(w) && len(w.Events) < len(s.best.Events) || endless && w != nil && w.Loop > 0 {
			s.best = w
		}
	}
	f.Witness = s.best
}

// rerun runs a case again, and records it.
func (c *Config) rerun(ctx context.Context, k Case) attempt {
	config, err := c.prepare(ctx, k)
	if err != nil {
		return attempt{err: err}
	}
	return c.attempt(ctx, k, config, true)
}

func (s *shrinker) fails(w *witness.Witness) bool {
	return w != nil && w.Violation.GetCheck() == s.check
}

// sequential reports whether the best run's schedule fails on the model too, and takes that run if so.
func (s *shrinker) sequential() bool {
	if s.best == nil || s.check == "limit" {
		return false
	}
	w := witness.Play(s.best.World(), s.best.Steps(), 0)
	if s.fails(w) {
		s.best = w
	}
	return s.fails(w)
}

// smallestCase tries fresh cases from one particle up to most, and returns the
// shortest failure of the first size that has any.
func (s *shrinker) smallestCase(c *Config, most int) (best Case, found bool) {
	for n := 1; n <= most && !found; n += 1 + n/8 {
		var spent, fewest, failures uint64
		// One or two particles have few ways to run.
		c.each(s.ctx, min(100*uint64(n*n*n), runsPerSize), n, false, func(a attempt) bool {
			if a.violation != nil && a.violation.Check == s.check {
				if failures++; !found || a.actions < fewest {
					best, fewest, found = a.Case, a.actions, true
				}
			}
			if spent += a.actions; c.Engine != "model" {
				spent += 4 * a.actions // messages cost more
			}
			return a.err == nil && spent < actionsPerSize && failures < failuresPerSize && (!found || s.check != "limit")
		})
	}
	return best, found
}

func (s *shrinker) play(world *model.World, steps []witness.Step, fill int) *witness.Witness {
	w := witness.Play(world, steps, fill)
	s.left -= len(w.Events) + 10*w.N()
	return w
}

func (s *shrinker) mayGoOn() bool { return s.left > 0 && s.ctx.Err() == nil }

// shorten leaves out ever smaller stretches of the schedule, for as long as the failure stays.
func (s *shrinker) shorten() {
	s.left = actionsToPlay
	steps := s.best.Steps()
	for size := len(steps); size > 0 && s.mayGoOn(); {
		before := len(steps)
		for from := 0; from < len(steps) && s.mayGoOn(); {
			w := s.play(s.best.World(), slices.Concat(steps[:from], steps[min(from+size, len(steps)):]), len(steps)-1)
			if s.fails(w) && len(w.Events) < len(steps) {
				s.best, steps = w, w.Steps()
			} else {
				from += size
			}
		}
		if size > 1 || len(steps) == before {
			size /= 2
		}
	}
}

// removeParticles takes particles out of the start, for a failure that needs a
// shape which fresh cases do not hit.
func (s *shrinker) removeParticles(givenLeader bool) {
	s.left = actionsToPlay
	for before := 0; before != s.best.N() && !s.best.Start.Graph; {
		before = s.best.N()
		for i := before - 1; i >= 0 && s.mayGoOn(); i-- {
			if s.best.Start.Particles[i].State.GetLeader() {
				continue
			}
			if w := s.without(i, givenLeader); w != nil {
				s.best = w
			}
		}
	}
}

// without returns a failure on the best shape without particle i: under the same
// schedule, or else under one of a few others. It returns nil if there is none.
func (s *shrinker) without(i int, givenLeader bool) *witness.Witness {
	old := s.best.World()
	scene := old.Scene()
	scene.Shape = slices.Delete(slices.Clone(scene.Shape), i, i+1)
	if scene.Roles != nil {
		scene.Roles = slices.Delete(slices.Clone(scene.Roles), i, i+1)
	}
	start := func(seed uint64) (*model.World, error) {
		w, err := model.NewScene(old.Program, scene, seed, func(j int) topology.Dir {
			if j >= i {
				j++
			}
			return old.Direction(j, 0)
		})
		if err == nil {
			err = w.Begin(givenLeader)
		}
		return w, err
	}
	s.left -= 10 * len(scene.Shape)
	world, err := start(old.Seed)
	if err != nil { // the rest is not connected, or the algorithm refuses it
		return nil
	}
	steps := slices.DeleteFunc(s.best.Steps(), func(step witness.Step) bool { return step.Particle == i })
	for k := range steps {
		if steps[k].Particle > i {
			steps[k].Particle--
		}
	}
	limit := 4*len(s.best.Events) + 100
	w := s.play(world, steps, limit)
	for seed := uint64(0); seed < 20 && !s.fails(w) && s.mayGoOn(); seed++ {
		if world, err = start(seed); err != nil {
			return nil
		}
		config := run.Config{World: world, Engine: "model", Adversaries: []string{"uniform"}, MaxActions: uint64(limit), NoRounds: true}
		w = new(Config).attempt(s.ctx, Case{}, config, true).witness
		s.left -= limit / 4
	}
	if !s.fails(w) {
		return nil
	}
	return w
}
