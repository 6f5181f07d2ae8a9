package action

import "slices"

// Look says how a program's particles are drawn; particle.Look documents the
// fields. Any function may be nil, which leaves that part to the picture's defaults.
type Look struct {
	States, Phases, Kinds []string

	Agents func(memory []byte) []Agent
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
func (l Look) then(next Look, firstAt, nextAt Offsets, informed func(memory []byte) bool) Look {
	stage := func(m []byte) (*Look, Offsets) {
		if informed(m) {
			return &next, nextAt
		}
		return &l, firstAt
	}
	out := Look{States: union(l.States, next.States), Phases: union(l.Phases, next.Phases), Kinds: union(l.Kinds, next.Kinds)}
	if l.Agents != nil || next.Agents != nil {
		out.Agents = func(m []byte) []Agent {
			if look, at := stage(m); look.Agents != nil {
				return look.Agents(m[at.Memory:])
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

func union(a, b []string) []string {
	out := slices.Clone(a)
	for _, name := range b {
		if !slices.Contains(out, name) {
			out = append(out, name)
		}
	}
	return out
}
