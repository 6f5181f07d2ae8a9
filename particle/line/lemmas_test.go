package line

// This file walks through what section 4 of the paper claims of the spanning
// forest, as invariants that the observer checks after each action.

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/forest"
	"github.com/amoebot-emu/amoebot/topology"
)

type system = particle.System[memory, flags]

// stateOf counts the leader as retired from the start, as the paper does.
func stateOf(s system, i int) forest.State {
	if s.Leader(i) {
		return forest.Retired
	}
	return s.Memory(i).State
}

// parents returns the particles beyond i's parent flags; -1 for an empty node.
func parents(s system, i int) (found []int) {
	for port := range particle.Port(12) {
		if j, _, bonded := s.Neighbour(i, port); s.Slot(i, port).Parent {
			found = append(found, map[bool]int{true: j, false: -1}[bonded && !port.OnTail()])
		}
	}
	return found
}

func neighbours(s system, i int) (found []int) {
	for port := range particle.Port(12) {
		if j, _, bonded := s.Neighbour(i, port); bonded {
			found = append(found, j)
		}
	}
	return found
}

// reaches reports whether a walk from i over the given edges, through particles
// that pass, gets to one that does not.
func reaches(i int, passes func(int) bool, edges func(int) []int) bool {
	seen := map[int]bool{i: true}
	for queue := []int{i}; len(queue) > 0; queue = queue[1:] {
		if !passes(queue[0]) {
			return true
		}
		for _, j := range edges(queue[0]) {
			if j >= 0 && !seen[j] {
				seen[j], queue = true, append(queue, j)
			}
		}
	}
	return false
}

// lemma is a claim about each particle.
func lemma(name string, holds func(s system, i int) bool) particle.Invariant[memory, flags] {
	return particle.Invariant[memory, flags]{Name: name, Check: func(s system, _ int) *particle.Violation {
		for i := range s.N() {
			if !holds(s, i) {
				return particle.Violated([]int{i}, "false of particle %d", i)
			}
		}
		return nil
	}}
}

// Section 4.1, Lemma 4: a follower's parent flag points at a particle that is not
// idle, and only followers have one.
var parentIsThere = lemma("parent", func(s system, i int) bool {
	p := parents(s, i)
	if stateOf(s, i) != forest.Follower {
		return len(p) == 0
	}
	return len(p) == 1 && p[0] >= 0 && stateOf(s, p[0]) != forest.Idle
})

// Lemma 5, first half: the parent flags form a forest.
var isForest = lemma("forest", func(s system, i int) bool {
	return reaches(i, func(j int) bool { return stateOf(s, j) == forest.Follower }, func(j int) []int { return parents(s, j) })
})

// Lemma 5, second half: each component of idle particles touches one that is not.
var idleAttached = lemma("idle-attached", func(s system, i int) bool {
	return reaches(i, func(j int) bool { return stateOf(s, j) == forest.Idle }, func(j int) []int { return neighbours(s, j) })
})

// Section 4.2, in the proof of Theorem 4: a root stays in touch with the line,
// and only active particles are expanded. Lemma 6, that each of them contracts in
// the end, is part of the goal.
var rootsOnTheLine = lemma("roots", func(s system, i int) bool {
	switch stateOf(s, i) {
	case forest.Root:
		for _, j := range neighbours(s, i) {
			if stateOf(s, j) == forest.Retired {
				return true
			}
		}
		return false
	case forest.Follower:
		return true
	}
	return !s.Place(i).Expanded()
})

// firstViolation runs the rules after an election, and from a given leader.
func firstViolation(t *testing.T, r particle.Rules[memory, flags], lemmas ...particle.Invariant[memory, flags]) string {
	r.Invariants = lemmas
	p, err := action.Open(particle.Then(election.Algorithm, particle.Define(r)))
	require.NoError(t, err)
	for seed := range uint64(60) {
		n := 1 + int(seed)/3
		shape, err := topology.Generate([]string{"blob", "ring", "tree"}[seed%3], n, 0.2, seed)
		require.NoError(t, err)
		result, err := run.Run(context.Background(), run.Config{
			Program: p, Shape: shape, Seed: seed, Engine: []string{"model", "sim"}[seed%2], GivenLeader: seed%4 < 2, MaxActions: 1e5,
		})
		require.NoError(t, err)
		if !result.OK {
			t.Logf("%+v", result.Violations[0])
			return result.Violations[0].Check
		}
		// Section 4.3, Theorem 5: a particle goes at most 2n nodes as a follower and
		// n+3 as a root, at two movements a node.
		assert.LessOrEqual(t, result.Work, uint64(n*2*(3*n+3)))
	}
	return ""
}

// Theorem 4: line formation is decided, which the observer checks at the end of each run.
func TestLemmasHold(t *testing.T) {
	assert.Empty(t, firstViolation(t, rules(), parentIsThere, isForest, idleAttached, rootsOnTheLine))
}

func TestLemmasCanFail(t *testing.T) {
	forgetful := rules() // it does not mend the parent flag after a handover
	forgetful.Moved = func(p particle.Self[memory, flags], _ particle.Step) { rules().Moved(p, particle.Step{}) }
	assert.Equal(t, "parent", firstViolation(t, forgetful, parentIsThere))
	assert.Equal(t, "forest", firstViolation(t, forgetful, isForest))

	hasty := rules() // any idle particle becomes a root
	hasty.Act = func(p forest.Particle) {
		if p.Memory().State == forest.Idle && !p.Leader() {
			p.Memory().State = forest.Root
		} else {
			rules().Act(p)
		}
	}
	assert.Equal(t, "roots", firstViolation(t, hasty, rootsOnTheLine))

	content := rules() // everyone halts on the spot
	content.Act = func(p forest.Particle) { p.Halt() }
	assert.Equal(t, "straight-line", firstViolation(t, content))
}
