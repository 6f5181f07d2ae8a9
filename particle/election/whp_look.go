package election

import (
	"slices"

	"github.com/amoebot-emu/amoebot/particle"
)

// whpLook draws the competition on top of what [Algorithm] shows.
var whpLook = particle.Look[whpMemory, whpEdge]{
	States: look.States,
	Phases: []string{compare.String(), competition.String(), solitude.String(), boundaryTest.String(), handOver.String()},
	Kinds: append(slices.DeleteFunc(slices.Clone(look.Kinds), func(k string) bool {
		return k == tailsToken.String() || k == tailsReply.String()
	}), "bit", "verdict"),
	Agents: func(m whpMemory) []particle.Agent {
		// The competition takes the place of the coin flip.
		for id := range m.Base.Agents {
			if a := &m.Base.Agents[id]; a.Phase == solitude && m.Players[id].playing() {
				a.Phase = flip
			}
		}
		agents := look.Agents(m.Base)
		for i := range agents {
			if agents[i].Phase == flip.String() {
				agents[i].Phase = competition.String()
			}
		}
		return agents
	},
	Tokens: func(e whpEdge) []particle.Token {
		tokens := look.Tokens(e.Base)
		for i, b := range []bit{e.Bits.Forward, e.Bits.Backward} {
			if b.verdict() {
				tokens = append(tokens, particle.Token{Kind: "verdict", Value: b.String(), Inbound: i == 1})
			} else if b != noBit {
				tokens = append(tokens, particle.Token{Kind: "bit", Value: b.String(), Inbound: i == 1})
			}
		}
		return tokens
	},
}
