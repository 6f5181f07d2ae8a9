// Package topology describes where particles are: the triangular lattice,
// shapes on it with their boundaries, graphs without geometry, and the files
// that hold them.
package topology

import "fmt"

// Node is a node of the triangular lattice in axial coordinates.
type Node struct{ X, Y int32 }

// Dir is one of the six lattice directions, counter-clockwise from east (0).
// It is the observer's compass: particles never see it.
type Dir uint8

var steps = [6]Node{{1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}}

// Turn returns d turned counter-clockwise by k sixths of a circle; k may be negative.
func (d Dir) Turn(k int) Dir { return Dir(((int(d)+k)%6 + 6) % 6) }

// Step returns the neighbour of n in direction d.
func (n Node) Step(d Dir) Node { return Node{n.X + steps[d].X, n.Y + steps[d].Y} }

// DirTo returns the direction from n to m, and false if they are not adjacent.
func (n Node) DirTo(m Node) (Dir, bool) {
	for d := range Dir(6) {
		if n.Step(d) == m {
			return d, true
		}
	}
	return 0, false
}

func (n Node) String() string { return fmt.Sprintf("(%d,%d)", n.X, n.Y) }

// Place is where one particle is. A contracted particle has Tail == Head.
type Place struct{ Head, Tail Node }

// Expanded reports whether the particle occupies two nodes.
func (p Place) Expanded() bool { return p.Head != p.Tail }

// Shape holds one place for each particle; the index is the particle's number.
type Shape []Place

// Contracted returns the shape with one contracted particle on each node.
func Contracted(nodes ...Node) Shape {
	s := make(Shape, len(nodes))
	for i, n := range nodes {
		s[i] = Place{n, n}
	}
	return s
}

// Graph is a system of the general amoebot model: particles 0 to N-1 and their
// bonds, without geometry.
type Graph struct {
	N     int
	Edges []Edge
}

// Edge bonds port PortA of particle A to port PortB of particle B. Ports are 0 to 5.
type Edge struct{ A, PortA, B, PortB int }
