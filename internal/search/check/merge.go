package check

import (
	"cmp"

	"github.com/amoebot-emu/amoebot/internal/run"
)

// merger adds the outcomes of one size's cases to the result. They must come in the order of
// the cases, and then it does not matter who has searched which, or when.
type merger struct {
	*Config
	result *Result
	size   *Size
	// starts is how many have cases with fixed rotations, and taken how many of those cases have come.
	starts, taken int
	// gap means that some case is not searched in full.
	gap   bool
	found *finding
}

type finding struct {
	Start
	*Failure
}

// take reports whether to go on. The outcome of a Turning case must be one that stands.
func (m *merger) take(k Case, out Outcome) bool {
	r, size := m.result, m.size
	if out.Limit == Violation {
		m.found = &finding{k.Start, out.Failure}
	} else if left := m.MaxStates - r.States; out.States > left {
		out.States, out.Limit, out.Covered = left, States, k.First
	}
	r.States, size.States = r.States+out.States, size.States+out.States
	r.Partly, r.Stopped = run.MergeWarnings(r.Partly, out.Partly), cmp.Or(out.Limit, r.Stopped)
	if out.LosesGoals {
		m.Program.Watch.Warn("goals", "the goals are always reached, but can be lost again")
	}
	if !k.Turning {
		if m.taken++; m.taken%m.starts == 0 && !m.gap {
			size.Rotations = out.Covered
		}
	}
	if m.gap = m.gap || out.Limit != ""; !m.gap && k.End == m.wanted(size.AllRotations) {
		size.Covered += k.Shapes
	}
	return !out.Limit.halts()
}

// finish follows the last outcome.
func (m *merger) finish() {
	if !m.gap {
		m.size.Rotations = m.wanted(m.size.AllRotations)
	}
}
