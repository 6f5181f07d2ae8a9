package triangle

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/forest"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestEverySizeFormsATriangle(t *testing.T) {
	p, err := action.Open(Algorithm)
	require.NoError(t, err)
	for length, n := 1, 1; length <= 8; length++ {
		for range length { // the sizes that end in the row of this length
			shape, err := topology.Generate([]string{"tree", "blob", "ring"}[n%3], n, 0.2, uint64(n))
			require.NoError(t, err)
			engine := "model"
			if n <= 5 {
				engine = run.Engines[n%3]
			}
			r, err := run.Run(context.Background(), run.Config{Program: p, Shape: shape, Engine: engine, GivenLeader: n > 15, MaxActions: 1e6})
			require.NoError(t, err)
			require.Empty(t, r.Violations)
			assert.EqualValues(t, length, r.Metrics["side"], "n = %d", n)
			n++
		}
	}
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 4, Rotations: 1, GivenLeader: true})
}

// A full triangle points up or down. One that lacks a corner has 6 positions,
// and one that lacks more of a row has their mirror images too.
func TestGoalAcceptsOnlyTriangles(t *testing.T) {
	still := rules()
	still.Act, still.ExpandedStart, still.IfExpanded = func(p forest.Particle) { p.Halt() }, true, particle.Refuse
	p, err := action.Open(particle.Define(still))
	require.NoError(t, err)
	accepts := func(shape topology.Shape) bool {
		r, err := run.Run(context.Background(), run.Config{Program: p, Shape: shape, Engine: "model"})
		require.NoError(t, err)
		return r.OK
	}
	for n, want := range map[int]int{1: 1, 2: 3, 3: 2, 4: 12, 5: 6, 6: 2, 7: 12} {
		accepted := 0
		for shape := range topology.Enumerate(n) {
			if accepts(shape) {
				accepted++
			}
		}
		assert.Equal(t, want, accepted, "n = %d", n)
	}
	assert.False(t, accepts(topology.Shape{{Tail: topology.Node{X: 1}}}), "expanded")
}
