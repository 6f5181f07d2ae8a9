package check

import (
	"math"
	"slices"
)

// A scheduler chooses particles, and chance chooses coins. An unfair scheduler can
// prevent the end for ever exactly if it can reach an end component: a set of states,
// with choices in them of which no outcome leaves the set, such that those choices
// connect it strongly. Any loop that some coin can leave is left in the end. A fair
// scheduler needs a fair one, in which every particle either makes one of those choices
// or has nothing to do in one of the states.

// trap is an end component, with a way round in it.
type trap struct {
	entry uint32 // its first state
	size  int
	loop  []uint32 // edges
	// neglected has a bit for each particle that could act all the way round, and never does.
	neglected uint32
}

// livelockBytes is the most that livelock takes for a state: its marks, and a place on one of two stacks.
const livelockBytes = 1 + 8

// livelock returns the first trap, or nil. The graph takes no more states afterwards.
func (g *graph) livelock(fairness Fairness) *trap {
	c := &components{graph: g, marks: make([]uint8, g.count()), of: g.states.table[:g.count()], left: g.count()}
	// Dropping a choice may split a component, so go on until nothing changes.
	for dropped := true; dropped; {
		if c.peel(); c.left == 0 {
			return nil
		}
		c.find()
		dropped = false
		for v := range c.inside {
			dropped = c.dropLeaving(v) || dropped
		}
	}
	everyone := uint32(1)<<g.n - 1
	served := map[uint32]uint32{}
	for v := range c.inside {
		by := g.idle(v)
		for k, end := g.span(v); k < end; k++ {
			if e := g.edges.at(k); !e.is(leaves) {
				by |= 1 << e.particle()
			}
		}
		served[c.of[v]] |= by
	}
	var t *trap
	for v := range c.inside {
		if t == nil && (fairness == Unfair || served[c.of[v]] == everyone) {
			t = &trap{entry: v}
			t.goRound(g, fairness)
		}
		if t != nil && c.of[v] == c.of[t.entry] {
			t.size++
		}
	}
	return t
}

// components finds the strongly connected components under the edges that do not leave.
type components struct {
	*graph
	marks []uint8
	left  int // states that are not outside
	// of is the least number in the depth-first order that a state is known to reach, and
	// then that of its component. It borrows the table of states.
	of []uint32
}

const (
	outside = 1 << iota // the state is in no end component
	lowered             // it is not the first of its component
)

// inside yields the states that may yet be in an end component.
func (c *components) inside(yield func(uint32) bool) {
	for v, marks := range c.marks {
		if marks&outside == 0 && !yield(uint32(v)) {
			return
		}
	}
}

// choiceEnd returns the end of the choice that opens with edge k, and whether all its outcomes stay among the wanted states.
func (c *components) choiceEnd(k, end uint32, wanted func(uint32) bool) (_ uint32, stays bool) {
	for stays = true; ; {
		e := c.edges.at(k)
		stays = stays && !e.is(leaves) && wanted(e.to())
		if k++; k == end || c.edges.at(k).is(opens) {
			return k, stays
		}
	}
}

// peel puts outside each state in which every choice may lead outside. That is much
// quicker than find, and often leaves it nothing. Most edges lead to later states.
func (c *components) peel() {
	for before := math.MaxInt; c.left > 0 && before-c.left > c.left/64; {
		before = c.left
		for v := len(c.marks) - 1; v >= 0; v-- {
			if c.marks[v]&outside == 0 && !c.canStay(uint32(v)) {
				c.marks[v], c.left = outside, c.left-1
			}
		}
	}
}

func (c *components) canStay(v uint32) (stays bool) {
	for k, end := c.span(v); k < end; k++ {
		e := c.edges.at(k)
		if e.is(opens) {
			if stays {
				return true
			}
			stays = true
		}
		stays = stays && !e.is(leaves) && c.marks[e.to()]&outside == 0
	}
	return stays
}

