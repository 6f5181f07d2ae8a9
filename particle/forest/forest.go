// Package forest is the spanning forest of section 4 of Daymude et al., "Leader
// Election and Shape Formation with Self-Organizing Programmable Matter"
// (Algorithm 3), for any shape that grows as one line of retired particles,
// straight or coiled. Roots walk round the retired particles until they reach the
// line's next node, and their trees follow.
//
// It departs from the pseudo-code in one point, as the paper's proofs do: only a
// child attached to the tail blocks a contraction or takes a handover, and it
// must be contracted. The manual has the details.
package forest

import "github.com/amoebot-emu/amoebot/particle"

// State is a particle's role in the forest.
type State uint8

// The states of the paper.
const (
	Idle State = iota
	Follower
	Root
	Retired
)

func (s State) String() string { return [...]string{"idle", "follower", "root", "retired"}[s] }

// Memory is a particle's local memory.
type Memory struct{ State State }

// Flags are what a particle shows on a port. An idle particle shows none.
type Flags struct {
	Active  bool // it is a follower or a root
	Retired bool
	Parent  bool // this port leads to its parent
	LineDir bool // the line goes on through this port
}

// Particle is a particle that runs the forest.
type Particle = particle.Particle[Memory, Flags]

// Growth says where a shape grows. At every size, the retired neighbours of each
// node beside the shape must be contiguous, or roots cannot walk round it.
type Growth struct {
	// First lists the leader's ports through which the line starts.
	First []particle.Port
	// Next returns the port through which the line goes on from a particle that
	// is about to retire. The line has come to it through port from.
	Next func(p Particle, from particle.Port) particle.Port
}

// Rules returns rules that grow a shape from the leader. Add its goals, and put
// an election before it with [particle.Then].
func Rules(name, summary string, g Growth) particle.Rules[Memory, Flags] {
	return particle.Rules[Memory, Flags]{
		Name:    name,
		Summary: summary,
		Act:     g.spanningForest,
		Moved:   moved,
		State:   func(m Memory) string { return m.State.String() },
		Look:    particle.Look[Memory, Flags]{States: []string{"idle", "follower", "root", "retired"}, Arrow: arrow},
	}
}

func arrow(_ Memory, _ particle.Port, f Flags) string {
	if f.Parent {
		return "parent"
	}
	if f.LineDir {
		return "line direction"
	}
	return ""
}
