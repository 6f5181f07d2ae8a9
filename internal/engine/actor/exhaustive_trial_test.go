package actor_test

import (
	"fmt"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// trial is one search: some particles with their plans, and one fall of their coins.
type trial struct {
	names     []string
	members   []member
	start     *model.World
	orders    bool // an outcome includes the order of the actions
	maxStates int
	fault
}

// fault is something planted to show that the search can fail.
type fault struct {
	tamper      func(*pb.Message) bool // changes a message, or loses it by returning false
	unordered   bool                   // messages overtake each other on a bond
	strictTurns bool                   // every activation comes at once
}

// newTrial takes the particles that a script declares, and ignores the rest of it.
func newTrial(text string, maxStates int) (*trial, error) {
	var s script
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "particle ") {
			if err := s.declare(line); err != nil {
				return nil, err
			}
		}
	}
	if len(s.members) > maxParticles {
		return nil, errTooLarge
	}
	start, err := startOf(s.members)
	return &trial{names: s.names, members: s.members, start: start, maxStates: maxStates}, err
}

// tally counts what has been searched.
type tally struct{ cases, searches, states, outcomes, orders int }

func (t tally) String() string {
	return fmt.Sprintf("%d cases, %d searches, %d states, %d outcomes, %d orders", t.cases, t.searches, t.states, t.outcomes, t.orders)
}

func (t *tally) add(u tally) {
	t.cases += u.cases
	t.searches += u.searches
	t.states += u.states
	t.outcomes += u.outcomes
	t.orders += u.orders
}

// check searches t for each fall of its coins.
func (t *trial) check() (tally, error) {
	sum := tally{cases: 1}
	for _, seed := range t.seeds() {
		if err := t.checkSeed(seed, &sum); err != nil {
			return sum, fmt.Errorf("with the coins of seed %d: %w", seed, err)
		}
	}
	return sum, nil
}

func (t *trial) checkSeed(seed uint64, sum *tally) error {
	t.start.Seed, t.orders = seed, false
	g, err := t.search()
	if err == nil && seed == 0 { // the seed of every system
		err = g.coversRealRuns()
	}
	if err != nil {
		return err
	}
	sum.add(tally{searches: 1, states: len(g.states), outcomes: len(g.model)})
	if len(g.states) > cheap {
		return nil
	}
	t.orders = true
	if g, err = t.search(); err != nil {
		return err
	}
	sum.add(tally{searches: 1, states: len(g.states), orders: len(g.model)})
	return nil
}

// cheap is how many states a search may have, to be made again with the orders of
// actions told apart. That keeps states from merging.
const cheap = 2500

func (t *trial) search() (*graph, error) {
	outcomes, err := t.modelOutcomes()
	if err != nil {
		return nil, err
	}
	g := newGraph(t, outcomes)
	if err := g.explore(); err != nil {
		return nil, err
	}
	return g, g.compare()
}

// seeds returns a seed for each way in which the coins of the plans can fall.
func (t *trial) seeds() (seeds []uint64) {
	seen := map[string]bool{}
	for seed := uint64(0); len(seeds) < 1<<len(t.fall(0)); seed++ {
		if fall := t.fall(seed); !seen[fall] {
			seen[fall], seeds = true, append(seeds, seed)
		}
	}
	return seeds
}

// fall returns a digit for each toss in the plans.
func (t *trial) fall(seed uint64) (digits string) {
	for i, m := range t.members {
		var draws uint64
		for _, a := range m.plan {
			tosses := strings.Count(a.text, "toss")
			for k := range tosses {
				digits += fmt.Sprint(action.Coins(seed, int32(i), draws) >> k & 1)
			}
			draws += uint64(min(tosses, 1))
		}
	}
	return digits
}
