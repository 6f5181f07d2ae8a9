package election

// This file takes out each repair in turn, and has the exhaustive search show what
// then fails. With -v, each test tells the story.

import (
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

var long = flag.Bool("long", false, "make the long searches and campaigns for the repairs")

var (
	withoutRepair2 = &variant{name: "without-repair-2", coverAtOnce: true}
	withoutRepair3 = &variant{name: "without-repair-3", answerAtOnce: true}
	withoutRepairs = &variant{name: "without-repairs", vanish: true, coverAtOnce: true, answerAtOnce: true}
)

// search checks the shapes of up to n particles, under one choice of rotations.
func search(t *testing.T, r particle.Rules[memory, edge], n int) *check.Result {
	result, err := check.Run(t.Context(), check.Config{Program: program(t, particle.Define(r)), N: n, Rotations: 1})
	require.NoError(t, err)
	t.Logf("%s: %d states", r.Name, result.States)
	return result
}

// failsWith requires a failure of the named check, and returns its story.
func failsWith(t *testing.T, name string, w *witness.Witness) string {
	t.Helper()
	require.NotNil(t, w, "nothing fails")
	story := strings.Join(w.Story(), "\n")
	t.Logf("%d particles, %d actions:\n%s", w.N(), w.Actions(), story)
	require.Equal(t, name, w.Violation.Check)
	return story
}

func TestWithoutRepair1EveryCandidateCanVanish(t *testing.T) {
	w := search(t, rules(literal), 3).Witness
	story := failsWith(t, "candidate-remains", w)

	// The fault is the paper's, and not one of the repairs that literal keeps. The
	// same steps fail without those, and cover nobody, so no cleaning token is due.
	again := *w
	again.Program = program(t, particle.Define(rules(withoutRepairs)))
	assert.Equal(t, story, strings.Join(witness.Play(again.World(), w.Steps(), 0).Story(), "\n"))
	assert.NotContains(t, story, "is covered")
}

// The rate at which literal loses its leader need not be the paper's: under repair 2 a
// candidate can vanish while the token that would cover it waits. Without any repair,
// the rules are the paper's until a candidate is covered and its cleaning tokens
// are due. So the losses before that moment bound the paper's rate from below.
func TestLossesThatOweNothingToTheRepairs(t *testing.T) {
	r := rules(withoutRepairs)
	r.Invariants = []particle.Invariant[memory, edge]{{Name: "nobody-covered", Check: nobodyCovered}}
	subject := sweep.Particles(run.Config{Program: program(t, particle.Define(r)), Engine: "model", NoRounds: true}, run.Recipe{Shape: "blob"})
	plan := sweep.Plan{Sizes: []int{3}, Runs: 1000, Seed: 1}
	if *long {
		plan.Sizes, plan.Runs = []int{3, 4, 7}, 20_000
	}
	table, err := sweep.Run(t.Context(), subject, plan)
	require.NoError(t, err)
	lost := map[int]int{}
	for _, row := range table.Rows {
		if row.Check == "candidate-remains" {
			lost[row.N]++
		}
	}
	for _, n := range plan.Sizes {
		share := stats.Share(lost[n], plan.Runs)
		t.Logf("%d particles: %d of %d runs, %.2f%% (%.2f%% to %.2f%%)", n, lost[n], plan.Runs, 100*share.Value, 100*share.Low, 100*share.High)
	}
	assert.Positive(t, lost[3])
}

func nobodyCovered(s system, acted int) *particle.Violation {
	for _, a := range s.Memory(acted).Agents {
		if a.Match == covered {
			return particle.Violated([]int{acted}, "the paper would now send cleaning tokens")
		}
	}
	return nil
}

// The paper's cleaning tokens are not built, so this shows that a covered
// candidate's tokens need some remedy, and not that the paper's remedy fails.
func TestWithoutRepair2OrphanedTokensRemoveTheLastCandidate(t *testing.T) {
	story := failsWith(t, "candidate-remains", search(t, rules(withoutRepair2), 3).Witness)
	assert.Contains(t, story, "is covered")
}

// star is the smallest shape that needs repair 3. The scheduler has to hold back a
// confirmation while all three candidates go on acting, so each segment needs a
// particle of its own to hold it. Here the centre has the candidates, and each tip
// lies between two of them.
var star = topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: -1, Y: 1}, topology.Node{Y: -1})

// starWithoutTips runs the star until only the centre's agents are candidates:
// the particles take turns, and the tips flip heads and the centre tails.
func starWithoutTips(t *testing.T, v *variant) *witness.Witness {
	w, err := model.New(program(t, particle.Define(rules(v))), star, 0)
	require.NoError(t, err)
	coins := []uint64{0, 1, 1, 1}
	isCandidate := func(tip int) bool { return w.State(tip) == "candidate" }
	for turn := 0; slices.ContainsFunc([]int{1, 2, 3}, isCandidate); turn++ {
		require.Less(t, turn, 100)
		if i := turn % len(star); w.TryWith(i, action.Luck{Coins: coins[i]}) != nil {
			w.Commit(w.Prepare(i))
		}
	}
	return witness.New(w)
}

func TestWithoutRepair3TheStarCanBeKeptRunning(t *testing.T) {
	const states = 1_000_000 // more than either search needs
	failsWith(t, check.Livelock, check.Shortest(t.Context(), starWithoutTips(t, withoutRepair3), states))
	assert.Nil(t, check.Shortest(t.Context(), starWithoutTips(t, repaired), states))
}

func TestRepair3OnTheStarFromItsStart(t *testing.T) {
	if !*long {
		t.Skip("needs -long")
	}
	onStar := func(v *variant) *check.Result {
		r := rules(v)
		r.Accepts = func(s topology.Shape) error {
			if !isStar(s) {
				return errors.New("not the star")
			}
			return nil
		}
		return search(t, r, len(star))
	}
	failsWith(t, check.Livelock, onStar(withoutRepair3).Witness)
	assert.True(t, onStar(repaired).OK)
	assert.True(t, search(t, rules(withoutRepair3), 3).OK, "no smaller shape needs the repair")
}

// isStar reports whether the shape has four particles, of which one has three agents.
func isStar(s topology.Shape) bool {
	if len(s) != len(star) {
		return false
	}
	agents := make([]int, len(s))
	for _, a := range s.Boundaries()[0].Agents {
		agents[a.Particle]++
	}
	return slices.Contains(agents, 3)
}
