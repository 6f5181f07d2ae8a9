package run

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/topology"
)

func TestAboutTheShareStartsExpanded(t *testing.T) {
	for _, g := range topology.Generators() {
		for _, share := range []float64{0, 0.3, 1} {
			for _, n := range []int{3, 200} {
				scene, _, err := Recipe{Shape: g.Name, Expanded: share}.Generate(n, 5)
				require.NoError(t, err)
				require.NoError(t, scene.Validate())
				require.Len(t, scene.Shape, n)
				expanded := 0.0
				for _, at := range scene.Shape {
					if at.Expanded() {
						expanded++
					}
				}
				if n == 200 && g.Name != ExpandedRing { // a tree has too few pairs for all
					assert.InEpsilon(t, 1+share*200, 1+expanded, 0.25*share*share+1e-9, "%s, %v", g.Name, share)
				}
			}
		}
	}
	for _, bad := range []Recipe{{Shape: Blob, Expanded: 1.5}, {Shape: Blob, Expanded: -1}, {Shape: "cycle", Expanded: 0.5}} {
		_, _, err := bad.Generate(5, 1)
		assert.ErrorAs(t, err, new(BadInput))
	}
}
