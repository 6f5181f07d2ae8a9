package check

import (
	"encoding/binary"
	"slices"
)

// graph holds the states of one search whole, so that no two are ever confused, and the
// actions between them. States are numbered as they are found, the roots first.
type graph struct {
	n int
	// A state is the number of a part for each particle and, if the algorithm counts, one for the totals.
	states tuples
	roots  int
	edges  paged[edge]
	ends   paged[uint32] // of the edges of each state that has been expanded

	// pending are the states to which the last edges lead, until flush has numbered them.
	pending []uint32
	hashes  []uint64
	fetched uint32
}

// edge is an action with one outcome of its coins. The edges of all outcomes stand
// together, in the order of action.Outcomes, and make one choice of the scheduler.
type edge struct {
	target [4]byte // a uint32 would pad the edge to eight bytes
	label
}

func (e *edge) to() uint32 { return binary.LittleEndian.Uint32(e.target[:]) }

// label is a particle's number, below 32, and these flags.
type label uint8

const (
	opens  label = 32 << iota // the first edge of a choice
	leaves                    // the choice may lead out of any livelock
	// rests is no action. It says that a particle with choices may also have nothing to do.
	rests
)

func (l label) particle() int { return int(l % opens) }

func (l label) is(flag label) bool { return l&flag != 0 }

// reset takes so many words of a state to tell it from others. The rest are as on the first way to it.
func (g *graph) reset(n, key, width int) {
	g.n, g.roots, g.pending = n, 0, g.pending[:0]
	g.states.reset(key, width)
	g.edges.reset(1)
	g.ends.reset(1)
}

func (g *graph) count() int { return g.states.count }

func (g *graph) state(v uint32) []uint32 { return g.states.record(v) }

// bytes is the memory in use, with the most that the search for livelocks can add.
func (g *graph) bytes() uint64 {
	return g.states.bytes() + g.edges.bytes() + g.ends.bytes() + livelockBytes*uint64(g.count())
}

// span returns the numbers of v's edges; none for a state that has not been expanded.
func (g *graph) span(v uint32) (first, end uint32) {
	switch {
	case int(v) >= g.ends.count:
		return 0, 0
	case v == 0:
		return 0, *g.ends.at(0)
	}
	return *g.ends.at(v - 1), *g.ends.at(v)
}

// link adds an edge from the state being expanded. Where it leads is known after flush.
func (g *graph) link(l label, to []uint32) {
	g.edges.push(edge{label: l})
	g.pending = append(g.pending, to...)
}

// flush stores the pending states. A large table is far from the processor, and to fetch
// many entries at once takes little longer than to fetch one.
func (g *graph) flush() {
	t := &g.states
	g.hashes = g.hashes[:0]
	for k := 0; k < len(g.pending); k += t.width {
		g.hashes = append(g.hashes, t.hash(g.pending[k:]))
	}
	for _, hash := range g.hashes {
		g.fetched += t.table[hash&uint64(len(t.table)-1)]
	}
	first := g.edges.count - len(g.hashes)
	for k, hash := range g.hashes {
		to := t.addHashed(g.pending[k*t.width:][:t.width], hash)
		binary.LittleEndian.PutUint32(g.edges.at(uint32(first + k)).target[:], to)
	}
	g.pending = g.pending[:0]
}

// idle has a bit for each particle that may have nothing to do in v, which has been expanded.
func (g *graph) idle(v uint32) uint32 {
	var acting, resting uint32
	for k, end := g.span(v); k < end; k++ {
		if e := g.edges.at(k); e.is(rests) {
			resting |= 1 << e.particle()
		} else {
			acting |= 1 << e.particle()
		}
	}
	return (1<<g.n-1)&^acting | resting
}

// Step is an action: a particle's, with the outcome of its coins and draws that has this number among the action.Outcomes.
type Step struct{ Particle, Outcome int }

func (g *graph) step(k uint32) Step {
	s := Step{Particle: g.edges.at(k).particle()}
	for ; !g.edges.at(k).is(opens); k-- {
		s.Outcome++
	}
	return s
}

// path returns a shortest way from a root to v. The search is breadth first, so the
// first edge into a state is on one; only a failure needs to know which that is.
func (g *graph) path(v uint32) (root uint32, path []Step) {
	parents := make([]uint32, g.roots, max(g.roots, int(v)+1))
	for u := uint32(0); len(parents) <= int(v); u++ {
		for k, end := g.span(u); k < end && len(parents) <= int(v); k++ {
			if int(g.edges.at(k).to()) == len(parents) {
				parents = append(parents, u)
			}
		}
	}
	for ; int(v) >= g.roots; v = parents[v] {
		k, _ := g.span(parents[v])
		for g.edges.at(k).to() != v {
			k++
		}
		path = append(path, g.step(k))
	}
	slices.Reverse(path)
	return v, path
}
