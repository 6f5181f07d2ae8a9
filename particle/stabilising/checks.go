package stabilising

import (
	"iter"

	"github.com/amoebot-emu/amoebot/particle"
)

type system = particle.System[struct{}, edge]

// seen is an agent as the observer sees it.
type seen struct {
	agent
	particle int
	in, out  wave
	charge   uint8
}

func bondedAt(s system, i int) func(particle.Port) bool {
	return func(port particle.Port) bool {
		_, _, bonded := s.Neighbour(i, port)
		return bonded
	}
}

func see(s system, i int, a agent) seen {
	j, facing, _ := s.Neighbour(i, a.pred)
	in, out := s.Slot(j, facing).read(), s.Slot(i, a.succ).read()
	return seen{a, i, in.Wave, out.Wave, a.charge(in, out)}
}

func agentsAt(s system, i int) iter.Seq[seen] {
	return func(yield func(seen) bool) {
		for a := range agentsOf(bondedAt(s, i)) {
			if !yield(see(s, i, a)) {
				return
			}
		}
	}
}

func (a seen) next(s system) seen {
	j, pred, _ := s.Neighbour(a.particle, a.succ)
	empty, bonded := 0, bondedAt(s, j)
	for !bonded(pred.Turn(empty + 1)) {
		empty++
	}
	return see(s, j, agent{pred: pred, succ: pred.Turn(empty + 1), turn: empty - 2})
}

// settled reports whether an agent's two waves could be part of a stable cycle. That
// reads, from its one candidate on: some equal probes, at most one ack, and then idle.
func (a seen) settled() bool {
	switch {
	case a.in == yield || a.out == yield:
		return false
	case a.charge != 0:
		return true
	case a.in.probe():
		return a.out == a.in || !a.out.probe()
	}
	return a.out == idle
}

// unstable walks round the cycle of an agent, and says why it is not stable. It also returns the sum of its turns.
func unstable(s system, first seen) (turns int, v *particle.Violation) {
	candidate := -1
	for a := first; ; {
		switch {
		case !a.settled():
			return 0, particle.Violated([]int{a.particle}, "particle %d has the waves %v and %v in a row, which no stable cycle has", a.particle, a.in, a.out)
		case a.charge != 0 && candidate >= 0:
			return 0, particle.Violated([]int{candidate, a.particle}, "one cycle has candidates in particles %d and %d", candidate, a.particle)
		case a.charge != 0:
			candidate = a.particle
		}
		turns += a.turn
		if a = a.next(s); a == first {
			return turns, nil
		}
	}
}

// cyclesStable holds if each cycle through a particle is stable. An action changes no
// other, so as a lasting invariant it says that only a fault ends a stable state.
func cyclesStable(s system, acted int) *particle.Violation {
	for a := range agentsAt(s, acted) {
		if _, v := unstable(s, a); v != nil {
			return v
		}
	}
	return nil
}

func leads(s system, i int) bool {
	for a := range agentsAt(s, i) {
		if a.charge == leaderCharge {
			return true
		}
	}
	return s.N() == 1
}

func oneStableLeader(s system) *particle.Violation {
	var leaders []int
	for i := range s.N() {
		for a := range agentsAt(s, i) {
			if a.charge == 0 {
				continue
			}
			turns, v := unstable(s, a)
			if v != nil {
				return v
			}
			if a.charge != leaderCharge {
				continue
			}
			// The turns tell the outer boundary from a hole's, whatever the labels say.
			if leaders = append(leaders, i); turns < 0 {
				return particle.Violated(leaders, "particle %d leads on the boundary of a hole", i)
			}
		}
	}
	if len(leaders) != 1 && s.N() > 1 {
		return particle.Violated(leaders, "there are %d leaders", len(leaders))
	}
	return nil
}

func candidates(s system) (count float64) {
	for i := range s.N() {
		for a := range agentsAt(s, i) {
			if a.charge != 0 {
				count++
			}
		}
	}
	return count
}

func leaders(s system) (count float64) {
	for i := range s.N() {
		if leads(s, i) {
			count++
		}
	}
	return count
}
