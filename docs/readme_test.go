package docs

import "github.com/amoebot-emu/amoebot/particle"

// The README shows this algorithm, and TestTheReadmeShowsThisAlgorithm keeps the two alike.

// Each particle takes a seat, unless a neighbour shows that it has one.
var seats = particle.Define(particle.Rules[bool, bool]{
	Name: "seats",
	Act: func(p particle.Particle[bool, bool]) {
		p.Halt()
		for port := range p.Ports() {
			if p.Theirs(port) {
				return
			}
		}
		*p.Memory() = true
		for port := range p.Ports() {
			if p.Bonded(port) {
				p.SetMine(port, true)
			}
		}
	},
	Invariants: []particle.Invariant[bool, bool]{{Name: "apart", Check: seatsAreApart}},
})

func seatsAreApart(s particle.System[bool, bool], i int) *particle.Violation {
	for port := range particle.Port(6) {
		if j, _, bonded := s.Neighbour(i, port); bonded && s.Memory(i) && s.Memory(j) {
			return particle.Violated([]int{i, j}, "neighbours %d and %d both have a seat", i, j)
		}
	}
	return nil
}
