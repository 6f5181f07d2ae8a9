package hexagon

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/forest"
	"github.com/amoebot-emu/amoebot/topology"
)

type system = particle.System[forest.Memory, forest.Flags]

// outermost returns the greatest distance of a particle from the leader, and the
// nodes of the particles at that distance.
func outermost(s system) (r int, ring map[topology.Node]bool) {
	var centre topology.Node
	for i := range s.N() {
		if s.Leader(i) {
			centre = s.Place(i).Head
		}
	}
	ring = map[topology.Node]bool{}
	for i := range s.N() {
		at := s.Place(i).Head
		x, y := int(at.X)-int(centre.X), int(at.Y)-int(centre.Y)
		d := max(x, -x, y, -y, x+y, -x-y)
		if d > r {
			r = d
			clear(ring)
		}
		if d == r {
			ring[at] = true
		}
	}
	return r, ring
}

func radius(s system) float64 {
	r, _ := outermost(s)
	return float64(r)
}

// isHexagon holds if all particles are contracted, and fill the rings round the
// leader but for the outermost, where they form one arc.
func isHexagon(s system) *particle.Violation {
	for i := range s.N() {
		if s.Place(i).Expanded() {
			return particle.Violated([]int{i}, "particle %d ends expanded", i)
		}
	}
	r, ring := outermost(s)
	if inside, nodes := s.N()-len(ring), 3*r*(r-1)+1; r > 0 && inside != nodes {
		return particle.Violated(nil, "ring %d is begun, but the %d nodes inside it hold only %d particles", r, nodes, inside)
	}
	arcs := len(ring) // less one for each bond along the ring
	for at := range ring {
		for d := range topology.Dir(3) {
			if ring[at.Step(d)] {
				arcs--
			}
		}
	}
	if arcs > 1 {
		return particle.Violated(nil, "ring %d, the outermost, is in %d pieces", r, arcs)
	}
	return nil
}
