package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/topology"
)

// bareShape generates the start of a synchronous algorithm.
func bareShape(s run.Recipe, n int, seed uint64) (topology.Shape, *topology.Graph, error) {
	scene, graph, err := s.Generate(n, seed)
	if err == nil && len(scene.Objects) > 0 {
		err = run.Bad(fmt.Errorf("a synchronous algorithm does not accept the objects of %s", s.Shape))
	}
	return scene.Shape, graph, err
}

// valueIf returns v, or no value.
func valueIf(present bool, v float64) float64 {
	if !present {
		return math.NaN()
	}
	return v
}

// valueOf returns a count, or no value.
func valueOf(count *uint64) float64 {
	if count == nil {
		return math.NaN()
	}
	return float64(*count)
}

// Particles returns the subject whose runs are like c, but for start and seed.
func Particles(c run.Config, start run.Recipe) Subject {
	grid, _ := NewGrid(c.Program) // only a spec can be wrong
	return OverGrid(c, start, grid)
}

// OverGrid is Particles for each setting of a grid of c's parameters.
func OverGrid(c run.Config, start run.Recipe, grid Grid) Subject {
	s := Subject{
		Algorithm: c.Program.Name, Engine: c.Engine, Shape: start.Shape, Grid: grid,
		Columns:   []string{"boundary_max", "rounds", "actions", "work", "messages", "seconds"},
		atomicity: c.Program.Atomicity(), expanded: start.Expanded,
		relaxed: c.Relaxed, graph: start.Graph(), adversaries: c.Adversaries, harmed: slices.ContainsFunc(c.Adversaries, adversary.Harms),
	}
	s.recipe, s.program = particleRecipe(c, start, grid), c.Program
	metrics := c.Program.Metrics
	for _, m := range metrics {
		s.Columns = append(s.Columns, metricPrefix+m.Name)
	}
	p := c.Program
	if c.GivenLeader && p.Given != nil {
		p = p.Given // it lacks the election's goals and metrics
	}
	if p.Ending == action.Endless {
		s.rounds, s.settles = cmp.Or(c.Rounds, run.DefaultRounds), len(p.Goals) > 0
	}
	if len(p.Metrics) > 0 {
		s.firstMetric = metricPrefix + p.Metrics[0].Name
	}
	if s.settles {
		s.Columns, s.late = append(s.Columns, "stable_since"), s.late+1
	}
	if s.harmed {
		s.Columns, s.late = append(s.Columns, "faults"), s.late+1
	}
	s.check = func(ctx context.Context, n, setting, atOnce int) (err error) {
		c := c
		if c.Program, err = c.Program.Bind(grid.specs(setting)...); err != nil {
			return run.Bad(err)
		}
		// Whether the algorithm accepts a shape can depend on the seed, so each run asks for itself.
		c.Program = c.Program.With(func(p *action.Program) { p.Accepts, p.AcceptsStart = nil, nil })
		if err := c.Fits(min(n, topology.MaxParticles), atOnce); err != nil {
			return err
		}
		if c, err = c.Generated(ctx, start, n); errors.Is(err, run.ErrTimeUp) {
			return nil // its runs will say so
		} else if err != nil {
			return err
		}
		return c.Validate()
	}
	s.measure = func(ctx context.Context, row *Row) (err error) {
		c := c
		c.Seed = row.Seed
		if c.Program, err = c.Program.Bind(grid.specs(row.Setting)...); err != nil {
			return err
		}
		if c, err = c.Generated(ctx, start, row.N); err != nil {
			row.Check, row.Message, row.Values = Refused, err.Error(), slices.Repeat([]float64{math.NaN()}, len(s.Columns))
			switch {
			case errors.Is(err, run.ErrTimeUp):
				row.Check = "limit"
			case !errors.As(err, new(run.BadInput)):
				return err
			}
			return nil
		}
		r, err := run.Run(ctx, c)
		if err != nil {
			return err
		}
		s.fill(row, r, metrics)
		return nil
	}
	return s
}

