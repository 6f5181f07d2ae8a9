// Package line is the spanning forest and line formation of section 4 of Daymude
// et al., "Leader Election and Shape Formation with Self-Organizing Programmable
// Matter" (Algorithm 3).
//
// It departs from the pseudo-code in one point, as the paper's proofs do: only a
// child attached to the tail blocks a contraction or takes a handover, and it
// must be contracted. docs/algorithms.md has the details.
package line

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
)

// Algorithm elects a leader, and forms a straight line through it.
var Algorithm = particle.Then(election.Algorithm, particle.Define(rules()))

type state uint8

const (
	idle state = iota
	follower
	root
	retired
)

func (s state) String() string { return [...]string{"idle", "follower", "root", "retired"}[s] }

type memory struct{ State state }

// flags are what a particle shows on a port. An idle particle shows none.
type flags struct {
	Active  bool // it is a follower or a root
	Retired bool
	Parent  bool // this port leads to its parent
	LineDir bool // the line goes on through this port
}

type self = particle.Particle[memory, flags]

func rules() particle.Rules[memory, flags] {
	return particle.Rules[memory, flags]{
		Name:    "line",
		Summary: "elect a leader, then form a straight line (section 4)",
		Act:     spanningForest,
		Moved:   moved,
		State:   func(m memory) string { return m.State.String() },
		Goals:   []particle.Goal[memory, flags]{{Name: "straight-line", Check: straightLine}},
		Look:    look,
	}
}

// checkRetire retires a contracted root that is on the next node of the line.
func checkRetire(p self) bool {
	for i := range p.Ports() {
		if p.Theirs(i).LineDir {
			retire(p, i.Turn(3))
			return true
		}
	}
	return false
}

func retire(p self, lineDirs ...particle.Port) {
	p.Note("retires")
	become(p.Self, retired)
	for _, i := range lineDirs {
		p.SetMine(i, flags{Retired: true, LineDir: true})
	}
	p.Halt()
}

// lineDir returns the way round the line from i, a port to a retired particle.
func lineDir(p self, i particle.Port) particle.Port {
	for p.Theirs(i).Retired {
		i = i.Turn(1)
	}
	return i
}
