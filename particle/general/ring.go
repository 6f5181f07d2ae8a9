package general

import "github.com/amoebot-emu/amoebot/particle"

// Ring is an election that always halts, and so must fail on large rings. Each
// particle draws a ticket, and leads if it hears of no higher one within a fixed
// distance. More bits or a longer reach only move the size at which two
// particles, too far apart to hear of each other, both lead.
var Ring = particle.Define(particle.Rules[holder, notice]{
	Name:    "ring-election",
	Summary: "FAILS ON PURPOSE: a halting election that yields several leaders as a ring grows (section 2; --shape cycle)",
	Act:     actOnRing,
	State: func(m holder) string {
		if m.candidate() {
			return "candidate"
		}
		return "withdrawn"
	},
	Candidate: holder.candidate,
	Look:      particle.Look[holder, notice]{States: []string{"candidate", "withdrawn"}},
	General:   true,
})

const (
	ticketBits = 8
	reach      = 16
)

// notice tells the neighbours the highest ticket that a particle has heard of.
// That takes in every particle fewer than Step bonds away.
type notice struct{ Step, Highest uint8 }

type holder struct {
	Ticket uint8
	Heard  notice
}

func (m holder) candidate() bool { return m.Heard.Highest == m.Ticket }

func actOnRing(p particle.Particle[holder, notice]) {
	m := p.Memory()
	next := notice{m.Heard.Step + 1, m.Heard.Highest}
	if m.Heard.Step == 0 {
		for range ticketBits {
			if m.Ticket <<= 1; p.Coin() {
				m.Ticket++
			}
		}
		p.Note("draws ticket %d", m.Ticket)
		next.Highest = m.Ticket
	}
	for port := range p.Ports() {
		theirs := p.Theirs(port)
		if p.Bonded(port) && theirs.Step < m.Heard.Step {
			return
		}
		next.Highest = max(next.Highest, theirs.Highest)
	}
	m.Heard = next
	for port := range p.Ports() {
		if p.Bonded(port) {
			p.SetMine(port, next)
		}
	}
	switch {
	case next.Step <= reach:
	case m.candidate():
		p.Note("has heard of no ticket above its own within %d bonds, and leads", reach)
		p.Lead()
	default:
		p.Halt()
	}
}
