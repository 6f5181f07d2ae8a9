package topology

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

const (
	ports = files.Ports
	// unlabelled marks an end of an edge whose port is yet to be drawn.
	unlabelled = files.Unlabelled
)

// Validate reports why g is no connected system: each edge must join two
// different particles that no other edge joins, on ports that no other uses.
func (g Graph) Validate() error {
	return g.validate(func(i int) string { return fmt.Sprintf("edge %d", i) }, strconv.Itoa, false)
}

// validate names edges through where and particles through label, so that a
// reader can speak in its file's terms. If partial, ports may be unlabelled.
func (g Graph) validate(where func(edge int) string, label func(particle int) string, partial bool) error {
	if g.N < 1 {
		return errors.New("the graph is empty: it has no particles")
	}
	if g.N > MaxParticles {
		return errTooMany
	}
	type particle struct {
		edges        [ports]int32
		degree, used uint8
	}
	particles, pieces := make([]particle, g.N), newPieces(g.N)
	for i, e := range g.Edges {
		if min(e.A, e.B) < 0 || max(e.A, e.B) >= g.N {
			return fmt.Errorf("%s: it joins %d and %d, but the particles are 0 to %d", where(i), e.A, e.B, g.N-1)
		}
		if e.A == e.B {
			return fmt.Errorf("%s: particle %s is bonded to itself", where(i), label(e.A))
		}
		a := &particles[e.A]
		for _, j := range a.edges[:a.degree] {
			if earlier := g.Edges[j]; earlier.A == e.B || earlier.B == e.B {
				return fmt.Errorf("%s: repeated edge between %s and %s, already given by %s", where(i), label(e.A), label(e.B), where(int(j)))
			}
		}
		for _, end := range [2][2]int{{e.A, e.PortA}, {e.B, e.PortB}} {
			p, port := &particles[end[0]], end[1]
			switch {
			case p.degree == ports:
				return fmt.Errorf("%s: particle %s has more than %d edges", where(i), label(end[0]), ports)
			case partial && port == unlabelled:
			case port < 0 || port >= ports:
				return fmt.Errorf("%s: port %d of particle %s is not from 0 to %d", where(i), port, label(end[0]), ports-1)
			case p.used&(1<<port) != 0:
				return fmt.Errorf("%s: port %d of particle %s is used twice", where(i), port, label(end[0]))
			default:
				p.used |= 1 << port
			}
			p.edges[p.degree] = int32(i)
			p.degree++
		}
		pieces.join(int32(e.A), int32(e.B))
	}
	return pieces.connected("graph", func(p int) string { return "particle " + label(p) })
}

// GenerateGraph returns a "cycle" (n >= 3) or a "path" of n particles, in
// order, with port labels drawn from the seed.
func GenerateGraph(name string, n int, seed uint64) (Graph, error) {
	if err := checkCount(n); err != nil {
		return Graph{}, err
	}
	edges := n - 1
	switch name {
	case "path":
	case "cycle":
		if edges = n; n < 3 {
			return Graph{}, fmt.Errorf("a cycle needs at least 3 particles, not %d", n)
		}
	default:
		return Graph{}, fmt.Errorf("unknown graph %q: choose from cycle, path", name)
	}
	g := Graph{N: n, Edges: make([]Edge, edges)}
	for i := range g.Edges {
		g.Edges[i] = Edge{i, unlabelled, (i + 1) % n, unlabelled}
	}
	g.drawPorts(seed)
	return g, nil
}

// drawPorts gives each unlabelled end a uniformly random free port.
func (g Graph) drawPorts(seed uint64) {
	rng, free := newRand(seed), slices.Repeat([]uint8{1<<ports - 1}, g.N)
	eachEnd := func(do func(free *uint8, port *int)) {
		for i := range g.Edges {
			e := &g.Edges[i]
			do(&free[e.A], &e.PortA)
			do(&free[e.B], &e.PortB)
		}
	}
	eachEnd(func(free *uint8, port *int) {
		if *port != unlabelled {
			*free &^= 1 << *port
		}
	})
	eachEnd(func(free *uint8, port *int) {
		if *port == unlabelled {
			rest := *free
			for range rng.IntN(bits.OnesCount8(rest)) {
				rest &= rest - 1
			}
			*port = bits.TrailingZeros8(rest)
			*free &^= 1 << *port
		}
	})
}
