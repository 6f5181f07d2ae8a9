// Package hexagon forms a hexagon round the leader: the spanning forest of line
// formation, with the line coiled into a spiral. Unless n is 1, 7, 19, 37, …, the
// outermost ring is one unbroken arc.
package hexagon

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/forest"
)

// Algorithm elects a leader, and forms a hexagon round it.
var Algorithm = particle.Then(election.Algorithm, particle.Define(rules()))

func rules() particle.Rules[forest.Memory, forest.Flags] {
	r := forest.Rules("hexagon", "elect a leader, then form a hexagon round it", forest.Growth{First: []particle.Port{0}, Next: coil})
	r.Goals = []particle.Goal[forest.Memory, forest.Flags]{{Name: "hexagon", Check: isHexagon}}
	r.Metrics = []particle.Metric[forest.Memory, forest.Flags]{{Name: "radius", Measure: radius}}
	r.IfExpanded = particle.ContractFirst
	return r
}

// coil keeps the line against the shape. It grows towards the roots that are
// coming, which saves them the way round each particle that has just retired.
func coil(p forest.Particle, from particle.Port) particle.Port { return forest.Round(p, from, -1) }
