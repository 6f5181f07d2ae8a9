package check

import "fmt"

// String says what is covered.
func (s *Size) String() string {
	text := fmt.Sprintf("n = %d", s.N)
	if s.Expanded > 0 {
		text += fmt.Sprintf(", %d expanded", s.Expanded)
	}
	switch {
	case s.Shapes == 0:
		return fmt.Sprintf("%s: the algorithm refuses all %d shapes", text, s.Refused)
	case s.Rotations == s.AllRotations:
		text += fmt.Sprintf(": %d of %d shapes, under all %d choices of rotations", s.Covered, s.Shapes, s.AllRotations)
	case s.Covered == s.Shapes:
		text += fmt.Sprintf(": %d of %d shapes, under the first %d of %d choices of rotations", s.Covered, s.Shapes, s.Rotations, s.AllRotations)
	case s.Rotations == 0:
		text += fmt.Sprintf(": %d of %d shapes in full", s.Covered, s.Shapes)
	default:
		text += fmt.Sprintf(": %d of %d shapes in full, the rest under the first %d of %d choices of rotations", s.Covered, s.Shapes, s.Rotations, s.AllRotations)
	}
	if s.Refused > 0 {
		text += fmt.Sprintf(" (the algorithm refuses %d more)", s.Refused)
	}
	return fmt.Sprintf("%s; %d states", text, s.States)
}

// Explain says why a search has stopped.
func (l Limit) Explain() string {
	switch l {
	case Coins:
		return fmt.Sprintf("an action flips more than %d coins, and only the first %[1]d were taken both ways", maxFlips)
	case States, Memory, Time:
		return fmt.Sprintf("the limit on %s is reached", l)
	}
	return fmt.Sprintf("the search has stopped (%s)", l)
}
