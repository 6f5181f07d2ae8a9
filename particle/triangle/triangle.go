// Package triangle forms a triangle: the spanning forest of line formation, with
// the line coiled so that it adds a row to each of the three sides in turn. Unless
// n is 1, 3, 6, 10, …, the last row stops short.
package triangle

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/forest"
)

// Algorithm elects a leader, and forms a triangle round it.
var Algorithm = particle.Then(election.Algorithm, particle.Define(rules()))

func rules() particle.Rules[forest.Memory, forest.Flags] {
	r := forest.Rules("triangle", "elect a leader, then form a triangle round it", forest.Growth{First: []particle.Port{0}, Next: coil})
	r.Goals = []particle.Goal[forest.Memory, forest.Flags]{{Name: "triangle", Check: isTriangle}}
	r.Metrics = []particle.Metric[forest.Memory, forest.Flags]{{Name: "side", Measure: side}}
	r.IfExpanded = particle.ContractFirst
	return r
}

// coil goes straight on while the shape is beside the line. The first particle
// past a corner has nothing beside it, and turns back along the next side.
func coil(p forest.Particle, from particle.Port) particle.Port {
	if beside := from.Turn(-1); !p.Theirs(beside).Retired {
		return beside
	}
	return from.Turn(3)
}
