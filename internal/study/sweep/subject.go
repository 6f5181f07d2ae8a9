package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/topology"
)

// Start names a generated shape, or the graph cycle or path.
type Start struct {
	Shape string
	Holes float64
}

// Graph reports whether the start has no geometry.
func (s Start) Graph() bool { return run.IsGraph(s.Shape) }

func (s Start) generate(n int, seed uint64) (topology.Shape, *topology.Graph, error) {
	scene, graph, err := run.Generate(s.Shape, n, s.Holes, seed)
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

// Particles returns the subject whose runs are like c, but for start and seed.
func Particles(c run.Config, start Start) Subject {
	s := Subject{
		Algorithm: c.Program.Name, Engine: c.Engine, Shape: start.Shape,
		Columns: []string{"boundary_max", "rounds", "actions", "work", "messages", "seconds"},
		relaxed: c.Relaxed, graph: start.Graph(),
	}
	metrics := c.Program.Metrics
	for _, m := range metrics {
		s.Columns = append(s.Columns, "metric_"+m.Name)
	}
	s.check = func(ctx context.Context, n, atOnce int) (err error) {
		c := c
		// Whether the algorithm accepts a shape can depend on the seed, so each run asks for itself.
		c.Program = c.Program.With(func(p *action.Program) { p.Accepts = nil })
		if err := c.Fits(min(n, topology.MaxParticles), atOnce); err != nil {
			return err
		}
		if c, err = c.Generated(ctx, start.Shape, n, start.Holes); errors.Is(err, run.ErrTimeUp) {
			return nil // its runs will say so
		} else if err != nil {
			return err
		}
		return c.Validate()
	}
	s.measure = func(ctx context.Context, row *Row) (err error) {
		c := c
		c.Seed = row.Seed
		if c, err = c.Generated(ctx, start.Shape, row.N, start.Holes); err != nil {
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
		if !r.OK {
			row.Check, row.Message = r.Violations[0].Check, r.Violations[0].Message
		}
		row.Warnings = r.Warnings
		rounds := math.NaN()
		if r.Rounds != nil {
			rounds = float64(*r.Rounds)
		}
		row.Values = []float64{valueIf(!start.Graph(), float64(r.BoundaryMax)), rounds,
			float64(r.Actions), float64(r.Work), float64(r.Messages), math.Round(r.Seconds*1e6) / 1e6}
		for _, m := range metrics {
			v, measured := r.Metrics[m.Name]
			row.Values = append(row.Values, valueIf(measured, v))
		}
		return nil
	}
	return s
}

// Synchronous returns the subject that runs a on all boundary cycles of a shape.
// The graph cycle stands for one outer boundary of n agents.
func Synchronous(a *synchronous.Algorithm, start Start) Subject {
	return Subject{
		Algorithm: a.Name, Engine: "synchronous", Shape: start.Shape,
		Columns:     []string{"boundary_max", "rounds", "phases", "bits", "least_growth"},
		synchronous: true, graph: start.Graph(),
		check: func(_ context.Context, n, _ int) error {
			shape, _, err := start.generate(n, 0)
			if err == nil && (start.Shape == "path" || slices.ContainsFunc(shape, topology.Place.Expanded)) {
				err = run.Bad(fmt.Errorf("%s needs the boundary cycles of contracted particles, or --shape cycle; %s has none", a.Name, start.Shape))
			}
			return err
		},
		measure: func(_ context.Context, row *Row) error {
			lengths, err := start.cycles(row.N, row.Seed)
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
	s := Synchronous(a, Start{Shape: "cycle"})
	s.Shape = "tied-cycle"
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
func (s Start) cycles(n int, seed uint64) (lengths []int, err error) {
	if s.Graph() {
		return []int{n}, nil
	}
	shape, _, err := s.generate(n, seed)
	for _, b := range shape.Boundaries() {
		lengths = append(lengths, len(b.Agents))
	}
	return lengths, err
}
