package movement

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

func onRing(t *testing.T, a particle.Algorithm, engine string, n int, seed uint64) run.Config {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	ring, err := topology.Generate("expanded-ring", n, 0, seed)
	require.NoError(t, err)
	return run.Config{Program: p, Shape: ring, Engine: engine, Seed: seed, MaxActions: 1e5}
}

// failure returns the check that the run fails, or "", and its work.
func failure(t *testing.T, c run.Config) (string, uint64) {
	t.Helper()
	r, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	if r.OK {
		return "", r.Work
	}
	return r.Violations[0].Check, r.Work
}

func TestOneChosenParticleOpensTheRing(t *testing.T) {
	for _, engine := range run.Engines {
		c := onRing(t, Bold, engine, 10, 1)
		c.GivenLeader = true
		check, work := failure(t, c)
		assert.Empty(t, check, engine)
		assert.Positive(t, work)
	}
}

func TestRingBreaksOrNeverMoves(t *testing.T) {
	for _, engine := range run.Engines {
		for want, a := range map[string]particle.Algorithm{"connected": Bold, "moved": Cautious} {
			c := onRing(t, a, engine, 12, 1)
			var err error
			c.World, err = c.Start()
			require.NoError(t, err)
			c.World.Memory(0)[0], c.World.Memory(6)[0] = byte(chosen), byte(chosen)
			check, _ := failure(t, c)
			assert.Equal(t, want, check, engine)

			c = onRing(t, a, engine, 60, 1)
			c.GivenLeader, c.Adversaries = true, []string{"corrupt:rate=0.8"}
			check, _ = failure(t, c)
			assert.Equal(t, want, check, "%s under faults", engine)
		}
	}
}

func TestCautiousMovesWhereItIsSafe(t *testing.T) {
	for seed := range uint64(100) {
		c := onRing(t, Cautious, "model", 3+int(seed%9), seed)
		c.Shape = c.Shape[1:] // an open arc
		check, _ := failure(t, c)
		assert.Empty(t, check, "seed %d", seed)
	}
}

func TestEachRefusesTheOthersStart(t *testing.T) {
	c := onRing(t, election.Literal, "model", 6, 1)
	assert.ErrorContains(t, c.Validate(), "start contracted")
	c = onRing(t, Bold, "model", 6, 1)
	c.Shape = c.Shape[1:]
	assert.ErrorContains(t, c.Validate(), "needs a bare ring", "on an arc, the leader could cut the system in two")
	c.Shape = topology.Contracted(topology.Node{})
	assert.ErrorContains(t, c.Validate(), "needs expanded particles")
}
