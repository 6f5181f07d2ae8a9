package general

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

// Path elects one end of a simple path. The ends send each other random bits
// until two differ, and the end that drew the one leads.
var Path = particle.Define(particle.Rules[contender, lane]{
	Name:       "path-election",
	Summary:    "the two ends of a path elect a leader by exchanging random bits (section 2; --shape path)",
	Act:        actOnPath,
	State:      func(m contender) string { return m.Role.String() },
	Candidate:  func(m contender) bool { return m.Role <= end },
	Invariants: []particle.Invariant[contender, lane]{{Name: "leader-at-an-end", Check: leaderAtAnEnd}},
	Look: particle.Look[contender, lane]{
		States: []string{"new", "end", "relay", "beaten"}, Kinds: []string{"zero", "one"},
		Tokens: func(l lane) []particle.Token { return []particle.Token{{Kind: l.Bit.String()}} },
	},
	General:      true,
	Accepts:      isPath,
	AcceptsGraph: isPathGraph,
})

type role uint8

const (
	fresh role = iota
	end
	relay
	beaten
)

func (r role) String() string { return [...]string{"new", "end", "relay", "beaten"}[r] }

type bit uint8

const (
	noBit bit = iota
	zero
	one
)

func (b bit) String() string { return [...]string{"none", "zero", "one"}[b] }

type contender struct {
	Role role
	Sent bit // an end's bit that awaits its counterpart
}

// lane holds the bit that is leaving through a port, until the neighbour takes it.
type lane struct{ Bit bit }

type onPath = particle.Particle[contender, lane]

func actOnPath(p onPath) {
	var bonds [6]particle.Port
	degree := 0
	for port := range p.Ports() {
		if p.Bonded(port) {
			bonds[degree] = port
			degree++
		}
	}
	switch m := p.Memory(); {
	case degree == 0:
		p.Note("is alone, and leads")
		p.Lead()
	case degree > 1:
		m.Role = relay
		passOn(p, bonds[0], bonds[1])
		passOn(p, bonds[1], bonds[0])
	case m.Role != beaten:
		m.Role = end
		contend(p, bonds[0])
	}
}

func passOn(p onPath, from, to particle.Port) {
	if in := p.Theirs(from); in.Bit != noBit && p.Mine(to).Bit == noBit {
		p.Note("passes on a %v", in.Bit)
		p.SetMine(to, in)
		p.SetTheirs(from, lane{})
	}
}

// contend pairs the k-th bit of this end with the k-th of the other. Lanes keep
// their order, so both ends see the same pairs without counting them.
func contend(p onPath, port particle.Port) {
	m := p.Memory()
	if m.Sent == noBit && p.Mine(port).Bit == noBit {
		if m.Sent = zero; p.Coin() {
			m.Sent = one
		}
		p.Note("sends a %v", m.Sent)
		p.SetMine(port, lane{m.Sent})
	}
	theirs := p.Theirs(port).Bit
	if m.Sent == noBit || theirs == noBit {
		return
	}
	p.SetTheirs(port, lane{})
	switch {
	case m.Sent > theirs:
		p.Note("has a one against a zero, and leads")
		p.Lead()
	case m.Sent < theirs:
		p.Note("has a zero against a one, and withdraws")
		m.Role = beaten
	default:
		p.Note("has the same bit as the other end")
	}
	m.Sent = noBit
}

func leaderAtAnEnd(s particle.System[contender, lane], acted int) *particle.Violation {
	if !s.Leader(acted) {
		return nil
	}
	degree := 0
	for port := range particle.Port(6) {
		if _, _, bonded := s.Neighbour(acted, port); bonded {
			degree++
		}
	}
	if degree > 1 {
		return particle.Violated([]int{acted}, "the leader has %d neighbours", degree)
	}
	return nil
}

// isPath accepts the shapes whose bonds form a simple path.
func isPath(shape topology.Shape) error {
	occupied := make(map[topology.Node]bool, len(shape))
	for _, at := range shape {
		occupied[at.Head] = true
	}
	degrees := make([]int, len(shape))
	for i, at := range shape {
		for d := range topology.Dir(6) {
			if occupied[at.Head.Step(d)] {
				degrees[i]++
			}
		}
	}
	return hasPathDegrees(degrees)
}

func isPathGraph(g topology.Graph) error {
	degrees := make([]int, g.N)
	for _, e := range g.Edges {
		degrees[e.A]++
		degrees[e.B]++
	}
	return hasPathDegrees(degrees)
}

// hasPathDegrees tells a path from every other connected system.
func hasPathDegrees(degrees []int) error {
	hasEnd := false
	for i, degree := range degrees {
		if degree > 2 {
			return fmt.Errorf("it needs a simple path, such as --shape path, but particle %d has %d neighbours", i, degree)
		}
		hasEnd = hasEnd || degree < 2
	}
	if !hasEnd {
		return fmt.Errorf("it needs a simple path, such as --shape path, but these %d particles form a ring without ends", len(degrees))
	}
	return nil
}