// find is Tarjan's algorithm as Pearce has it, with one number a state, and without recursion.
// Components are numbered downwards from the top, so a finished one lowers nobody.
func (c *components) find() {
	type call struct{ v, next uint32 }
	var calls []call
	var open []uint32
	count, component := uint32(0), uint32(math.MaxUint32)
	enter := func(v uint32) {
		first, _ := c.span(v)
		count++
		c.of[v], c.marks[v], calls = count, 0, append(calls, call{v, first})
	}
	clear(c.of)
	for root := range c.inside {
		if c.of[root] == 0 {
			enter(root)
		}
	descend:
		for len(calls) > 0 {
			f := &calls[len(calls)-1]
			v := f.v
			for end := *c.ends.at(v); f.next < end; f.next++ {
				switch e := c.edges.at(f.next); {
				case e.is(leaves) || c.marks[e.to()]&outside != 0:
				case c.of[e.to()] == 0:
					enter(e.to()) // and look at this edge again afterwards
					continue descend
				case c.of[e.to()] < c.of[v]:
					c.of[v], c.marks[v] = c.of[e.to()], lowered
				}
			}
			if calls = calls[:len(calls)-1]; c.marks[v] == lowered {
				open = append(open, v)
				continue
			}
			for ; len(open) > 0 && c.of[open[len(open)-1]] >= c.of[v]; open = open[:len(open)-1] {
				c.of[open[len(open)-1]] = component
			}
			c.of[v], component = component, component-1
		}
	}
}

// dropLeaving marks the choices of v with an outcome in another component, and puts v outside
// if none stays. It reports whether that took an edge out of the component.
func (c *components) dropLeaving(v uint32) (dropped bool) {
	within, some := func(u uint32) bool { return c.of[u] == c.of[v] }, false
	for k, end := c.span(v); k < end; {
		next, stays := c.choiceEnd(k, end, within)
		for ; k < next && !stays; k++ {
			e := c.edges.at(k)
			dropped = dropped || !e.is(leaves) && within(e.to())
			e.label |= leaves
		}
		k, some = next, some || stays
	}
	if !some {
		c.marks[v], c.left = outside, c.left-1
	}
	return dropped
}

// goRound finds a way from the entry back to it, on which a fair scheduler gives every particle a turn.
func (t *trap) goRound(g *graph, fairness Fairness) {
	at := t.entry
	t.neglected = (1<<g.n - 1) &^ g.idle(at)
	serves := func(e *edge) uint32 { return 1<<e.particle() | g.idle(e.to()) }
	follow := func(wanted func(*edge) bool) {
		for _, k := range g.way(at, wanted) {
			e := g.edges.at(k)
			t.loop, t.neglected, at = append(t.loop, k), t.neglected&^serves(e), e.to()
		}
	}
	for fairness != Unfair && t.neglected != 0 {
		follow(func(e *edge) bool { return serves(e)&t.neglected != 0 })
	}
	if at != t.entry || len(t.loop) == 0 {
		follow(func(e *edge) bool { return e.to() == t.entry })
	}
}

// way returns the edges of a shortest way within from's end component that ends with a wanted one.
func (g *graph) way(from uint32, wanted func(*edge) bool) (way []uint32) {
	type arrival struct{ from, by uint32 }
	arrivals := map[uint32]arrival{from: {}}
	for queue := []uint32{from}; ; queue = queue[1:] {
		for k, end := g.span(queue[0]); k < end; k++ {
			e := g.edges.at(k)
			if e.is(leaves) {
				continue
			}
			if wanted(e) {
				way = []uint32{k}
				for v := queue[0]; v != from; v = arrivals[v].from {
					way = append(way, arrivals[v].by)
				}
				slices.Reverse(way)
				return way
			}
			if _, seen := arrivals[e.to()]; !seen {
				arrivals[e.to()], queue = arrival{queue[0], k}, append(queue, e.to())
			}
		}
	}
}
