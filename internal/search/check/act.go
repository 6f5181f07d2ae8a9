package check

import (
	"math"
	"math/bits"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

// maxFlips is how many coins of one action are taken both ways.
const maxFlips = 12

// maxOutcomes is how many ways for one action's coins and draws to fall are taken, beside the first.
const maxOutcomes = math.MaxUint16

// activation is all that one particle can do in one state, found by running its action in the
// world. The observer judges every outcome, so the checks are those of any run.
type activation struct {
	results []result
	states  []uint32 // to which they lead, one after the other
	// idle means that the particle may have nothing to do.
	idle  bool
	moves bool
	// failed is the first outcome that breaks a check. It has no result.
	failed *Step
}

// result is one outcome of an action.
type result struct {
	label
	// local means that the invariants have read nothing but the particle's own memory and flags.
	local bool
	leads bool // it has become a leader
	// candidates is by how many there are more.
	candidates int8
}

func (a *activation) reset() { *a = activation{results: a.results[:0], states: a.states[:0]} }

func (a *activation) state(k int) []uint32 {
	width := len(a.states) / len(a.results)
	return a.states[k*width:][:width]
}

// activate adds to a each outcome of particle i's coins and draws.
func (s *search) activate(a *activation, state []uint32, i int) {
	s.outcomes.Reset()
	for outcome, l := 0, label(i)|opens; ; outcome, l = outcome+1, label(i) {
		s.load(state)
		f := s.world.TryWith(i, s.outcomes.Luck())
		if f == nil { // so it is not random
			a.idle = true
			return
		}
		more := s.outcomes.Next(f)
		if s.outcomes.Cut || more && outcome == maxOutcomes {
			l |= leaves
		}
		if s.turning && f.Move.Handover() {
			s.unsure = true // the partner's rotation would have to be chosen before the coins
		}
		if !s.commit(a, s.world.Prepare(i), l) && a.failed == nil {
			a.failed = &Step{i, outcome}
		}
		if !more || outcome == maxOutcomes {
			return
		}
	}
}

// commit takes the step, and adds its result to a unless it breaks a check.
func (s *search) commit(a *activation, step *model.Step, l label) (passed bool) {
	// These are all whose snapshots may change. The step's Touched would leave out halted neighbours.
	written := uint32(1) << step.Particle
	if step.PassiveFrame != nil {
		written |= 1 << step.Passive
	}
	for facing := step.Frame.Written >> action.Ports; facing != 0; facing &= facing - 1 {
		j, _, _ := s.world.Neighbour(step.Particle, uint8(bits.TrailingZeros32(facing)))
		written |= 1 << j
	}
	moves, leads, candidates := step.Work() > 0, step.Frame.Lead, s.observer.Candidates
	s.read, s.stale = 0, true
	s.observer.Commit(step, 0)
	for ; written != 0; written &= written - 1 {
		i := bits.TrailingZeros32(written)
		s.loaded[i] = s.save(i)
	}
	if len(s.loaded) > s.n {
		s.loaded[s.n] = s.saveTotals(s.world.Counts)
	}
	if s.observer.Violation != nil {
		return false
	}
	a.results = append(a.results, result{l, s.read.local(), leads, int8(s.observer.Candidates - candidates)})
	if a.states = append(a.states, s.loaded...); moves {
		a.moves = true
		s.afterMovement(a.state(len(a.results) - 1))
	}
	return true
}
