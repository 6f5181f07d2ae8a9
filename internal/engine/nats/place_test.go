package nats

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestRegionsAreEqualAndFewBondsCross(t *testing.T) {
	program := &action.Program{General: true}
	for _, c := range []struct {
		shape          string
		n, hosts, most int
	}{
		{"hexagon", 3000, 3, 250}, {"blob", 3000, 8, 560}, {"line", 100, 7, 6}, {"ring", 600, 4, 4}, {"spiral", 1000, 4, 6},
		{"line", 50, 50, 49}, {"cycle", 100, 4, 4},
	} {
		var w *model.World
		if c.shape == "cycle" {
			g, err := topology.GenerateGraph(c.shape, c.n, 1)
			require.NoError(t, err)
			w, err = model.NewGraph(program, g, 1)
			require.NoError(t, err)
		} else {
			s, err := topology.Generate(c.shape, c.n, 0, 1)
			require.NoError(t, err)
			w, err = model.New(program, s, 1)
			require.NoError(t, err)
		}
		hostOf, sizes, crossing := Place(w, c.hosts), make([]int, c.hosts), 0
		for i, at := range hostOf {
			sizes[at-1]++
			for port := range uint8(6) {
				if j, _, bonded := w.Neighbour(i, port); bonded && i < j && hostOf[j] != at {
					crossing++
				}
			}
		}
		assert.LessOrEqual(t, crossing, c.most, "%+v", c)
		for _, size := range sizes {
			assert.Contains(t, []int{c.n / c.hosts, (c.n + c.hosts - 1) / c.hosts}, size, "%+v", c)
		}
	}
}
