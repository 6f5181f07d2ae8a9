package actor_test

// These tests try every order of deliveries, steps and activations, as the last
// section of the manual's bond protocol describes. The files named exhaustive_* hold:
//
//	trial     one case, and the falls of its coins
//	model     the outcomes that the model allows
//	graph     the search, and its verdict
//	moves     a state, and what can happen in it
//	machines  the calls to actors and the coordinator
//	replay    the calls to the observer
//	ranks     what takes the place of Lamport clocks
//	key       when two values are equal
//	random    random plans
//	faults    planted faults, which the search must find
//	walk      runs with real clocks, which it must cover

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

const maxStates = 300_000

// cases declare their particles as a script does.
var cases = []struct{ name, text string }{
	{"writers", `
		particle a (0,0): read E, set E 1; read E, put E 2; read E, set E 3
		particle b (1,0): read W, set W 4; read W, put W 5; read W, halt`},
	{"triangle", `
		particle a (0,0): read NE, set E 1
		particle b (1,0): read W, set NW 2
		particle c (0,1): read SE, set SW 3`},
	{"philosophers", `
		particle a (0,0): read E, read NE, set E 1, set NE 1
		particle b (1,0): read W, read NW, set W 2, set NW 2
		particle c (0,1): read SE, read SW, set SE 3, set SW 3`},
	{"row", `
		particle a (0,0): read E, set E 1
		particle b (1,0): read W, set E 2
		particle c (2,0): read W, set E 3
		particle d (3,0): read W, set W 4`},
	{"coins", `
		particle a (0,0): read E, toss, set E 1; read E, toss, halt
		particle b (1,0): read W, toss, put W 2; read W`},
	{"coins that move", `
		particle a (0,0): read NE, toss, expand NE
		particle h (1,0) halted
		particle b (1,1): read W, toss, expand W`},
	{"coins that hand over", `
		particle a (0,0): read E, toss, push E
		particle p (2,0) (1,0): read tail-W, toss, pull E
		particle b (3,0): read W`},
	{"three rivals for a node", `
		particle a (0,0): read NE, expand NE
		particle b (1,0): read NW, expand NW
		particle c (1,1): read W, expand W`},
	{"rivals come and go", `
		particle a (0,0): read NE, expand NE; put E 1, retreat
		particle h (1,0) halted
		particle b (1,1): read W, expand W; read SE, retreat; read W`},
	{"walkers", `
		particle a (0,0): expand NE; read SE, contract; read SE
		particle b (1,0): set NW 1; read W, put NW 2; read NW`},
	{"push meets pull", `
		particle a (0,0): put E 1, push E; read E, pull E
		particle p (2,0) (1,0): read tail-W, pull tail-W; read W, push W`},
	{"push meets contraction", `
		particle a (0,0): read E, push E
		particle p (1,0) (0,1): read W, retreat; read SW
		particle c (-1,1): read SE, set E 1`},
	{"push meets halt", `
		particle a (0,0): await E 0, push E
		particle p (2,-1) (1,0): read tail-W, set tail-W 1, set W 1, halt
		particle c (1,1): read SW, put SW 2, halt`},
	{"two pulls of one particle", `
		particle a (-2,0) (-1,0): read tail-E, pull tail-E
		particle p (0,0): read E, read W, set E 1
		particle b (2,0) (1,0): read tail-W, pull tail-W`},
	{"handover past a halted particle", `
		particle a (2,0) (1,0): put tail-NE 7; pull tail-W
		particle p (0,0): await W own, read NE, retreat; expand E; read NE
		particle h (1,1) halted
		particle g (0,1) halted`},
	{"train", `
		particle a (3,0) (2,0): pull tail-W
		particle b (1,0): await W own, pull tail-W
		particle c (0,0): read E, push E
		particle d (-1,0): read E`},
	{"expansion beside a handover", `
		particle a (0,0): read NE, push E
		particle p (2,0) (1,0): read tail-NW
		particle c (2,1): read SW, expand W; read SW`},
	{"stranger beside a handover", `
		particle a (0,0): push E; read NE
		particle p (2,0) (1,0): read NW
		particle h (2,1) halted
		particle c (1,2): expand SW; read SW`},
	{"halts", `
		particle a (0,0): put E 1, put NE 1, halt
		particle b (1,0): read W, put NW 2, halt
		particle c (0,1): read SW, read SE, halt`},
}

func trialOf(t *testing.T, text string, maxStates int) *trial {
	t.Helper()
	parsed, err := newTrial(text, maxStates)
	require.NoError(t, err, text)
	return parsed
}

func checkCase(t *testing.T, name, text string, sum *tally) {
	t.Run(name, func(t *testing.T) {
		found, err := trialOf(t, text, maxStates).check()
		require.NoError(t, err)
		t.Log(found)
		sum.add(found)
	})
}

func TestExhaustiveCases(t *testing.T) {
	var sum tally
	for _, c := range cases {
		checkCase(t, c.name, c.text, &sum)
	}
	t.Log(sum)
}

// A script shows one schedule of its particles. Here they get all the others.
func TestExhaustiveScripts(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	var sum tally
	for _, name := range names {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		checkCase(t, filepath.Base(name), string(text), &sum)
	}
	t.Log(sum)
}
