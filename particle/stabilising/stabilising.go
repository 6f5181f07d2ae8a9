package stabilising

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
)

// Algorithm elects a leader on the outer boundary from any state, and again after any fault.
var Algorithm = particle.Define(rules(variant{}))

var start = particle.Param[string]{
	Name: "start", Help: "what the labels and waves are at first: drawn at random, or all zero",
	Default: "arbitrary", Choices: []string{"arbitrary", "empty"},
}

func rules(v variant) particle.Rules[struct{}, edge] {
	return particle.Rules[struct{}, edge]{
		Name:    "election-stabilising",
		Summary: "elect a leader from any state, and again after any fault (section 5)",
		Ending:  particle.Endless,
		Params:  []particle.Parameter{start},
		Init:    scramble,
		Act:     v.act,
		State:   func(struct{}) string { return "non-leader" },
		Leads:   leads,
		Lasting: []particle.Invariant[struct{}, edge]{{Name: "stays-stable", Check: cyclesStable}},
		Goals:   []particle.Goal[struct{}, edge]{{Name: "one-stable-leader", Check: oneStableLeader}},
		Metrics: []particle.Metric[struct{}, edge]{{Name: "candidates", Measure: candidates}, {Name: "leaders", Measure: leaders}},
		Look: particle.Look[struct{}, edge]{
			States:   []string{"non-leader"},
			Phases:   []string{chargeName(1), chargeName(2), chargeName(3), chargeName(4)},
			Kinds:    []string{"probe", ack.String(), yield.String()},
			AgentsAt: agentsToDraw,
			Tokens:   tokensToDraw,
		},
	}
}

// scramble fills the edges. No rule reads any other slot.
func scramble(p particle.Start[struct{}, edge]) {
	if start.Of(p) == "empty" {
		return
	}
	for a := range agentsOf(func(i particle.Port) bool { return p.Beyond(i) == particle.Contracted }) {
		p.SetMine(a.succ, edge{Label: uint8(p.Choose(labels)), Wave: wave(p.Choose(int(waves)))})
	}
}

func chargeName(charge uint8) string { return fmt.Sprint("charge ", charge) }

func agentsToDraw(s system, i int) (drawn []particle.Agent) {
	for a := range agentsAt(s, i) {
		d := particle.Agent{Pred: a.pred, Succ: a.succ}
		if a.charge != 0 {
			d.Phase = chargeName(a.charge)
		}
		drawn = append(drawn, d)
	}
	return drawn
}

func tokensToDraw(e edge) []particle.Token {
	switch w := e.read().Wave; {
	case w.probe():
		return []particle.Token{{Kind: "probe", Value: fmt.Sprint(uint8(w - firstProbe))}}
	case w != idle:
		return []particle.Token{{Kind: w.String(), Inbound: true}}
	}
	return nil
}
