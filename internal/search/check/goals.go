package check

import "github.com/amoebot-emu/amoebot/internal/core/action"

// An endless algorithm may go round for ever, so long as it comes to its goals. A
// state in which they hold therefore counts as a way out of any livelock.

// mustArrive reports whether a run must come to an end, or to its goals.
func (s *search) mustArrive() bool {
	p := s.world.Program
	return p.Ending != action.Endless || len(p.Goals) > 0
}

// testGoals follows the expansion of a state. It returns false if a goal panics.
func (s *search) testGoals() bool {
	if p := s.world.Program; p.Ending != action.Endless || len(p.Goals) == 0 {
		return true
	}
	s.restore()
	met := s.observer.UnmetGoal() == nil
	s.met = append(s.met, met)
	for k, edges := 0, s.edgesOf(s.at); met && k < len(edges); k++ {
		edges[k].flags |= leaves
	}
	return s.observer.Violation == nil
}

// losesGoals reports whether an action can end a state in which the goals hold.
func (s *search) losesGoals() bool {
	for v, met := range s.met {
		for _, e := range s.edgesOf(uint32(v)) {
			if met && int(e.to) < len(s.met) && !s.met[e.to] {
				return true
			}
		}
	}
	return false
}
