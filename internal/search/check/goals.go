package check

import "github.com/amoebot-emu/amoebot/internal/core/action"

// An endless algorithm may go round for ever, so long as it comes to its goals. A
// state in which they hold therefore counts as a way out of any livelock.

// mustArrive reports whether a run must come to an end, or to its goals.
func (s *search) mustArrive() bool {
	return s.program.Ending != action.Endless || len(s.program.Goals) > 0
}

// testGoals follows the expansion of a state. It returns false if a goal panics.
func (s *search) testGoals() bool {
	if p := s.program; p.Ending != action.Endless || len(p.Goals) == 0 {
		return true
	}
	s.load(s.state(s.at))
	met := s.observer.UnmetGoal() == nil
	s.met = append(s.met, met)
	for k, end := s.span(s.at); met && k < end; k++ {
		s.edges.at(k).label |= leaves
	}
	return s.observer.Violation == nil
}

// losesGoals reports whether an action can end a state in which the goals hold.
func (s *search) losesGoals() bool {
	for v, met := range s.met {
		for k, end := s.span(uint32(v)); met && k < end; k++ {
			if !s.met[s.edges.at(k).to()] {
				return true
			}
		}
	}
	return false
}
