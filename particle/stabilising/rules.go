// Package stabilising is a self-stabilising leader election in constant memory, which
// section 5 of Daymude et al., "Leader Election and Shape Formation with
// Self-Organizing Programmable Matter", asks for and does not give. It is checked,
// and not proved; the manual says how far.
//
// All state is on the edges of the boundary cycles. Whatever it is, the agents'
// charges add up to 1 round the outer cycle and to 4 round an inner one, so no fault
// leaves a cycle without a candidate. Candidates merge until each cycle has one, and
// the one with charge 1 is the leader.
package stabilising

import "github.com/amoebot-emu/amoebot/particle"

type self = particle.Particle[struct{}, edge]

// variant is the protocol with, for tests, one of its parts taken out.
type variant struct{ noWait, noCoin, noSweep bool }

func (v variant) act(p self) {
	var isEdge [6]bool
	for a := range agentsOf(p.Bonded) {
		isEdge[a.succ] = true
		in, out := p.Theirs(a.pred).read(), p.Mine(a.succ).read()
		t := turn{v, p, a, in, out}
		if a.charge(in, out) == 0 {
			t.relay()
		} else {
			t.contend()
		}
		if t.in != in {
			p.SetTheirs(a.pred, t.in)
		}
		if t.out != out {
			p.SetMine(a.succ, t.out)
		}
	}
	// No rule reads the other slots, but what a fault leaves there would be drawn as a wave for ever.
	for i := range particle.Port(6) {
		if !isEdge[i] && p.Mine(i) != (edge{}) {
			p.SetMine(i, edge{})
		}
	}
}

// turn is one agent's share of an action. The first rule that fits applies.
type turn struct {
	variant
	p self
	agent
	in, out edge
}

// relay is for an agent that is no candidate: it passes probes forward and answers back.
func (t *turn) relay() {
	switch in, out := &t.in.Wave, &t.out.Wave; {
	case in.probe() && *out == ack:
		*in, *out = ack, idle
	case in.probe() && *out == yield:
		*in = yield
	case in.probe():
		*out = *in
	case *in != yield && !t.noSweep: // the sweep
		*out = idle
	}
}

// contend is for a candidate: it sends probes, and compares the one that arrives with its own.
func (t *turn) contend() {
	switch in, out := &t.in.Wave, &t.out.Wave; {
	case *out == yield:
		t.p.Note("passes its charge on through port %d", t.succ)
		t.out = edge{Label: t.neutralLabel(t.in), Wave: idle}
	case !out.probe() && *in == yield && !t.noWait: // the wait: a charge is on its way here
	case !out.probe():
		*out = firstProbe + wave(t.p.Choose(probes))
		t.p.Note("sends a %v through port %d", *out, t.succ)
	case !in.probe():
	case *in == *out:
		t.p.Note("meets a probe like its own, and acknowledges it")
		*in = ack
	case t.noCoin || t.p.Coin():
		t.p.Note("meets another candidate's probe, and asks it to yield")
		*in = yield
	default:
		t.p.Note("meets another candidate's probe, and acknowledges it")
		*in = ack
	}
}
