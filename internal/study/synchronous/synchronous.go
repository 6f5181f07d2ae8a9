// Package synchronous runs the elections of sections 3.2 and 3.6 of the paper as
// it analyses them: on boundary cycles, in lockstep, with a global view. They are
// not particle algorithms, but yardsticks for the asynchronous protocol.
//
// Lengths here are spans: the steps from a candidate to the next, or |seg| + 1.
// The paper's |seg| starts at 0, which doubles to 0 and makes a phase free.
package synchronous

import (
	"errors"
	"math/rand/v2"
	"slices"
)

// Algorithm is one synchronous election.
type Algorithm struct {
	Name, Summary string
	// phase runs subphases 1 and 2 on one cycle, and returns their cost in rounds.
	phase func(c *Cycle, random rand.Source) (rounds, bits int)
}

var (
	// Election is Algorithm 1. A phase costs the longest span before it (section 3.4).
	Election = &Algorithm{"sync-election", "Algorithm 1: compare segments, then flip coins (section 3.2)",
		func(c *Cycle, random rand.Source) (int, int) {
			rounds := c.Longest()
			c.compareSegments()
			c.flipCoins(random)
			return rounds, 0
		}}

	// CoinsOnly is Algorithm 1 without subphase 1, at the same cost of a phase.
	CoinsOnly = &Algorithm{"sync-coins-only", "Algorithm 1 without subphase 1 (section 3.4)",
		func(c *Cycle, random rand.Source) (int, int) {
			rounds := c.Longest()
			c.flipCoins(random)
			return rounds, 0
		}}

	// WHP is Algorithm 2. A phase costs the longest span after it, plus the bits
	// of its longest competition (section 3.6).
	WHP = &Algorithm{"sync-whp", "Algorithm 2: compare segments twice, then compete with random bits (section 3.6)",
		func(c *Cycle, random rand.Source) (int, int) {
			c.compareSegments()
			c.compareSegments()
			bits := c.compete(random)
			return c.Longest() + bits, bits
		}}
)

// Algorithms lists them all.
func Algorithms() []*Algorithm { return []*Algorithm{Election, CoinsOnly, WHP} }

// Find returns the algorithm with the given name, or nil.
func Find(name string) *Algorithm {
	all := Algorithms()
	if i := slices.IndexFunc(all, func(a *Algorithm) bool { return a.Name == name }); i >= 0 {
		return all[i]
	}
	return nil
}

// Phase runs subphases 1 and 2 of one phase on a cycle that has a candidate.
func (a *Algorithm) Phase(c *Cycle, random rand.Source) { a.phase(c, random) }

// Result is one election.
type Result struct {
	Leader int // the agent of the outer cycle
	Rounds int
	Bits   int // of the longest competition; only in Algorithm 2
	// Spans holds the outer cycle's longest span at the start and after each phase.
	Spans []int
}

// Phases returns the number of phases.
func (r Result) Phases() int { return len(r.Spans) - 1 }

// ErrNoCandidate is the failure of the safety condition of section 3.3.
var ErrNoCandidate = errors.New("a phase has left a cycle without a candidate")

// Run elects a leader on cycles of the given lengths, the outer one first. All
// are in lockstep, so a phase costs what it does on the cycle where it is dearest.
// A lone particle has no cycle, and leads at no cost.
func (a *Algorithm) Run(lengths []int, seed uint64) (Result, error) {
	if len(lengths) == 0 {
		return Result{Spans: []int{1}}, nil
	}
	cycles := make([]*Cycle, len(lengths))
	for i, length := range lengths {
		cycles[i] = fullCycle(length)
	}
	return a.RunFrom(cycles, seed)
}

// RunFrom is Run from the candidates that the cycles have. It changes the cycles.
func (a *Algorithm) RunFrom(cycles []*Cycle, seed uint64) (Result, error) {
	r := Result{Spans: []int{cycles[0].Longest()}}
	random := rand.NewPCG(seed, 0x73796e6368726f6e)
	for outer := cycles[0]; ; {
		dearest := 0
		for _, c := range cycles {
			rounds, bits := a.phase(c, random)
			if len(c.candidates) == 0 {
				return r, ErrNoCandidate
			}
			dearest, r.Bits = max(dearest, rounds), max(r.Bits, bits)
		}
		r.Rounds, r.Spans = r.Rounds+dearest, append(r.Spans, outer.Longest())
		// Subphase 3: a sole candidate leads on the outer cycle, and withdraws on an inner one.
		if outer.sole() {
			r.Leader = int(outer.candidates[0].at)
			return r, nil
		}
		cycles = slices.DeleteFunc(cycles, (*Cycle).sole)
	}
}
