// Package movement holds two protocols for the movement problem of section 5 of
// Daymude et al., "Leader Election and Shape Formation with Self-Organizing
// Programmable Matter": change the occupied nodes, and stay connected.
//
// They are the two cases of the paper's argument that no protocol solves it on
// a ring of expanded particles from every state of the memories.
package movement

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

// Bold has a state in which a particle contracts whatever it sees. Only a given
// leader enters it, which opens the ring and does no harm. A fault that puts a
// second particle into that state breaks the ring.
var Bold = particle.Define(rules("move-bold",
	"the given leader contracts; FAILS under faults, which break the ring (section 5; --shape expanded-ring)", true))

// Cautious contracts only where a particle can see that this is safe. No fault
// makes it break the ring, and it never moves there.
var Cautious = particle.Define(rules("move-cautious",
	"FAILS ON PURPOSE: contract only where that is visibly safe, so the ring never moves (section 5; --shape expanded-ring)", false))

type state uint8

const (
	asleep state = iota
	awake
	chosen
)

func (s state) String() string { return [...]string{"asleep", "awake", "chosen"}[s] }

type memory struct{ State state }

type self = particle.Particle[memory, struct{}]

func rules(name, summary string, trustsMemory bool) particle.Rules[memory, struct{}] {
	accepts := allExpanded
	if trustsMemory {
		accepts = expandedRing
	}
	return particle.Rules[memory, struct{}]{
		Name: name, Summary: summary,
		Act:           func(p self) { act(p, trustsMemory) },
		State:         func(m memory) string { return m.State.String() },
		Goals:         []particle.Goal[memory, struct{}]{{Name: "moved", Check: moved}},
		Look:          particle.Look[memory, struct{}]{States: []string{"asleep", "awake", "chosen"}},
		ExpandedStart: true,
		Accepts:       accepts,
	}
}

// act decides in one action and moves in the next, so a fault can come between.
func act(p self, trustsMemory bool) {
	m := p.Memory()
	if m.State == asleep {
		if m.State = awake; p.Leader() {
			m.State = chosen
		}
		return
	}
	switch {
	case canLeave(p, 6):
		p.Note("sees that nobody needs its tail, and contracts")
		p.Contract()
	case canLeave(p, 0):
		p.Note("sees that nobody needs its head, and retreats")
		p.Retreat()
	case trustsMemory && m.State == chosen:
		p.Note("remembers that it is the chosen one, and contracts")
		p.Contract()
	}
	p.Halt()
}

// canLeave reports whether the occupied nodes round the node that has port form
// one arc, and so stay connected without it.
func canLeave(p self, port particle.Port) bool {
	arcs := 0
	for k := range 6 {
		if p.Beyond(port.Turn(k)) == particle.Empty && p.Beyond(port.Turn(k+1)) != particle.Empty {
			arcs++
		}
	}
	return arcs <= 1
}

// moved relies on the start: all were expanded, so any contraction frees a node.
func moved(s particle.System[memory, struct{}]) *particle.Violation {
	for i := range s.N() {
		if !s.Place(i).Expanded() {
			return nil
		}
	}
	return particle.Violated(nil, "all %d particles have halted, and none has moved", s.N())
}

func allExpanded(shape topology.Shape) error {
	for i, at := range shape {
		if !at.Expanded() {
			return fmt.Errorf("it needs expanded particles, such as --shape expanded-ring, but particle %d is contracted", i)
		}
	}
	return nil
}

// expandedRing accepts only a bare cycle, where any one node may be given up.
func expandedRing(shape topology.Shape) error {
	if err := allExpanded(shape); err != nil {
		return err
	}
	neighbours := map[topology.Node]int{}
	for _, at := range shape {
		for d := range topology.Dir(6) {
			neighbours[at.Head.Step(d)]++
			neighbours[at.Tail.Step(d)]++
		}
	}
	for i, at := range shape {
		if neighbours[at.Head] != 2 || neighbours[at.Tail] != 2 {
			return fmt.Errorf("it needs a bare ring, such as --shape expanded-ring, but a node of particle %d does not touch exactly two others", i)
		}
	}
	return nil
}
