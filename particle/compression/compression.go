// Package compression is the algorithm of Cannon, Daymude, Randall and Richa, "A
// Markov Chain Algorithm for Compression in Self-Organizing Particle Systems"
// (2016). Particles take random steps that keep the shape connected and free of
// holes, and prefer those that gain neighbours by the factor lambda for each.
//
// It departs from the paper in one point. There a particle notes as it expands
// whether a neighbour is expanded; here it asks as it contracts, which needs no
// look after a movement. The manual has the details.
package compression

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

// Algorithm gathers the particles if lambda is large, and spreads them if it is small.
var Algorithm = particle.Define(rules())

var lambda = particle.Param[float64]{
	Name: "lambda", Help: "the bias towards each further neighbour", Default: 4, Min: 0.001, Max: 1000,
}

// outcome is what a particle's last action came to.
type outcome uint8

const (
	stayed outcome = iota
	expanded
	stepped
)

var outcomes = []string{"stayed", "expanded", "stepped"}

func (o outcome) String() string { return outcomes[o] }

// memory is for the checks and the viewer. The rules never read it.
type memory struct {
	Last outcome
	From particle.Port // after a step, it leads to the node that was left
}

// blank is a slot: particles tell each other nothing.
type blank struct{}

type self = particle.Particle[memory, blank]

func rules() particle.Rules[memory, blank] {
	return particle.Rules[memory, blank]{
		Name:       "compression",
		Summary:    "gather by random steps that favour more neighbours",
		Ending:     particle.Endless,
		Params:     []particle.Parameter{lambda},
		Shape:      "line",
		Accepts:    holeFree,
		Act:        act,
		State:      func(m memory) string { return m.Last.String() },
		Invariants: []particle.Invariant[memory, blank]{{Name: "no-hole", Check: noHole}},
		Metrics:    []particle.Metric[memory, blank]{{Name: "perimeter", Measure: perimeter}},
		Look:       particle.Look[memory, blank]{States: outcomes},
	}
}

func holeFree(s topology.Shape) error {
	if holes := len(s.Boundaries()) - 1; holes > 0 {
		return fmt.Errorf("it must have no hole, and has %d", holes)
	}
	return nil
}
