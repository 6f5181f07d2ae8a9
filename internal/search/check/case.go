package check

import (
	"iter"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// A check is a list of cases. Each is searched by itself, and their outcomes are merged in
// order. Both are plain data, and an outcome depends on nothing but its case and the Config.

// Case is a start under the choices of rotations from First on and before End.
type Case struct {
	Start
	First, End uint64
	// Turning asks for one search that covers all choices. If that fails, it says nothing.
	Turning bool
}

// Outcome is what the search of a Case has found.
type Outcome struct {
	States uint64
	Limit  Limit // "" if every state was seen, and all was well
	// Covered is the end of the case's choices of rotations that are searched in full.
	Covered uint64
	Failure *Failure // with the limit Violation
	// Partly names the claims that read a count, whose totals the search has not told apart.
	Partly     []string
	LosesGoals bool

	searches int
}

// Failure is a way to a violation.
type Failure struct {
	Rotations uint64
	// Root is the start of Path, if Init has made it.
	Root *Root
	// For a livelock, Loop follows Path, within a Trap of so many states.
	Path, Loop []Step
	Trap       int
	// Neglected has a bit for each particle that could act all through Loop, and does not.
	Neglected uint32
	// Bare is a violation without a way: an action has come out in two ways, or Init has failed.
	Bare *pb.Violation
}

func failing(f *Failure) Outcome { return Outcome{Limit: Violation, Failure: f} }

// broken reports whether the failure is a check that breaks at the end of its path.
func (f *Failure) broken() bool { return f.Trap == 0 && f.Bare == nil }

// maxSlice is the most choices of rotations in a case. The more there are, the more work they share.
const maxSlice = 1296

// cases yields those with fixed rotations: every start under one slice of the choices, then
// under the next. The first choice is a slice of its own, since most failures need no other.
func (c *Config) cases(starts []*Start) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		if len(starts) == 0 {
			return
		}
		wanted, slice := c.wanted(starts[0].choices()), uint64(maxSlice)
		if len(starts) == 1 { // or only one core would work
			slice = min(slice, max(starts[0].choices()/6, 6))
		}
		for first, end := uint64(0), uint64(1); first < wanted; first, end = end, min(end/slice*slice+slice, wanted) {
			for _, s := range starts {
				if !yield(Case{Start: *s, First: first, End: end}) {
					return
				}
			}
		}
	}
}

func (c *Config) newSearch(k Case) *search {
	s := newSearch(k.variant(c.Program), k.n(), c.Fairness)
	s.initialises = s.program.Init != nil
	s.twins.ended = s.initialises || k.Turning || k.End-k.First == 1
	return s
}

func (s *search) runCase(k Case, b bounds) Outcome {
	if !k.Turning {
		return s.runEach(k, b)
	}
	fixed := s.runFrom(k.maker(0), b)
	if fixed.Limit != "" {
		return fixed
	}
	s.turning, b.states = true, min(b.states, turningBudget(s.n, fixed.States))
	out := s.runFrom(k.maker(0), b)
	out.LosesGoals = fixed.LosesGoals
	return out
}

// runEach searches the choices of rotations that no earlier search stands for, up to the first failure.
func (s *search) runEach(k Case, b bounds) Outcome {
	first, end := rotations(k.First), rotations(k.End)
	all, covered := Outcome{Covered: k.First}, make([]bool, end-first)
	cover := func(r rotations) {
		for _, image := range append(k.images(r), r) {
			if first <= image && image < end {
				covered[image-first] = true
			}
		}
	}
	for r := first; r < end; r++ {
		if !covered[r-first] && !k.repeats(r) {
			out := s.runFrom(k.maker(r), b)
			b.states -= min(out.States, b.states)
			if all.add(out); out.Failure != nil {
				all.Failure.Rotations = uint64(r)
			}
			if out.Limit.halts() {
				break
			}
			s.twins.alike(r, first, end, cover)
		}
		if all.Limit == "" {
			all.Covered = uint64(r + 1)
		}
	}
	return all
}

func (o *Outcome) add(next Outcome) {
	if next.Limit != "" {
		o.Limit, o.Failure = next.Limit, next.Failure
	}
	o.States, o.searches = o.States+next.States, o.searches+1
	o.Partly, o.LosesGoals = run.MergeWarnings(o.Partly, next.Partly), o.LosesGoals || next.LosesGoals
}

func (s *Start) maker(r rotations) maker {
	return func(p *action.Program) *model.World { return s.world(p, r) }
}
