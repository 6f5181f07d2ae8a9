package check

import "github.com/amoebot-emu/amoebot/internal/core/action"

// No particle can read a count, so totals do not tell states apart unless a claim reads
// them. Then the search is done again with them. Those of an endless algorithm grow
// for ever, so there such a claim is tested with the totals of one way to each state.

// runFrom searches from the start that world makes.
func (s *search) runFrom(world maker, b bounds) Outcome {
	s.withTotals, s.counting = false, nil
	out := s.runWandering(world, b)
	switch {
	case s.counting == nil || out.Limit != "":
	case s.program.Ending == action.Endless:
		out.Partly = s.counting
	default:
		s.withTotals = true
		return s.runWandering(world, b)
	}
	return out
}
