package general

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/topology"
)

func onGraph(t *testing.T, a particle.Algorithm, engine, graph string, n int, seed uint64) (*run.Result, error) {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	g, err := topology.GenerateGraph(graph, n, seed)
	require.NoError(t, err)
	return run.Run(t.Context(), run.Config{Program: p, Graph: &g, Engine: engine, Seed: seed, MaxActions: 1e6})
}

func TestEndsOfAPathElectALeader(t *testing.T) {
	for engine, runs := range map[string]int{"model": 400, "sim": 100, "nats": 8} {
		first := 0
		for seed := range runs {
			n := 1 + seed%12
			r, err := onGraph(t, Path, engine, "path", n, uint64(seed))
			require.NoError(t, err)
			require.True(t, r.OK, "%s, seed %d: %v", engine, seed, r.Violations)
			require.Contains(t, []int{0, n - 1}, *r.Leader)
			if *r.Leader == 0 {
				first++
			}
		}
		if engine == "model" {
			assert.InDelta(t, 0.54, float64(first)/float64(runs), 0.08, "either end may win")
		}
	}
}

func TestPathRefusesOtherShapes(t *testing.T) {
	_, err := onGraph(t, Path, "model", "cycle", 5, 1)
	assert.ErrorContains(t, err, "without ends")
	for name, want := range map[string]string{"line": "", "spiral": "", "ring": "without ends", "hexagon": "6 neighbours"} {
		shape, err := topology.Generate(name, 12, 0, 1)
		require.NoError(t, err)
		if err := isPath(shape); want == "" {
			assert.NoError(t, err, name)
		} else {
			assert.ErrorContains(t, err, want, name)
		}
	}
}

func TestLeaderAtAnEndCanFail(t *testing.T) {
	usurper := particle.Define(particle.Rules[contender, lane]{
		Name: "usurper", General: true, Act: func(p onPath) { p.Lead() },
		Invariants: []particle.Invariant[contender, lane]{{Name: "leader-at-an-end", Check: leaderAtAnEnd}},
	})
	r, err := onGraph(t, usurper, "model", "cycle", 5, 1)
	require.NoError(t, err)
	require.Len(t, r.Violations, 1)
	assert.Equal(t, "leader-at-an-end", r.Violations[0].Check)
}

func TestHaltingElectionFailsOnLargeRings(t *testing.T) {
	several := func(engine string, n, runs int) (count int) {
		for seed := range uint64(runs) {
			r, err := onGraph(t, Ring, engine, "cycle", n, seed)
			require.NoError(t, err)
			if require.NotNil(t, r.Leader); !r.OK {
				require.Equal(t, "one-leader", r.Violations[0].Check)
				require.Len(t, r.Violations[0].Particles, 2)
				count++
			}
		}
		return count
	}
	// On a small ring only equal highest tickets do harm: about n/512 of the runs.
	assert.LessOrEqual(t, several("model", 8, 200), 8)
	assert.InDelta(t, 50, several("model", 80, 100), 35)
	assert.Equal(t, 20, several("model", 400, 20))
	assert.Equal(t, 1, several("sim", 600, 1))
	// On nats the first leader's broadcast may outrun the others, so only a small ring is certain.
	assert.Zero(t, several("nats", 5, 2))
}

func TestGeometricAlgorithmsRefuseGraphs(t *testing.T) {
	_, err := onGraph(t, election.Algorithm, "model", "cycle", 6, 1)
	assert.ErrorContains(t, err, "needs the geometry")
}
