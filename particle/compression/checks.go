package compression

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

type system = particle.System[memory, blank]

// occupied reports whether a particle counts as being at an offset from i's head.
// An expanded one counts at its tail, since its step is not yet decided.
func occupied(s system, i int, offset topology.Node) bool {
	_, what := s.Near(i, offset)
	return what == particle.Contracted || what == particle.Tail
}

// noHole looks only at the two nodes of a step. A particle that touches k separate
// arcs of others adds 1 - k to the Euler characteristic, which is components less
// holes. So a connected shape gets no hole if k is the same before and after.
func noHole(s system, acted int) *particle.Violation {
	m := s.Memory(acted)
	if m.Last != stepped {
		return nil
	}
	var head topology.Node
	before, after := arcs(s, acted, head.Step(s.Direction(acted, m.From))), arcs(s, acted, head)
	if before == after {
		return nil
	}
	return particle.Violated([]int{acted}, "the step of particle %d makes a hole or splits the shape: its neighbours formed %d arcs, and now form %d", acted, before, after)
}

// arcs counts the runs of particles other than i round an offset from its head.
func arcs(s system, i int, centre topology.Node) (count int) {
	var taken [6]bool
	for d := range topology.Dir(6) {
		at := centre.Step(d)
		taken[d] = at != topology.Node{} && occupied(s, i, at)
	}
	for d, here := range taken {
		if here && !taken[(d+1)%6] {
			count++
		}
	}
	return count
}

// perimeter is the length of the walk round a shape without holes: 3n - 3 - edges.
func perimeter(s system) float64 {
	edges := 0
	for i := range s.N() {
		at := tail(s, i)
		for d := range topology.Dir(3) { // each edge from one of its ends
			if occupied(s, i, at.Step(d)) {
				edges++
			}
		}
	}
	return float64(3*s.N() - 3 - edges)
}

// tail returns the offset of i's tail from its head.
func tail(s system, i int) (offset topology.Node) {
	for d := range topology.Dir(6) {
		if j, _ := s.Near(i, offset.Step(d)); j == i {
			return offset.Step(d)
		}
	}
	return offset
}
