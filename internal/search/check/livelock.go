package check

import (
	"math"
	"slices"
)

// A scheduler chooses particles, and chance chooses coins. The scheduler can
// prevent the end for ever exactly if it can reach a fair end component: a set of
// states, with choices in them of which no outcome leaves the set, such that those
// choices connect it strongly and every particle either makes one of them or has
// nothing to do in one of the states. Any loop that some coin can leave is left
// in the end, and one that starves a particle is not fair.

// livelock returns the first state in a fair end component, the size of that
// component, and a fair way round in it. The size is 0 if there is none.
func (g *graph) livelock() (entry uint32, size int, loop []edge) {
	c := &components{graph: g, of: make([]uint32, g.count()), low: make([]uint32, g.count())}
	inside := make([]uint32, len(g.ends))
	for v := range inside {
		inside[v] = uint32(v)
	}
	// Dropping a choice may split a component, so go on until nothing changes.
	for dropped := true; dropped; {
		c.find(inside)
		dropped = false
		inside = slices.DeleteFunc(inside, func(v uint32) bool {
			some, stays := c.dropLeaving(v)
			dropped = dropped || some
			return !stays
		})
	}
	served, sizes := map[uint32]uint32{}, map[uint32]int{}
	for _, v := range inside {
		sizes[c.of[v]]++
		served[c.of[v]] |= g.idle[v]
		for _, e := range g.edgesOf(v) {
			if e.flags&leaves == 0 {
				served[c.of[v]] |= 1 << e.particle
			}
		}
	}
	for _, v := range inside {
		if served[c.of[v]] == 1<<g.n-1 {
			return v, sizes[c.of[v]], g.fairLoop(v)
		}
	}
	return 0, 0, nil
}

// components finds the strongly connected components under the edges that do not leave.
type components struct {
	*graph
	// of is a state's number in the depth-first order, and then that of its component's root.
	of, low []uint32
}

const closed = math.MaxUint32 // in low: the state's component is known

// find is Tarjan's algorithm, without recursion.
func (c *components) find(roots []uint32) {
	type frame struct{ v, next uint32 }
	var calls []frame
	var open []uint32
	var count uint32
	enter := func(v uint32) {
		count++
		c.of[v], c.low[v], calls, open = count, count, append(calls, frame{v, 0}), append(open, v)
	}
	clear(c.of)
	for _, root := range roots {
		if c.of[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			f := &calls[len(calls)-1]
			if edges := c.edgesOf(f.v); int(f.next) < len(edges) {
				if e := edges[f.next]; e.flags&leaves != 0 {
					f.next++
				} else if c.of[e.to] == 0 {
					enter(e.to) // and look at this edge again afterwards
				} else {
					c.low[f.v] = min(c.low[f.v], c.low[e.to])
					f.next++
				}
				continue
			}
			v := f.v
			calls = calls[:len(calls)-1]
			for c.low[v] == c.of[v] {
				u := open[len(open)-1]
				c.of[u], c.low[u], open = c.of[v], closed, open[:len(open)-1]
			}
		}
	}
}

// dropLeaving marks the choices of v with an outcome in another component. It
// reports whether that took an edge out of the component, and whether any choice stays.
func (c *components) dropLeaving(v uint32) (dropped, stays bool) {
	for rest := c.edgesOf(v); len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].flags&opens == 0 {
			size++
		}
		choice := rest[:size]
		rest = rest[size:]
		if !slices.ContainsFunc(choice, func(e edge) bool { return e.flags&leaves != 0 || c.of[e.to] != c.of[v] }) {
			stays = true
			continue
		}
		for k, e := range choice {
			dropped = dropped || e.flags&leaves == 0 && c.of[e.to] == c.of[v]
			choice[k].flags |= leaves
		}
	}
	return dropped, stays
}

// fairLoop returns a way from entry back to it on which every particle has a turn.
func (g *graph) fairLoop(entry uint32) (loop []edge) {
	at, served := entry, g.idle[entry]
	follow := func(wanted func(edge) bool) {
		for _, e := range g.way(at, wanted) {
			loop, at, served = append(loop, e), e.to, served|1<<e.particle|g.idle[e.to]
		}
	}
	for served != 1<<g.n-1 {
		follow(func(e edge) bool { return (1<<e.particle|g.idle[e.to])&^served != 0 })
	}
	if at != entry || len(loop) == 0 {
		follow(func(e edge) bool { return e.to == entry })
	}
	return loop
}

// way returns a shortest way within from's end component that ends with a wanted edge.
func (g *graph) way(from uint32, wanted func(edge) bool) (way []edge) {
	type arrival struct {
		from uint32
		by   edge
	}
	arrivals := map[uint32]arrival{from: {}}
	for queue := []uint32{from}; ; queue = queue[1:] {
		for _, e := range g.edgesOf(queue[0]) {
			if e.flags&leaves != 0 {
				continue
			}
			if wanted(e) {
				way = []edge{e}
				for v := queue[0]; v != from; v = arrivals[v].from {
					way = append(way, arrivals[v].by)
				}
				slices.Reverse(way)
				return way
			}
			if _, seen := arrivals[e.to]; !seen {
				arrivals[e.to], queue = arrival{queue[0], e}, append(queue, e.to)
			}
		}
	}
}
