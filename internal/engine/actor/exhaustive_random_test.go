package actor_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

var (
	randomPlans = flag.Uint64("plans", 60, "how many sets of random plans to search")
	firstPlans  = flag.Uint64("first", 0, "the seed of the first set")
	planStates  = flag.Int("states", 30_000, "how many states a search of random plans may have")
)

func TestExhaustiveRandomPlans(t *testing.T) {
	var sum tally
	var illegal, tooLarge int
	for seed := *firstPlans; seed < *firstPlans+*randomPlans; seed++ {
		text := randomCase(t, seed)
		found, err := trialOf(t, text, *planStates).check()
		switch {
		case errors.Is(err, errIllegalPlan):
			illegal++
		case errors.Is(err, errTooLarge):
			tooLarge++
		default:
			require.NoError(t, err, "-first %d -plans 1\n%s", seed, text)
			sum.add(found)
		}
	}
	t.Logf("%v; left out: %d illegal in some order, %d too large", sum, illegal, tooLarge)
	require.NotZero(t, sum.cases, "nothing was searched to the end")
}

// randomCase declares two to four particles. It writes their plans along one run of
// the model, so that each action makes sense in that order, and races in others.
func randomCase(t *testing.T, seed uint64) string {
	rng := rand.New(rand.NewPCG(seed, 0))
	shape := randomShape(rng, 2+rng.IntN(maxParticles-1))
	plans := make([][]string, len(shape))
	var order []int
	for range 3 + rng.IntN(3) {
		w := trialOf(t, declarations(shape, plans), 0).start
		for _, i := range order {
			if act(w, i) != nil {
				return declarations(shape, plans)
			}
		}
		if i := rng.IntN(len(shape)); !w.Self(i).Halted {
			plans[i], order = append(plans[i], randomAction(rng, w, i)), append(order, i)
		}
	}
	return declarations(shape, plans)
}

func declarations(shape topology.Shape, plans [][]string) (text string) {
	for i, at := range shape {
		text += fmt.Sprintf("particle %c %v %v: %s\n", 'a'+i, at.Head, at.Tail, strings.Join(plans[i], "; "))
	}
	return text
}

func randomShape(rng *rand.Rand, n int) (shape topology.Shape) {
	nodes := []topology.Node{{}}
	takeNextTo := func(from ...topology.Node) topology.Node {
		var free []topology.Node
		for _, node := range from {
			for d := range topology.Dir(6) {
				if !slices.Contains(nodes, node.Step(d)) {
					free = append(free, node.Step(d))
				}
			}
		}
		if len(free) == 0 {
			return from[0] // a head that is hemmed in stays contracted
		}
		nodes = append(nodes, pick(rng, free))
		return nodes[len(nodes)-1]
	}
	for i := range n {
		var at topology.Place
		if i > 0 {
			at.Head = takeNextTo(nodes...)
		}
		if at.Tail = at.Head; rng.IntN(5) < 2 {
			at.Tail = takeNextTo(at.Head)
		}
		shape = append(shape, at)
	}
	return shape
}

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

// randomAction returns an action that particle i can take in w.
func randomAction(rng *rand.Rand, w *model.World, i int) string {
	awaits, uses, moves := possibleOperations(w, i, 1+rng.IntN(3))
	var operations []string
	maybe := func(percent int, from ...string) {
		if rng.IntN(100) < percent && len(from) > 0 {
			operations = append(operations, pick(rng, from))
		}
	}
	maybe(20, awaits...)
	maybe(100, uses...)
	maybe(12, "toss")
	maybe(50, uses...)
	if rng.IntN(100) < 60 {
		maybe(100, moves...)
	} else {
		maybe(25, "halt")
	}
	return strings.Join(operations, ", ")
}

func possibleOperations(w *model.World, i, value int) (awaits, uses, moves []string) {
	expanded, ports := w.Place(i).Expanded(), uint8(6)
	if expanded {
		ports, moves = action.Ports, []string{"contract", "retreat"}
	}
	for port := range ports {
		name := strings.Repeat("tail-", int(port/6)) + compass[port%6]
		uses = append(uses, "read "+name)
		j, facing, bonded := w.Neighbour(i, port)
		if !bonded {
			if !expanded {
				moves = append(moves, "expand "+name)
			}
			continue
		}
		awaits = append(awaits, fmt.Sprint("await ", name, " ", w.Slot(j, facing)[0]))
		uses = append(uses, "read "+name, fmt.Sprint("set ", name, " ", value), fmt.Sprint("put ", name, " ", value))
		if w.Place(j).Expanded() == expanded || w.Self(j).Halted {
			continue
		}
		handover := "push " + name
		if expanded {
			handover = "pull " + name
		}
		moves = append(moves, handover, handover, handover) // it has the most races
	}
	return awaits, uses, moves
}
