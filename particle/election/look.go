package election

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
)

var look = particle.Look[memory, edge]{
	States: []string{"candidate", "withdrawn", "interior"},
	Phases: []string{compare.String(), flip.String(), solitude.String(), boundaryTest.String(), handOver.String()},
	Kinds: []string{"starting", "passive cover", "active cover", "final cleaning", "candidacy",
		"confirmation", "tails", "tails reply", "activation", "matching", "angle"},
	Agents: agentsToDraw,
	Tokens: tokensToDraw,
}

func agentsToDraw(m memory) (agents []particle.Agent) {
	for _, a := range m.Agents {
		drawn := particle.Agent{Pred: a.Pred, Succ: a.Succ}
		switch a.Phase {
		case absent:
			continue
		case withdrawn:
		case heads, tails:
			drawn.Phase = flip.String()
		case elected:
			drawn.Phase = boundaryTest.String()
		default:
			drawn.Phase = a.Phase.String()
		}
		agents = append(agents, drawn)
	}
	return agents
}

// tokensToDraw lists an edge's tokens. Its slot is the predecessor's, so those
// that travel backward are inbound.
func tokensToDraw(e edge) (tokens []particle.Token) {
	add := func(kind, value string, backward bool) {
		tokens = append(tokens, particle.Token{Kind: kind, Value: value, Inbound: backward})
	}
	for i, l := range []lane{e.Forward, e.Backward} {
		for _, k := range l {
			switch k.Kind {
			case none:
			case finalCleaning:
				add(k.Kind.String(), [...]string{shorter: "shorter", equal: "equal", longer: "longer"}[k.Sum], false)
			case angle:
				add(k.Kind.String(), fmt.Sprint(k.Sum), false)
			default:
				add(k.Kind.String(), "", i == 1)
			}
		}
	}
	for i, c := range []covers{e.PassiveCover, e.ActiveCover} {
		kind := [...]string{"passive cover", "active cover"}[i]
		if c.Count > 0 {
			add(kind, fmt.Sprintf("×%d", c.Count), true)
		}
		if c.Final {
			add(kind, "final", true)
		}
	}
	for i, v := range []vector{e.MatchForward, e.MatchBackward} {
		if v != (vector{}) {
			add("matching", fmt.Sprintf("%d,%d", v.X, v.Y), i == 1)
		}
	}
	if pass := e.Activation.Pass; pass > 0 {
		add("activation", fmt.Sprintf("pass %d", pass), pass%2 == 0)
	}
	return tokens
}
