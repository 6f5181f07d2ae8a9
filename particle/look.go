package particle

import "github.com/amoebot-emu/amoebot/internal/core/action"

// Look says how the viewer draws an algorithm. Every field is optional, and none
// affects a run. Without a Look, particles are coloured by state and each slot
// that is not zero gets a mark.
type Look[M, S comparable] struct {
	// States, Phases and Kinds list the values of Rules.State, Agent.Phase and
	// Token.Kind. They fix the order and the colours of the legend.
	States, Phases, Kinds []string

	// Agents returns a particle's agents on the boundary cycles.
	Agents func(m M) []Agent
	// AgentsAt takes the place of Agents where they are not in the memory. It may
	// look at particle i, and at its neighbours' slots that face it.
	AgentsAt func(s System[M, S], i int) []Agent
	// Tokens returns the tokens in a slot that is not zero.
	Tokens func(s S) []Token
	// Arrow names the pointer, such as "parent", that a particle with memory m
	// has on port, where its slot is s. It returns "" if there is none.
	Arrow func(m M, port Port, s S) string
}

// Agent is a particle's part in one boundary cycle, as the viewer draws it: in
// the empty region that lies clockwise from Pred to Succ.
type Agent struct {
	Pred, Succ Port
	Phase      string // a candidate's subphase; "" if the agent is no candidate
}

// Token is a token on a bond, as the viewer draws it.
type Token struct {
	Kind    string
	Value   string // what it carries, in a few characters; may be ""
	Inbound bool   // it travels towards the slot's owner, not away from it
}

func (l Look[M, S]) erase() action.Look {
	out := action.Look{States: l.States, Phases: l.Phases, Kinds: l.Kinds}
	if l.Agents != nil && l.AgentsAt == nil {
		l.AgentsAt = func(s System[M, S], i int) []Agent { return l.Agents(s.Memory(i)) }
	}
	if l.AgentsAt != nil {
		out.Agents = func(s action.System, at action.Offsets, i int) (agents []action.Agent) {
			for _, a := range l.AgentsAt(System[M, S]{s, at}, i) {
				agents = append(agents, action.Agent{Pred: uint8(a.Pred), Succ: uint8(a.Succ), Phase: a.Phase})
			}
			return agents
		}
	}
	if l.Tokens != nil {
		out.Tokens = func(slot []byte) (tokens []action.Token) {
			var zero S
			if s := action.Decode[S](slot, 0); s != zero {
				for _, t := range l.Tokens(s) {
					tokens = append(tokens, action.Token(t))
				}
			}
			return tokens
		}
	}
	if l.Arrow != nil {
		out.Arrow = func(m []byte, port uint8, slot []byte) string {
			return l.Arrow(action.Decode[M](m, 0), Port(port), action.Decode[S](slot, 0))
		}
	}
	return out
}
