package main

import "github.com/amoebot-emu/amoebot/particle"

// colour is a particle's whole memory.
type colour uint8

const (
	blank colour = iota
	first
	second
	third
)

func (c colour) String() string { return [...]string{"blank", "colour 1", "colour 2", "colour 3"}[c] }

// offer is the slot on each port: a particle's colour, and that of the node beyond.
type offer struct{ Mine, Yours colour }

type self = particle.Particle[colour, offer]

func act(p self) {
	if p.Leader() {
		paint(p, first, 0, second)
		return
	}
	for port := range p.Ports() {
		if o := p.Theirs(port); o.Yours != blank {
			paint(p, o.Yours, port, o.Mine)
			return
		}
	}
}

// paint colours p. Its neighbours get the other two colours in turn, starting at port.
func paint(p self, own colour, port particle.Port, beyond colour) {
	p.Note("takes %v", own)
	*p.Memory() = own
	for k := range 6 {
		p.SetMine(port.Turn(k), offer{Mine: own, Yours: beyond})
		beyond = first + second + third - own - beyond
	}
	p.Halt()
}