// fill completes the row of a run of particles.
func (s Subject) fill(row *Row, r *run.Result, metrics []action.Metric) {
	if !r.OK {
		row.Check, row.Message = r.Violations[0].Check, r.Violations[0].Message
	}
	if r.Unmet != nil {
		row.Unmet = r.Unmet.Check
	}
	row.Warnings, row.Diverged = r.Warnings, r.Diverged != nil
	row.Values = []float64{valueIf(!s.graph, float64(r.BoundaryMax)), valueOf(r.Rounds),
		float64(r.Actions), float64(r.Work), float64(r.Messages), math.Round(r.Seconds*1e6) / 1e6}
	for _, m := range metrics {
		v, measured := r.Metrics[m.Name]
		row.Values = append(row.Values, valueIf(measured, v))
	}
	if s.settles {
		row.Values = append(row.Values, valueOf(r.StableSince))
	}
	if s.harmed {
		row.Values = append(row.Values, float64(r.Faults))
	}
}

// Synchronous returns the subject that runs a on all boundary cycles of a shape.
// The graph cycle stands for one outer boundary of n agents.
func Synchronous(a *synchronous.Algorithm, start run.Recipe) Subject {
	return Subject{
		Algorithm: a.Name, Engine: "synchronous", Shape: start.Shape,
		Columns:     []string{"boundary_max", "rounds", "phases", "bits", "least_growth"},
		synchronous: true, graph: start.Graph(), recipe: &recipe{Start: start, Synchronous: a.Name},
		check: func(_ context.Context, n, _, _ int) error {
			shape, _, err := bareShape(start, n, 0)
			if err == nil && (start.Shape == "path" || slices.ContainsFunc(shape, topology.Place.Expanded)) {
				err = run.Bad(fmt.Errorf("%s needs the boundary cycles of contracted particles, or --shape cycle; %s has none", a.Name, start.Shape))
			}
			return err
		},
		measure: func(_ context.Context, row *Row) error {
			lengths, err := cycles(start, row.N, row.Seed)
			if err != nil {
				return err
			}
			r, failure := a.Run(lengths, row.Seed)
			row.fillSynchronous(a, lengths, r, failure)
			return nil
		},
	}
}

// Tied returns the subject that runs a on a cycle of n agents whose only two
// candidates are opposite each other. For an even n, only chance can part them.
func Tied(a *synchronous.Algorithm) Subject {
	s := Synchronous(a, run.Recipe{Shape: "cycle"})
	s.Shape, s.recipe = "tied-cycle", nil
	s.measure = func(_ context.Context, row *Row) error {
		r, failure := a.RunFrom([]*synchronous.Cycle{synchronous.NewCycle(row.N, 0, row.N/2)}, row.Seed)
		row.fillSynchronous(a, []int{row.N}, r, failure)
		return nil
	}
	return s
}

// fillSynchronous completes the row of a run on cycles of the given lengths.
func (row *Row) fillSynchronous(a *synchronous.Algorithm, lengths []int, r synchronous.Result, failure error) {
	if failure != nil {
		row.Check, row.Message = "candidate-remains", failure.Error()
	}
	least := math.Inf(1)
	for i := range r.Phases() {
		if 2*r.Spans[i] <= lengths[0] {
			least = min(least, float64(r.Spans[i+1])/float64(r.Spans[i]))
		}
	}
	row.Values = []float64{float64(slices.Max(append(lengths, 0))), float64(r.Rounds), float64(r.Phases()),
		valueIf(a == synchronous.WHP, float64(r.Bits)), valueIf(!math.IsInf(least, 1), least)}
}

// cycles returns the lengths of the boundary cycles, the outer one first.
func cycles(s run.Recipe, n int, seed uint64) (lengths []int, err error) {
	if s.Graph() {
		return []int{n}, nil
	}
	shape, _, err := bareShape(s, n, seed)
	for _, b := range shape.Boundaries() {
		lengths = append(lengths, len(b.Agents))
	}
	return lengths, err
}
