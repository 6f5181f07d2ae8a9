package stress

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

type (
	rules = particle.Rules[uint8, bool]
	self  = particle.Particle[uint8, bool]
)

func config(t testing.TB, a particle.Algorithm, engine string, runs uint64) Config {
	p, err := action.Open(a)
	require.NoError(t, err)
	return Config{Program: p, Engine: engine, Runs: runs, N: 10, Seed: 1}
}

func do(t testing.TB, c Config) *Result {
	t.Helper()
	r, err := Run(t.Context(), c)
	require.NoError(t, err)
	return r
}

func failure(t testing.TB, c Config) *Failure {
	t.Helper()
	r := do(t, c)
	require.False(t, r.OK)
	require.NotNil(t, r.First.Witness)
	return r.First
}

func TestShippedAlgorithmsSurviveEveryAdversary(t *testing.T) {
	for engine, runs := range map[string]uint64{"model": 300, "sim": 60, "nats": 3} {
		c := config(t, line.Algorithm, engine, runs)
		if engine == "nats" {
			c.N = 4
		}
		r := do(t, c)
		require.True(t, r.OK, "%+v", r.First)
		assert.Equal(t, runs, r.Runs)
	}
}

func TestTheLostLeaderShrinksToAShortStory(t *testing.T) {
	for _, engine := range []string{"model", "sim"} {
		f := failure(t, config(t, election.Literal, engine, 2000))
		w := f.Witness
		assert.Nil(t, f.Rerun)
		assert.Equal(t, 3, w.N())
		assert.Equal(t, 10, w.Actions())
		assert.Contains(t, strings.Join(w.Story(), "\n"), "its segment is too short, so it withdraws")
		assert.Equal(t, "candidate-remains", witness.Play(w.World(), w.Steps(), 0).Violation.GetCheck())
	}
}

func TestTheNumberOfWorkersChangesNothing(t *testing.T) {
	for _, engine := range []string{"model", "sim"} {
		var results []*Result
		var stories [][]string
		for _, workers := range []int{1, 5} {
			c := config(t, election.Literal, engine, 40)
			c.Workers, c.KeepGoing = workers, engine == "sim"
			r := do(t, c)
			stories = append(stories, r.First.Witness.Story())
			r.Seconds, r.First.Witness = 0, nil
			results = append(results, r)
		}
		assert.Equal(t, results[0], results[1])
		assert.Equal(t, stories[0], stories[1])
	}
}

func TestStartsSuitTheAlgorithm(t *testing.T) {
	r := do(t, config(t, erosion.Algorithm, "model", 300))
	assert.True(t, r.OK)
	assert.NotContains(t, r.Shapes, "cycle")
	assert.NotContains(t, r.Shapes, "expanded-ring")

	halt := func(p self) { p.Halt() }
	r = do(t, config(t, particle.Define(rules{Name: "any", Act: halt, General: true, ExpandedStart: true}), "model", 300))
	assert.Contains(t, r.Shapes, "cycle")
	assert.Contains(t, r.Shapes, "expanded-ring")

	picky := particle.Define(rules{Name: "picky", Act: halt, Accepts: func(topology.Shape) error { return errors.New("too plain") }})
	_, err := Run(t.Context(), config(t, picky, "model", 10))
	assert.ErrorAs(t, err, new(run.BadInput))
	assert.ErrorContains(t, err, "too plain")
}

// The failure needs one particle with six neighbours.
func TestParticlesAreRemovedFromAGivenShape(t *testing.T) {
	c := config(t, particle.Define(rules{Name: "crowded", Act: func(p self) {
		for port := range p.Ports() {
			if !p.Bonded(port) {
				p.Halt()
			}
		}
	}}), "model", 1)
	c.Input, _ = topology.Generate("hexagon", 30, 0, 0)
	k, _, err := c.draw(t.Context(), 0, 0)
	require.NoError(t, err)
	s := &shrinker{ctx: t.Context(), check: "all-halted", best: c.rerun(t.Context(), k).witness}
	s.removeParticles(false)
	w := s.best
	assert.Equal(t, "all-halted", w.Violation.Check)
	assert.Equal(t, 7, w.N())
	assert.Equal(t, 6, w.Actions())
}

func TestARunThatDoesNotEndIsShownAsALoop(t *testing.T) {
	c := config(t, particle.Define(rules{Name: "restless", Act: func(p self) { *p.Memory() ^= 1 }}), "model", 5)
	c.MaxActions = 1000
	f := failure(t, c)
	assert.Equal(t, "limit", f.Violation.Check)
	assert.Equal(t, "livelock", f.Witness.Violation.Check)
	assert.Equal(t, 2, f.Witness.Loop)
	assert.Equal(t, 1, f.Rerun.N)
}

func TestAnInterruptKeepsTheCounts(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := config(t, line.Algorithm, "model", 1e9)
	c.Progress = func(r *Result) {
		if r.Runs == 5 {
			cancel()
		}
	}
	r, err := Run(ctx, c)
	assert.ErrorIs(t, err, context.Canceled)
	assert.False(t, r.OK)
	assert.EqualValues(t, 5, r.Runs)
}

// BenchmarkScaling reports how much faster two cores are than one.
func BenchmarkScaling(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for engine, runs := range map[string]uint64{"model": 5000, "sim": 500} {
		b.Run(engine, func(b *testing.B) {
			c := config(b, line.Algorithm, engine, runs)
			c.N = 20
			var took [2]time.Duration
			for b.Loop() {
				for k := range took {
					runtime.GOMAXPROCS(k + 1)
					began := time.Now()
					do(b, c)
					took[k] += time.Since(began)
				}
			}
			b.ReportMetric(took[0].Seconds()/took[1].Seconds(), "speedup")
			b.ReportMetric(float64(runs)*float64(b.N)/took[1].Seconds(), "runs/s")
		})
	}
}
