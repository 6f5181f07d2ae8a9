// Package line is the line formation of section 4 of Daymude et al., "Leader
// Election and Shape Formation with Self-Organizing Programmable Matter". Package
// forest holds Algorithm 3, but for the two choices that make the line straight.
package line

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/forest"
)

// Algorithm elects a leader, and forms a straight line through it.
var Algorithm = particle.Then(election.Algorithm, particle.Define(rules()))

type (
	memory = forest.Memory
	flags  = forest.Flags
)

func rules() particle.Rules[memory, flags] {
	r := forest.Rules("line", "elect a leader, then form a straight line (section 4)", forest.Growth{
		// The leader sets linedir on two opposite edges.
		First: []particle.Port{0, 3},
		// CheckRetire sets it on the edge opposite the one on which it found it.
		Next: func(_ forest.Particle, i particle.Port) particle.Port { return i.Turn(3) },
	})
	r.Goals = []particle.Goal[memory, flags]{{Name: "straight-line", Check: straightLine}}
	r.IfExpanded = particle.ContractFirst
	return r
}
