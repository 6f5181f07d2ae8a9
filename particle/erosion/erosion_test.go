package erosion

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

func elect(t *testing.T, a particle.Algorithm, shape topology.Shape, engine string) (*run.Result, error) {
	p, err := action.Open(a)
	require.NoError(t, err)
	return run.Run(context.Background(), run.Config{Program: p, Shape: shape, Seed: 1, Engine: engine})
}

func TestEveryShapeOfSixElectsOrIsRefused(t *testing.T) {
	refused := 0
	for n := 1; n <= 6; n++ {
		for shape := range topology.Enumerate(n) {
			r, err := elect(t, Algorithm, shape, "model")
			if err != nil {
				require.ErrorContains(t, err, "erosion refuses this shape: it has a hole")
				refused++
				continue
			}
			require.Empty(t, r.Violations, "%v", shape)
		}
	}
	assert.Equal(t, 1, refused, "only the ring of six has a hole")
}

func TestEveryEngineElectsWithoutCoins(t *testing.T) {
	shape, err := topology.Generate("hexagon", 61, 0, 1)
	require.NoError(t, err)
	for _, engine := range run.Engines {
		r, err := elect(t, Algorithm, shape, engine)
		require.NoError(t, err)
		require.Empty(t, r.Violations)
		for i := range shape {
			assert.Zero(t, r.World.Self(i).Draws)
		}
	}
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 5, Rotations: 1})
}

func TestAHoleWouldStallIt(t *testing.T) {
	careless := rules()
	careless.Accepts = nil
	ring, err := topology.Generate("ring", 6, 0, 1)
	require.NoError(t, err)
	r, err := elect(t, particle.Define(careless), ring, "model")
	require.NoError(t, err)
	require.Len(t, r.Violations, 1)
	assert.Equal(t, "all-halted", r.Violations[0].Check)
}
