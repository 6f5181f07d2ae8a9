package energy

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
)

type system = particle.System[memory, link]

func charge(s system, i int) int {
	m := s.Memory(i)
	if m.Root {
		return int(m.Battery)
	}
	return int(s.Slot(i, m.Parent).Battery)
}

func stored(s system) (sum int64) {
	for i := range s.N() {
		sum += int64(charge(s, i))
	}
	return sum
}

// withinCapacity tests the batteries that an action can reach.
func withinCapacity(s system, acted int) *particle.Violation {
	reached := append(make([]int, 0, 7), acted)
	for port := range particle.Port(6) {
		if j, _, bonded := s.Neighbour(acted, port); bonded {
			reached = append(reached, j)
		}
	}
	full := capacity.Of(s)
	for _, i := range reached {
		if c := charge(s, i); c < 0 || c > full {
			return particle.Violated([]int{i}, "particle %d holds %d, and the capacity is %d", i, c, full)
		}
	}
	return nil
}

// audited is how many particles have all batteries summed after their actions. An
// error in the sum persists, so large systems need not pay O(n) for every action.
const audited = 20

func conserved(s system, acted int) *particle.Violation {
	if acted >= audited {
		return nil
	}
	if gained, spent, held := s.Count("gained"), s.Count("spent"), stored(s); gained != spent+held {
		return particle.Violated(nil, "%d was gained, but %d is spent and %d stored", gained, spent, held)
	}
	return nil
}

// demandMet asks that all have held their demand, not that all have spent it: a fair
// scheduler can activate a particle only while its parent inhibits it.
func demandMet(s system) *particle.Violation {
	for i := range s.N() {
		if !s.Memory(i).Met {
			return particle.Violated([]int{i}, "particle %d has never held its demand", i)
		}
	}
	return nil
}

// feasible refuses the parameters that rule the goal out.
func feasible(s system) error {
	switch full := capacity.Of(s); {
	case demand.Of(s) > full:
		return fmt.Errorf("the demand %d is above the capacity %d", demand.Of(s), full)
	case rate.Of(s) > full:
		return fmt.Errorf("the rate %d is above the capacity %d", rate.Of(s), full)
	}
	return nil
}

// number measures how many particles have such a memory.
func number(such func(memory) bool) func(system) float64 {
	return func(s system) (count float64) {
		for i := range s.N() {
			if such(s.Memory(i)) {
				count++
			}
		}
		return count
	}
}
