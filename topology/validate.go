package topology

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

const (
	// MaxParticles is the size of the largest shape or graph.
	MaxParticles  = files.MaxParticles
	maxCoordinate = files.MaxCoordinate
)

var (
	errTooMany = files.ErrTooMany
	errEmpty   = errors.New("the shape is empty: it has no particles")
)

// Validate reports why s is no connected system of particles within the limits.
func (s Shape) Validate() error { return Scene{Shape: s}.Validate() }

// Validate reports why s is no system within the limits. Its particles and objects
// together must be connected.
func (s Scene) Validate() error {
	if s.Roles != nil && len(s.Roles) != len(s.Shape) {
		return fmt.Errorf("there are %d roles for %d particles", len(s.Roles), len(s.Shape))
	}
	if len(s.Shape) == 0 {
		return errEmpty
	}
	return s.places().validate(s.describe)
}

// places returns all that occupies nodes: the particles, then the objects.
func (s Scene) places() Shape { return append(slices.Clip(s.Shape), Contracted(s.Objects...)...) }

// describe names one of the places.
func (s Scene) describe(i int) string {
	if i >= len(s.Shape) {
		return fmt.Sprintf("object %d", i-len(s.Shape))
	}
	return fmt.Sprintf("particle %d", i)
}

// validate names particles through where, so that a reader can point to lines.
func (s Shape) validate(where func(particle int) string) error {
	if len(s) == 0 {
		return errEmpty
	}
	if len(s) > MaxParticles {
		return errTooMany
	}
	owner := make(map[Node]int32, len(s))
	for i, p := range s {
		for _, v := range p.nodes() {
			if max(v.X, v.Y) > maxCoordinate || min(v.X, v.Y) < -maxCoordinate {
				return fmt.Errorf("%s: node %v is past the coordinate limit of ±%d", where(i), v, maxCoordinate)
			}
			if j, taken := owner[v]; taken {
				return fmt.Errorf("%s: repeated node %v, already taken by %s", where(i), v, where(int(j)))
			}
			owner[v] = int32(i)
		}
		if _, adjacent := p.Tail.DirTo(p.Head); p.Expanded() && !adjacent {
			return fmt.Errorf("%s: head %v and tail %v are not adjacent", where(i), p.Head, p.Tail)
		}
	}
	pieces := newPieces(len(s))
	for i, p := range s {
		for _, v := range p.nodes() {
			for d := range Dir(3) { // the other three are seen from the far end
				if j, ok := owner[v.Step(d)]; ok {
					pieces.join(int32(i), j)
				}
			}
		}
	}
	return pieces.connected("shape", func(i int) string { return fmt.Sprintf("%v (%s)", s[i].Head, where(i)) })
}

// nodes returns the one or two nodes of p, head first.
func (p Place) nodes() []Node {
	both := []Node{p.Head, p.Tail}
	if p.Expanded() {
		return both
	}
	return both[:1]
}

// pieces is a union-find forest over particles, rooted at each piece's lowest.
type pieces []int32

func newPieces(n int) pieces {
	p := make(pieces, n)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

func (p pieces) root(i int32) int32 {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

func (p pieces) join(i, j int32) {
	i, j = p.root(i), p.root(j)
	p[max(i, j)] = min(i, j)
}

// connected returns an error that names a member of each piece, if there are several.
func (p pieces) connected(what string, member func(particle int) string) error {
	const mostNamed = 8
	var named []string
	count := 0
	for i, parent := range p {
		if int(parent) == i {
			if count++; count <= mostNamed {
				named = append(named, member(i))
			}
		}
	}
	if count == 1 {
		return nil
	}
	list := strings.Join(named, ", ")
	if count > mostNamed {
		list += fmt.Sprintf(" and %d more", count-mostNamed)
	}
	return fmt.Errorf("the %s is not connected: %d separate pieces, at %s", what, count, list)
}
