package actor_test

import (
	"errors"
	"fmt"
	"slices"
)

var (
	errUnsound  = errors.New("unsound")
	errDeadlock = errors.New("deadlock")
	errLivelock = errors.New("livelock")
	errMissing  = errors.New("missing outcome")
	errTooLarge = errors.New("too large to search")
)

// graph is every state that a trial can reach, breadth first, and the moves between them.
type graph struct {
	rules
	model   []string // the outcomes to expect, sorted
	states  []state
	numbers map[state]int32
	parents []int32
	edges   [][]edge
	ends    map[int32]string // the outcome of each state without a move
}

// edge is one result of a move. Those of one move are next to each other.
type edge struct {
	to   int32
	last bool // of its move
}

func newGraph(t *trial, model []string) *graph {
	return &graph{
		rules: rules{replays: newReplays(newMachines(t))}, model: model,
		numbers: map[state]int32{}, ends: map[int32]string{},
	}
}

func (g *graph) number(s *state, parent int32) int32 {
	n, known := g.numbers[*s]
	if !known {
		n = int32(len(g.states))
		g.numbers[*s], g.states, g.parents = n, append(g.states, *s), append(g.parents, parent)
	}
	return n
}

// explore builds the graph, and stops at the first state that is wrong in itself.
func (g *graph) explore() (err error) {
	var n int32
	defer func() {
		if r := recover(); r == errTooLarge { //nolint:errorlint // it is never wrapped
			err = errTooLarge
		} else if r != nil {
			panic(fmt.Sprintf("%v, in a move after\n%s", r, g.wayTo(n)))
		}
	}()
	var edges []edge
	var results []state
	first := g.first()
	for g.number(&first, 0); int(n) < len(g.states); n++ {
		if len(g.states) > g.maxStates {
			return errTooLarge
		}
		s := g.states[n]
		if v := g.replayOf(n).observer.Violation; v != nil {
			return g.failure(errUnsound, n, "violation of %s: %s", v.Check, v.Message)
		}
		edges = edges[:0]
		g.moves(&s, func(m *move) {
			results = m.results(results[:0])
			for k := range results {
				edges = append(edges, edge{g.number(&results[k], n), k == len(results)-1})
			}
		})
		g.edges = append(g.edges, slices.Clone(edges))
		if len(edges) == 0 {
			if err := g.rest(n); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *graph) replayOf(n int32) *replay { return g.replays.states.values[g.states[n].replay] }

// rest checks a state without a move, and notes its outcome.
func (g *graph) rest(n int32) error {
	o := g.replayOf(n).observer
	for i, name := range g.names {
		if o.World.Enabled(i) {
			return g.failure(errDeadlock, n, "all is at rest, but on the model %s can still act", name)
		}
	}
	if running, counted := len(g.names)-o.Halted, g.coordinator(g.states[n].coordinator.id).Running(); running != counted {
		return g.failure(errUnsound, n, "%d particles have not halted, but the coordinator counts %d", running, counted)
	}
	g.ends[n] = g.replayOf(n).outcome()
	return nil
}

// compare checks that each state has a way to an end, and that the outcomes are the model's.
func (g *graph) compare() error {
	if stuck := slices.Index(g.forced(func(string) uint64 { return 1 }), 0); stuck >= 0 {
		return g.failure(errLivelock, int32(stuck), "no way leads to an end")
	}
	for n, outcome := range g.ends {
		if _, found := slices.BinarySearch(g.model, outcome); !found {
			return g.failure(errUnsound, n, "the model cannot end with\n%s", outcome)
		}
	}
	for some := range slices.Chunk(g.model, 64) {
		reached := g.forced(func(outcome string) uint64 {
			if k, found := slices.BinarySearch(some, outcome); found {
				return 1 << k
			}
			return 0
		})[0]
		for k, outcome := range some {
			if reached>>k&1 == 0 {
				return fmt.Errorf("%w:\n%s", errMissing, outcome)
			}
		}
	}
	return nil
}

// forced returns, for each state, the goals that some choice of moves reaches from
// it wherever the fresh priorities fall, and so with real clocks too. A goal is a
// bit, and goalsOf says which ones an outcome meets.
func (g *graph) forced(goalsOf func(outcome string) uint64) []uint64 {
	const all = ^uint64(0)
	goals := make([]uint64, len(g.states))
	for n, outcome := range g.ends {
		goals[n] = goalsOf(outcome)
	}
	for changed := true; changed; {
		changed = false
		for n, edges := range slices.Backward(g.edges) {
			before, ofMove := goals[n], all
			for _, e := range edges {
				if ofMove &= goals[e.to]; e.last {
					goals[n], ofMove = goals[n]|ofMove, all
				}
			}
			changed = changed || goals[n] != before
		}
	}
	return goals
}

func (g *graph) failure(kind error, n int32, format string, args ...any) error {
	return fmt.Errorf("%w: %s, after\n%s", kind, fmt.Sprintf(format, args...), g.wayTo(n))
}

// wayTo lists the fewest moves that lead to state n.
func (g *graph) wayTo(n int32) string {
	if n == 0 {
		return ""
	}
	var text string
	g.moves(&g.states[g.parents[n]], func(m *move) {
		if text == "" && slices.Contains(m.results(nil), g.states[n]) {
			text = g.describe(m)
		}
	})
	return g.wayTo(g.parents[n]) + text
}

func (g *graph) describe(m *move) string {
	t := transcript{names: g.names}
	t.WriteString(t.name(m.receiver) + "\n")
	for _, l := range m.taken.all() {
		if message := g.letters.values[l.id].message.CloneVT(); message != nil {
			message.Priority = 0 // the number is no Lamport time
			t.Sent(message)
		} else {
			t.say("is activated")
		}
	}
	if m.stepped {
		t.say("steps, with %d activations at once", m.atOnce)
	}
	return t.String()
}
