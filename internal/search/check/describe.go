package check

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// String says what is covered.
func (s *Size) String() string {
	text := fmt.Sprintf("n = %d", s.N)
	if s.Expanded > 0 {
		text += fmt.Sprintf(", %d expanded", s.Expanded)
	}
	if s.Wall {
		text += ", on a straight wall"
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

// Finding says what a clean search of p has ruled out.
func Finding(p *action.Program) string {
	switch {
	case p.Ending != action.Endless:
		return "no violation, stall or livelock"
	case len(p.Goals) == 0:
		return "no violation"
	}
	return "no violation, and no fair way to avoid the goals for ever,"
}

// Explain says why a search has stopped.
func (l Limit) Explain() string {
	switch l {
	case Coins:
		return fmt.Sprintf("an action flips more than %d coins or has more than %d outcomes, and only those were taken", maxFlips, maxOutcomes+1)
	case States, Memory, Time:
		return fmt.Sprintf("the limit on %s is reached", l)
	}
	return fmt.Sprintf("the search has stopped (%s)", l)
}

// Reproduce returns the arguments of amoebot that show r's witness again, or nil
// if verifying its trace is the way. No replay can show that a loop is a livelock.
func (c *Config) Reproduce(r *Result) (args []string) {
	if r.Witness.Loop == 0 {
		return nil
	}
	args = []string{"check", r.Algorithm, "-n", strconv.Itoa(r.Witness.N()), "--max-memory", fmt.Sprint(cmp.Or(c.MaxMemory, DefaultMemory) >> 20)}
	args = append(args, c.Program.ParamFlags()...)
	if r.GivenLeader {
		args = append(args, "--given-leader")
	}
	if c.Rotations != 0 {
		args = append(args, "--rotations", fmt.Sprint(c.Rotations))
	}
	if c.MaxStates != 0 {
		args = append(args, "--max-states", fmt.Sprint(c.MaxStates))
	}
	return args
}
