package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// graph holds the states of one search whole, so that no two are ever confused,
// and the actions between them. States are numbered as they are found.
type graph struct {
	n, counts int
	// A state is, for each particle, the number of its snapshot.
	snapshots     [][]byte
	numbers       map[string]uint32
	snapshotBytes int
	states        []uint32
	table         []uint32 // open addressing: a state's number plus one

	parents []uint32 // a start is its own
	// totals are those of the algorithm's counts, on the first way found to each state.
	totals []int64
	// withTotals makes them part of it.
	withTotals bool
	// These two have an entry for each state that has been expanded.
	ends  []uint32 // of its edges
	idle  []uint32 // a bit for each particle that may have nothing to do
	edges []edge
}

// edge is an action with one outcome of its coins. The edges of all outcomes
// stand together, and make one choice of the scheduler.
type edge struct {
	to       uint32
	outcome  uint16 // its number among the action.Outcomes
	particle uint8
	flags    uint8
}

const (
	opens  = 1 << iota // the first edge of a choice
	leaves             // the choice may lead out of any livelock
)

func (g *graph) reset(n, counts int) {
	if g.numbers == nil {
		g.numbers = map[string]uint32{}
	}
	clear(g.numbers)
	*g = graph{
		n: n, counts: counts, withTotals: g.withTotals, totals: g.totals[:0], numbers: g.numbers, snapshots: g.snapshots[:0], states: g.states[:0], table: g.table,
		parents: g.parents[:0], ends: g.ends[:0], idle: g.idle[:0], edges: g.edges[:0],
	}
	g.rehash(256)
}

func (g *graph) count() int { return len(g.parents) }

// bytes is a bound on the memory in use, with room for growing slices and for
// the search for livelocks.
func (g *graph) bytes() uint64 {
	const perState, perSnapshot = 12 + 16 + 28, 96
	return uint64(2 * (g.count()*(4*g.n+8*g.counts+perState) + 8*len(g.edges) + 2*g.snapshotBytes + perSnapshot*len(g.snapshots)))
}

func (g *graph) state(v uint32) []uint32 { return g.states[int(v)*g.n:][:g.n] }

func (g *graph) totalsOf(v uint32) []int64 { return g.totals[int(v)*g.counts:][:g.counts] }

// edgesOf returns nothing for a state that has not been expanded.
func (g *graph) edgesOf(v uint32) []edge {
	switch {
	case int(v) >= len(g.ends):
		return nil
	case v == 0:
		return g.edges[:g.ends[0]]
	}
	return g.edges[g.ends[v-1]:g.ends[v]]
}

func (g *graph) number(snapshot []byte) uint32 {
	k, known := g.numbers[string(snapshot)]
	if !known {
		k = uint32(len(g.snapshots))
		g.numbers[string(snapshot)], g.snapshots = k, append(g.snapshots, slices.Clone(snapshot))
		g.snapshotBytes += len(snapshot)
	}
	return k
}

// add returns the number of a state, which it stores if it is new.
func (g *graph) add(state []uint32, totals []int64, parent uint32) uint32 {
	at := g.find(state, totals)
	if *at != 0 {
		return *at - 1
	}
	g.states, g.totals, g.parents = append(g.states, state...), append(g.totals, totals...), append(g.parents, parent)
	if *at = uint32(g.count()); 2*g.count() > len(g.table) {
		g.rehash(2 * len(g.table))
	}
	return uint32(g.count() - 1)
}

func (g *graph) find(state []uint32, totals []int64) *uint32 {
	var h uint64
	for _, k := range state {
		h = (h + uint64(k)) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	for k := 0; g.withTotals && k < len(totals); k++ {
		h = action.Mix(h + uint64(totals[k]))
	}
	for ; ; h++ {
		at := &g.table[h&uint64(len(g.table)-1)]
		if *at == 0 || slices.Equal(g.state(*at-1), state) && (!g.withTotals || slices.Equal(g.totalsOf(*at-1), totals)) {
			return at
		}
	}
}

func (g *graph) rehash(size int) {
	g.table = slices.Grow(g.table[:0], size)[:size]
	clear(g.table)
	for v := range uint32(g.count()) {
		*g.find(g.state(v), g.totalsOf(v)) = v + 1
	}
}

// path returns a shortest way from a start to v.
func (g *graph) path(v uint32) (path []edge) {
	for ; v != g.parents[v]; v = g.parents[v] {
		edges := g.edgesOf(g.parents[v])
		path = append(path, edges[slices.IndexFunc(edges, func(e edge) bool { return e.to == v })])
	}
	slices.Reverse(path)
	return path
}
