package action

import (
	"fmt"
	"slices"
)

// Look says how a program's particles are drawn; particle.Look documents the
// fields. Any function may be nil, which leaves that part to the picture's defaults.
type Look struct {
	States, Phases, Kinds []string

	Agents func(s System, at Offsets, i int) []Agent
	Tokens func(slot []byte) []Token
	Arrow  func(memory []byte, port uint8, slot []byte) string
}

// Agent is particle.Agent.
type Agent struct {
	Pred, Succ uint8
	Phase      string
}

// Token is particle.Token.
type Token struct {
	Kind, Value string
	Inbound     bool
}

// then returns the look of a program of two stages, whose parts lie at the given offsets.
func (l Look) then(next Look, firstAt, nextAt Offsets) Look {
	stage := func(m []byte) (*Look, Offsets) {
		if Informed(m) {
			return &next, nextAt
		}
		return &l, firstAt
	}
	out := Look{States: union(l.States, next.States), Phases: union(l.Phases, next.Phases), Kinds: union(l.Kinds, next.Kinds)}
	if l.Agents != nil || next.Agents != nil {
		out.Agents = func(s System, base Offsets, i int) []Agent {
			if look, at := stage(s.Memory(i)[base.Memory:]); look.Agents != nil {
				return look.Agents(s, base.plus(at), i)
			}
			return nil
		}
	}
	if l.Arrow != nil || next.Arrow != nil {
		out.Arrow = func(m []byte, port uint8, slot []byte) string {
			if look, at := stage(m); look.Arrow != nil {
				return look.Arrow(m[at.Memory:], port, slot[at.Slot:])
			}
			return ""
		}
	}
	if l.Tokens != nil || next.Tokens != nil {
		// Neighbours write slots too, so a slot can hold tokens of both stages.
		out.Tokens = func(slot []byte) (tokens []Token) {
			if l.Tokens != nil {
				tokens = l.Tokens(slot[firstAt.Slot:])
			}
			if next.Tokens != nil {
				tokens = append(tokens, next.Tokens(slot[nextAt.Slot:])...)
			}
			return tokens
		}
	}
	return out
}

func union(a, b []string) []string { return unionBy(a, b, func(s string) string { return s }) }

// unionBy returns a, followed by those of b that have a new name.
func unionBy[T any](a, b []T, name func(T) string) []T {
	out := slices.Clone(a)
	for _, v := range b {
		if !slices.ContainsFunc(out, func(w T) bool { return name(w) == name(v) }) {
			out = append(out, v)
		}
	}
	return out
}

// The functions that only name and draw decide nothing, so a panic in one is a
// warning, and leaves its part blank.
func (p *Program) draw(function string, call func()) {
	if panicked := p.Watch.Do(function, call); panicked != nil {
		p.Watch.Warn(function+panicked.Site, panicked.Error()+"; what it should name or draw is left blank")
	}
}

// StateOf names a particle's state for people.
func (p *Program) StateOf(memory []byte, leader bool) (state string) {
	if leader {
		return "leader"
	}
	p.draw("State", func() { state = p.State(memory) })
	return state
}

// DrawsAsCandidate reports whether a picture shows a particle as a candidate.
func (p *Program) DrawsAsCandidate(memory []byte) (is bool) {
	if p.Candidate != nil {
		p.draw("Candidate", func() { is = p.Candidate(memory) })
	}
	return is
}

// Leading reports whether particle i is the leader, for good or for now.
func (p *Program) Leading(s System, i int) bool {
	leads := s.Self(i).Leader
	if p.Leads != nil {
		p.draw("Leads", func() { leads = p.Leads(s, Offsets{}, i) })
	}
	return leads
}

// AgentsOf returns the agents to draw for particle i.
func (p *Program) AgentsOf(s System, i int) (agents []Agent) {
	if p.Look.Agents != nil {
		p.draw("Look.Agents", func() { agents = p.Look.Agents(s, Offsets{}, i) })
	}
	return slices.DeleteFunc(agents, func(a Agent) bool {
		port := max(a.Pred, a.Succ)
		if port >= Ports {
			p.Watch.Warn("agent", fmt.Sprintf("Look.Agents names port %d, which does not exist; that agent is not drawn", port))
		}
		return port >= Ports
	})
}

// TokensIn returns the tokens to draw for a slot.
func (p *Program) TokensIn(slot []byte) (tokens []Token) {
	if p.Look.Tokens != nil {
		p.draw("Look.Tokens", func() { tokens = p.Look.Tokens(slot) })
	}
	return tokens
}

// ArrowOf names the pointer to draw on a port, or returns "".
func (p *Program) ArrowOf(memory []byte, port uint8, slot []byte) (arrow string) {
	if p.Look.Arrow != nil {
		p.draw("Look.Arrow", func() { arrow = p.Look.Arrow(memory, port, slot) })
	}
	return arrow
}
