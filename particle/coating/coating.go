// Package coating is the algorithm of Derakhshandeh, Gmyr, Richa, Scheideler,
// Strothmann and Tzur-David, "Infinite Object Coating in the Amoebot Model" (2014),
// with complaint tokens as in AmoebotSim. Particles beside the object are the roots
// of a spanning forest. They move along the surface only while followers complain.
//
// It departs from the plain complaint rules in two points, without which a follower
// can wait for ever at an expanded root's head: such a root complains too, and only
// a child at its tail keeps it from contracting. It departs from the paper in that
// the object is finite. The manual has the details.
package coating

import "github.com/amoebot-emu/amoebot/particle"

// Algorithm spreads the particles over an object, until each of them touches it.
var Algorithm = particle.Define(rules())

// state is a particle's whole memory.
type state uint8

const (
	idle state = iota
	follower
	root
)

var states = []string{"idle", "follower", "root"}

func (s state) String() string { return states[s] }

// flags are what a particle shows on a port.
type flags struct {
	State  state
	Parent bool // this port leads to its parent
	// Complaint is on the port that faces back along the surface, where the root
	// behind can both see it and put one.
	Complaint bool
}

type self = particle.Particle[state, flags]

func rules() particle.Rules[state, flags] {
	return particle.Rules[state, flags]{
		Name:    "coating",
		Summary: "spread over an object until every particle touches it",
		Ending:  particle.Rests,
		Objects: particle.NeedsObjects,
		Act:     act,
		Moved:   moved,
		State:   state.String,
		Invariants: []particle.Invariant[state, flags]{
			{Name: "no-narrow-gap", Check: noNarrowGap},
			{Name: "roots-on-surface", Check: rootOnSurface},
			{Name: "no-orphan", Check: noOrphan},
		},
		Goals:   []particle.Goal[state, flags]{{Name: "all-touch", Check: allTouch}},
		Metrics: []particle.Metric[state, flags]{{Name: "touching", Measure: touching}},
		Look:    particle.Look[state, flags]{States: states, Kinds: []string{"complaint"}, Tokens: tokens, Arrow: arrow},
	}
}

func tokens(f flags) []particle.Token {
	if !f.Complaint {
		return nil
	}
	return []particle.Token{{Kind: "complaint", Inbound: true}}
}

func arrow(_ state, _ particle.Port, f flags) string {
	if !f.Parent {
		return ""
	}
	return "parent"
}
