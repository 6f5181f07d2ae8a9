package topology

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Generator describes a kind of shape that Generate makes.
type Generator struct{ Name, Summary string }

const expandedRingName = "expanded-ring"

var generators = []struct {
	Generator
	grow func(*builder)
}{
	{Generator{"blob", "random growth from one node"}, growBlob},
	{Generator{"hexagon", "a filled hexagon, the most compact shape"}, growHexagon},
	{Generator{"line", "a straight line"}, growLine},
	{Generator{"ring", "a thin cycle round one large hole"}, growRing},
	{Generator{"spiral", "a thin path wound round its start"}, growSpiral},
	{Generator{"comb", "a spine with long parallel teeth"}, growComb},
	{Generator{"tree", "random thin branches"}, growTree},
	{Generator{"sponge", "a hexagon with a regular grid of small holes"}, growSponge},
	{Generator{expandedRingName, "a cycle of 3 or more expanded particles, each head behind the next tail"}, nil},
}

// Generators lists the shapes that Generate makes.
func Generators() []Generator {
	list := make([]Generator, len(generators))
	for i, g := range generators {
		list[i] = g.Generator
	}
	return list
}

// Generate returns the named shape with exactly n connected particles; equal
// arguments give equal shapes. holes, in [0,1), is the probability that a node
// which the shape would take stays empty. Every shape accepts every n from 1
// and every such probability, except expanded-ring: it needs n >= 3 and no holes.
func Generate(name string, n int, holes float64, seed uint64) (Shape, error) {
	if err := checkCount(n); err != nil {
		return nil, err
	}
	if !(holes >= 0 && holes < 1) { // NaN fails too
		return nil, fmt.Errorf("the hole probability must be at least 0 and below 1, not %v", holes)
	}
	if name == expandedRingName {
		return expandedRing(n, holes)
	}
	var names []string
	for _, g := range generators {
		if g.Name == name {
			b := &builder{n: n, holes: holes, rng: newRand(seed), shape: make(Shape, 0, n), cells: make(map[Node]cell, n)}
			g.grow(b)
			return b.shape, nil
		}
		names = append(names, g.Name)
	}
	return nil, fmt.Errorf("unknown shape %q: choose from %s", name, strings.Join(names, ", "))
}

func checkCount(n int) error {
	if n < 1 || n > MaxParticles {
		return fmt.Errorf("the number of particles must be from 1 to %d, not %d", MaxParticles, n)
	}
	return nil
}

// newRand has a stream of its own, so that a run's coins, drawn from the same
// seed, are unrelated to its shape.
func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x746f706f6c6f6779)) }

type cell uint8

const (
	untouched cell = iota
	offered        // on a frontier, or passed over
	filled
)

// builder collects particles until it has n. Each one added touches an earlier
// one, so the shape is connected wherever it stops.
type builder struct {
	n     int
	holes float64
	rng   *rand.Rand
	shape Shape
	cells map[Node]cell
}

func (b *builder) full() bool { return len(b.shape) == b.n }

func (b *builder) drawHole() bool { return b.rng.Float64() < b.holes }

func (b *builder) fill(v Node) {
	if !b.full() && b.cells[v] != filled {
		b.cells[v] = filled
		b.shape = append(b.shape, Place{v, v})
	}
}

// surround makes v a hole by filling its six neighbours instead. That keeps
// even a thin shape connected, and two such holes never touch.
func (b *builder) surround(v Node) {
	var start Dir
	for start < 5 && b.cells[v.Step(start)] != filled {
		start++
	}
	for k := range 6 {
		b.fill(v.Step(start.Turn(k)))
	}
}

// take gives a free node of a pattern its particle, or by chance makes it a hole.
func (b *builder) take(v Node) {
	if b.cells[v] == filled {
		return
	}
	if b.drawHole() {
		b.surround(v)
	} else {
		b.fill(v)
	}
}

// offer appends the untouched neighbours of v to a frontier.
func (b *builder) offer(frontier []Node, v Node) []Node {
	for d := range Dir(6) {
		if w := v.Step(d); b.cells[w] == untouched {
			b.cells[w] = offered
			frontier = append(frontier, w)
		}
	}
	return frontier
}

// pick removes and returns a uniformly random node.
func (b *builder) pick(nodes *[]Node) Node {
	s := *nodes
	i := b.rng.IntN(len(s))
	v := s[i]
	s[i] = s[len(s)-1]
	*nodes = s[:len(s)-1]
	return v
}
