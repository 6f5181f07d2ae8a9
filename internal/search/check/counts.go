package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

// No particle can read a count, so totals are no part of a state unless a claim reads
// them. Then the search is done again with them. Those of an endless algorithm grow
// for ever, so there such a claim is tested with the totals of one way to each state.

// runFrom searches from the start that world makes for a variant of p.
func (s *search) runFrom(p *action.Program, world func(*action.Program) *model.World, b bounds) outcome {
	s.withTotals = false
	if len(p.Counts) == 0 {
		return s.runWandering(p, world, b)
	}
	var readers []string
	out := s.runWandering(notingCounts(p, &readers), world, b)
	switch {
	case readers == nil || out.limit != "":
	case p.Ending == action.Endless:
		out.partly = readers
	default:
		s.withTotals = true
		return s.runWandering(p, world, b)
	}
	return out
}

// notingCounts returns p with claims that add their names to readers if they read a count.
func notingCounts(p *action.Program, readers *[]string) *action.Program {
	return withChecks(p, func(c action.Check, s action.System, at action.Offsets, acted int) (string, []int) {
		read := false
		wrong, particles := c.Holds(countSpy{s, &read}, at, acted)
		if read && !slices.Contains(*readers, c.Name) {
			*readers = append(*readers, c.Name)
		}
		if read && acted < 0 && p.Ending == action.Endless { // a later turn of the same loop may meet it
			return "", nil
		}
		return wrong, particles
	})
}

type countSpy struct {
	action.System
	read *bool
}

func (s countSpy) Election() action.System {
	if s.System = s.System.Election(); s.System == nil {
		return nil
	}
	return s
}

func (s countSpy) Count(name string) int64 {
	*s.read = true
	return s.System.Count(name)
}
