// Package erosion is a deterministic leader election for shapes without holes.
//
// A candidate withdraws when it has one to five candidate neighbours and they are
// contiguous. The remaining candidates are then still connected and have no hole,
// so one of them can withdraw next, and the last one leads. Only the order of
// the atomic actions breaks symmetry.
package erosion

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

// Algorithm elects one leader, whose broadcast then halts every particle. Use
// [particle.Then] to go on with another algorithm instead.
var Algorithm = particle.Define(rules())

// status is both a particle's memory and what it shows on each port.
type status struct{ Withdrawn bool }

func rules() particle.Rules[status, status] {
	return particle.Rules[status, status]{
		Name:    "erosion",
		Summary: "elect a leader without coins, on a shape without holes",
		Act:     erode,
		State: func(m status) string {
			if m.Withdrawn {
				return "withdrawn"
			}
			return "candidate"
		},
		Candidate: func(m status) bool { return !m.Withdrawn },
		Accepts:   withoutHoles,
		Look:      particle.Look[status, status]{States: []string{"candidate", "withdrawn"}},
	}
}

func erode(p particle.Particle[status, status]) {
	candidate := func(i particle.Port) bool { return p.Bonded(i) && !p.Theirs(i).Withdrawn }
	runs := 0 // of candidates round the particle; none if all six neighbours are alike
	for i := range p.Ports() {
		if candidate(i) && !candidate(i.Turn(1)) {
			runs++
		}
	}
	switch {
	case runs == 1:
		p.Note("withdraws")
		p.Memory().Withdrawn = true
		for i := range p.Ports() {
			p.SetMine(i, status{Withdrawn: true})
		}
		p.Halt()
	case runs == 0 && !candidate(0):
		p.Note("is the last candidate, and leads")
		p.Lead()
	}
}

func withoutHoles(s topology.Shape) error {
	if b := s.Boundaries(); len(b) > 1 {
		return fmt.Errorf("it has a hole beside %v, and a ring of candidates round a hole never erodes", b[1].Agents[0].Node)
	}
	return nil
}
