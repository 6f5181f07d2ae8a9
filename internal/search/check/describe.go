package check

import (
	"cmp"
	"fmt"
	"slices"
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
	case s.Graph:
		text += fmt.Sprintf(": %d of 1 graphs, with the ports as given", s.Covered)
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

// Finding says what a clean search has ruled out.
func (c *Config) Finding() string {
	switch p := c.Program; {
	case p.Ending != action.Endless && c.Fairness == Unfair:
		return "no violation, stall or livelock, even an unfair one,"
	case p.Ending != action.Endless:
		return "no violation, stall or livelock"
	case len(p.Goals) == 0:
		return "no violation"
	case c.Fairness == Unfair:
		return "no violation, and no way, fair or not, to avoid the goals for ever,"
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
// start are the flags that have named the Input or the Graph.
func (c *Config) Reproduce(r *Result, start ...string) (args []string) {
	if r.Witness.Loop == 0 {
		return nil
	}
	if !c.given() {
		start = []string{"-n", strconv.Itoa(r.Witness.N())}
	}
	memory := []string{"--max-memory", fmt.Sprint(cmp.Or(c.MaxMemory, DefaultMemory) >> 20)}
	args = slices.Concat([]string{"check", r.Algorithm}, start, memory, c.Program.ParamFlags())
	if c.Fairness == Unfair {
		args = append(args, "--fairness", string(Unfair))
	}
	if r.Atomicity != "" {
		args = append(args, "--atomicity", r.Atomicity)
	}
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
