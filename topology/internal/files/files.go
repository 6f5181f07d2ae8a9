// Package files reads and writes the files of shapes and graphs, which
// the manual describes. It knows formats, and leaves it to topology to say
// what a valid system is. As topology imports it, it has plain types of its own.
package files

import (
	"fmt"
	"slices"
)

// The limits of every shape and graph.
const (
	MaxParticles = 10_000_000
	// MaxCoordinate leaves room in int32 for a line of MaxParticles to grow
	// from any node, and for the difference of any two coordinates.
	MaxCoordinate = 1_000_000_000
	Ports         = 6
)

// ErrTooMany is the error past MaxParticles.
var ErrTooMany = fmt.Errorf("more than the limit of %d particles", MaxParticles)

// The roles that mean something to a format.
const (
	roleLeader = "leader"
	roleObject = "object"
)

// Node is a node in axial coordinates.
type Node struct{ X, Y int32 }

// steps are what a file's directions mean: counter-clockwise from east.
var steps = []Node{{1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}}

func (v Node) plus(w Node) Node { return Node{v.X + w.X, v.Y + w.Y} }

// Place is where a particle is. A contracted one has Tail == Head.
type Place struct{ Head, Tail Node }

func (p Place) expanded() bool { return p.Head != p.Tail }

func contracted(nodes ...Node) []Place {
	places := make([]Place, len(nodes))
	for i, v := range nodes {
		places[i] = Place{v, v}
	}
	return places
}

// owners maps each occupied node to its place.
func owners(places []Place) map[Node]int32 {
	owner := make(map[Node]int32, len(places))
	for i, p := range places {
		owner[p.Head], owner[p.Tail] = int32(i), int32(i)
	}
	return owner
}

// Scene is what a shape file holds.
type Scene struct {
	Shape   []Place
	Roles   []string // nil, or one for each particle
	Objects []Node
	// Where names a particle, or an object counted after them, for a message.
	Where func(place int) string
}

// places returns all that occupies nodes: the particles, then the objects.
func (s Scene) places() []Place { return append(slices.Clip(s.Shape), contracted(s.Objects...)...) }

// role returns the role of one of the places.
func (s Scene) role(i int) string {
	switch {
	case i >= len(s.Shape):
		return roleObject
	case s.Roles == nil:
		return ""
	}
	return s.Roles[i]
}

// Graph is what a graph file holds: particles 0 to N-1 and their bonds.
type Graph struct {
	N     int
	Edges []Edge
	// Where and Label name an edge and a particle in the file's terms.
	Where func(edge int) string
	Label func(particle int) string
}

// Edge bonds port PortA of particle A to port PortB of particle B.
type Edge struct{ A, PortA, B, PortB int }

// Unlabelled stands for a port that the file leaves out.
const Unlabelled = -1
