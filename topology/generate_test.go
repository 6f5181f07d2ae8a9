package topology

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func generate(t require.TestingT, name string, n int, holes float64, seed uint64) Shape {
	s, err := Generate(name, n, holes, seed)
	require.NoError(t, err)
	return s
}

func contractedGenerators() (names []string) {
	for _, g := range Generators() {
		if g.Name != expandedRingName {
			names = append(names, g.Name)
		}
	}
	return names
}

func TestGeneratorsGiveExactlyNConnectedParticles(t *testing.T) {
	for _, name := range contractedGenerators() {
		for _, holes := range []float64{0, 0.1, 0.5, 0.999999} {
			for n := 1; n < 3000; n += 1 + n/50*n/4 {
				s := generate(t, name, n, holes, uint64(n))
				require.Len(t, s, n, "%s holes=%v", name, holes)
				require.NoError(t, s.Validate(), "%s n=%d holes=%v", name, n, holes)
			}
		}
	}
}

func TestSeedAndHolesApplyToEveryShape(t *testing.T) {
	for _, name := range contractedGenerators() {
		s := generate(t, name, 500, 0.2, 1)
		assert.Equal(t, s, generate(t, name, 500, 0.2, 1), name)
		assert.NotEqual(t, s, generate(t, name, 500, 0.2, 2), name)
		assert.Greater(t, len(s.Boundaries()), len(generate(t, name, 500, 0, 1).Boundaries())+5, name)
	}
}

func TestShapesLookLikeTheirNames(t *testing.T) {
	assert.Equal(t, []int{18}, boundaryLengths(generate(t, "hexagon", 37, 0, 1)))
	assert.Equal(t, []int{24, 6, 6, 6, 6, 6, 6, 6}, boundaryLengths(generate(t, "sponge", 54, 0, 1)))
	assert.Equal(t, []int{8, 6}, boundaryLengths(generate(t, "ring", 7, 0, 1)))
	for n := 8; n < 100; n++ {
		assert.Equal(t, []int{n, n}, boundaryLengths(generate(t, "ring", n, 0, 1)))
		// A shape without a cycle of bonds is walked along both sides of each.
		for _, name := range []string{"line", "spiral", "tree"} {
			assert.Equal(t, []int{2 * (n - 1)}, boundaryLengths(generate(t, name, n, 0, 1)), name)
		}
		comb := boundaryLengths(generate(t, "comb", n, 0, 1))
		assert.Len(t, comb, 1)
		assert.GreaterOrEqual(t, comb[0], 3*n/2)
	}
}

func TestRingWithHolesStillCloses(t *testing.T) {
	for seed := range uint64(50) {
		long := 0
		for _, length := range boundaryLengths(generate(t, "ring", 300, 0.6, seed)) {
			if length > 100 {
				long++
			}
		}
		assert.Equal(t, 2, long)
	}
}

func TestExpandedRing(t *testing.T) {
	for n := 3; n < 40; n++ {
		s := generate(t, "expanded-ring", n, 0, 1)
		require.Len(t, s, n)
		require.NoError(t, s.Validate())
		assert.Equal(t, []int{2 * n, 2 * n}, boundaryLengths(s))
		for i, p := range s {
			_, adjacent := p.Head.DirTo(s[(i+1)%n].Tail)
			assert.True(t, adjacent && p.Expanded())
		}
	}
}

func TestGenerateRefuses(t *testing.T) {
	for _, c := range []struct {
		name  string
		n     int
		holes float64
		want  string
	}{
		{"blob", 0, 0, "from 1 to 10000000, not 0"},
		{"blob", MaxParticles + 1, 0, "from 1 to 10000000"},
		{"blob", 5, 1, "below 1"},
		{"blob", 5, -0.1, "at least 0"},
		{"blob", 5, math.NaN(), "not NaN"},
		{"blub", 5, 0, `unknown shape "blub": choose from blob, hexagon`},
		{"expanded-ring", 2, 0, "at least 3"},
		{"expanded-ring", 5, 0.1, "must be 0"},
	} {
		_, err := Generate(c.name, c.n, c.holes, 1)
		assert.ErrorContains(t, err, c.want)
	}
}
