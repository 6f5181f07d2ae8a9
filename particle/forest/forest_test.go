package forest_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/erosion"
	"github.com/amoebot-emu/amoebot/particle/forest"
	"github.com/amoebot-emu/amoebot/topology"
)

// ray is a line with the leader at one end, after another election than the paper's.
var ray = particle.Then(erosion.Algorithm, particle.Define(forest.Rules("ray", "", forest.Growth{
	First: []particle.Port{0},
	Next:  func(_ forest.Particle, from particle.Port) particle.Port { return from.Turn(3) },
})))

func TestAShapeOfOnesOwnAfterErosion(t *testing.T) {
	p, err := action.Open(ray)
	require.NoError(t, err)
	for seed := range uint64(20) {
		shape, err := topology.Generate([]string{"hexagon", "tree", "comb"}[seed%3], 1+int(seed), 0, seed)
		require.NoError(t, err)
		r, err := run.Run(context.Background(), run.Config{Program: p, Shape: shape, Seed: seed, Engine: []string{"model", "sim"}[seed%2], MaxActions: 1e5})
		require.NoError(t, err)
		require.Empty(t, r.Violations)
		var want, got []topology.Node
		for i, at := 0, shape[*r.Leader].Head; i < len(shape); i, at = i+1, at.Step(r.World.Direction(*r.Leader, 0)) {
			want, got = append(want, at), append(got, r.World.Place(i).Tail)
		}
		assert.ElementsMatch(t, want, got)
	}

	ring, err := topology.Generate("ring", 6, 0, 1)
	require.NoError(t, err)
	_, err = run.Run(context.Background(), run.Config{Program: p, Shape: ring, Engine: "model"})
	assert.ErrorContains(t, err, "it has a hole", "a composition refuses what its election refuses")
}
