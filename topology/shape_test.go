package topology

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func boundaryLengths(s Shape) (lengths []int) {
	for _, b := range s.Boundaries() {
		lengths = append(lengths, len(b.Agents))
	}
	return lengths
}

// normal returns s in row order, moved so that its first head is on the origin.
func normal(s Shape) Shape {
	s = slices.Clone(s)
	slices.SortFunc(s, func(p, q Place) int {
		return cmp.Or(cmp.Compare(p.Head.Y, q.Head.Y), cmp.Compare(p.Head.X, q.Head.X))
	})
	o := s[0].Head
	for i, p := range s {
		s[i] = Place{Node{p.Head.X - o.X, p.Head.Y - o.Y}, Node{p.Tail.X - o.X, p.Tail.Y - o.Y}}
	}
	return s
}

func TestValidateNamesTheCause(t *testing.T) {
	var dust Shape
	for x := range int32(20) {
		dust = append(dust, Contracted(Node{2 * x, 0})...)
	}
	for want, s := range map[string]Shape{
		"empty": nil,
		"particle 2: repeated node (0,0), already taken by particle 0": Contracted(Node{}, Node{1, 0}, Node{}),
		"particle 1: repeated node (1,0)":                              {{Node{}, Node{1, 0}}, {Node{2, 0}, Node{1, 0}}},
		"head (0,0) and tail (1,1) are not adjacent":                   {{Node{}, Node{1, 1}}},
		"2 separate pieces, at (0,0) (particle 0), (1,1) (particle 1)": Contracted(Node{}, Node{1, 1}, Node{2, 1}),
		"(14,0) (particle 7) and 12 more":                              dust,
		"coordinate limit":                                             Contracted(Node{0, -maxCoordinate - 1}),
	} {
		assert.ErrorContains(t, s.Validate(), want)
	}
	assert.NoError(t, Shape{{Node{}, Node{1, 0}}, {Node{3, 0}, Node{2, 0}}}.Validate(), "joined by their tails")
}

func TestEnumerateYieldsEachShapeOnce(t *testing.T) {
	for n, want := range []int{0, 1, 3, 11, 44, 186, 814, 3652} {
		all, distinct := slices.Collect(Enumerate(n)), map[string]bool{}
		for _, s := range all {
			require.Len(t, s, n)
			require.NoError(t, s.Validate())
			distinct[fmt.Sprint(normal(s))] = true
		}
		assert.Len(t, all, want)
		assert.Len(t, distinct, want)
	}
	for s := range Enumerate(30) {
		assert.Len(t, s, 30, "shapes come one at a time")
		break
	}
}

func TestBoundariesOfTinyShapes(t *testing.T) {
	assert.Empty(t, Contracted(Node{}).Boundaries())
	assert.Zero(t, Contracted(Node{}).BoundaryMax())
	clockwise := []Agent{{0, Node{}, 1}, {2, Node{0, 1}, 5}, {1, Node{1, 0}, 3}}
	assert.Equal(t, []Boundary{{true, clockwise}}, Contracted(Node{}, Node{1, 0}, Node{0, 1}).Boundaries())
}

// Euler's formula counts agents and holes without walking any boundary.
func TestBoundariesAgreeWithEuler(t *testing.T) {
	shapes := slices.Collect(Enumerate(6))
	for seed := range uint64(100) {
		shapes = append(shapes, generate(t, "blob", 150, float64(seed)/100, seed))
	}
	for _, s := range shapes {
		owner, bonds, corners := s.owners(), 0, 0
		lowest := s[0].Head
		for v := range owner {
			if v.Y < lowest.Y {
				lowest = v
			}
			for d := range Dir(6) {
				if _, ok := owner[v.Step(d)]; ok {
					bonds++
					if _, ok := owner[v.Step(d.Turn(1))]; ok {
						corners++
					}
				}
			}
		}
		boundaries, agents := s.Boundaries(), 0
		require.Len(t, boundaries, 2-len(s)+bonds/2-corners/3)
		require.True(t, slices.ContainsFunc(boundaries[0].Agents, func(a Agent) bool { return a.Node == lowest }))
		for i, b := range boundaries {
			require.Equal(t, i == 0, b.Outer)
			agents += len(b.Agents)
			for j, a := range b.Agents {
				require.True(t, s[a.Particle].Head == a.Node && a.Node.Step(a.Succ) == b.Agents[(j+1)%len(b.Agents)].Node)
			}
		}
		require.Equal(t, bonds-corners, agents)
		require.Equal(t, slices.Max(boundaryLengths(s)), s.BoundaryMax())
	}
}
