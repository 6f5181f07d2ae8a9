package lattice

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/topology"
)

func TestSplitsAgreesWithASearch(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range uint64(150) {
		shape, err := topology.Generate("blob", 2+int(seed)%50, 0.45, seed)
		require.NoError(t, err)
		var g Grid
		for i, at := range shape {
			g.Set(at.Head, int32(i))
		}
		for i, at := range shape {
			want := slices.Delete(slices.Clone(shape), i, i+1).Validate() != nil
			require.Equal(t, want, g.Splits(at.Head), "%v without %v", shape, at.Head)
			outcomes[want]++
		}
	}
	assert.Greater(t, min(outcomes[true], outcomes[false]), 500)
}

func TestGridIsAMapThatForgetsEmptyTiles(t *testing.T) {
	rng, want := rand.New(rand.NewPCG(1, 2)), map[topology.Node]int32{}
	var g Grid
	for i := range int32(50000) {
		n := topology.Node{X: rng.Int32N(40)*15 - 300, Y: rng.Int32N(40)*15 - 300}
		j, occupied := want[n]
		if !occupied {
			require.EqualValues(t, Free, g.At(n))
			want[n] = i
			g.Set(n, i)
			continue
		}
		require.Equal(t, j, g.At(n))
		delete(want, n)
		g.Set(n, Free)
	}
	for n := range want {
		g.Set(n, Free)
	}
	assert.Empty(t, g.tiles)
}

func TestPortsRunClockwise(t *testing.T) {
	for rotation := range topology.Dir(6) {
		for port := range uint8(12) {
			assert.Equal(t, rotation.Turn(-int(port)), Global(rotation, port))
			assert.Equal(t, port%6, Local(rotation, Global(rotation, port)))
		}
	}
}
