package sweep

import (
	"fmt"
	"math"
)

// Coverage counts the runs that a reader would not expect among the figures, or
// missing from them. A count is nil where the sweep could have no such run.
type Coverage struct {
	// Faulted had a memory overwritten or a particle crashed.
	Faulted *int `json:"faulted,omitempty"`
	// Diverged took an action that the model would not.
	Diverged *int `json:"diverged,omitempty"`
	// Unmet passed every check, and ended while a goal did not hold.
	Unmet *int `json:"unmet,omitempty"`
	// Missing passed every check, and have no x or no y.
	Missing int `json:"missing,omitempty"`
}

func (t *Table) coverage(rows []Row, x, y string) Coverage {
	count := func(applies bool, is func(Row) bool) *int {
		if !applies {
			return nil
		}
		runs := 0
		for _, r := range rows {
			if is(r) {
				runs++
			}
		}
		return &runs
	}
	return Coverage{
		Faulted:  count(t.harmed, func(r Row) bool { return t.Value(r, "faults") > 0 }),
		Diverged: count(t.relaxed, func(r Row) bool { return r.Diverged }),
		Unmet:    count(t.settles, func(r Row) bool { return r.Unmet != "" }),
		Missing:  *count(true, func(r Row) bool { return r.Check == "" && math.IsNaN(t.Value(r, x)+t.Value(r, y)) }),
	}
}

// notes puts the coverage of the table into words, each short enough for a line of a plot's title.
func (t *Table) notes(x, y string) (notes []string) {
	var used []Row
	for _, r := range t.Rows {
		if r.Check == "" && !math.IsNaN(t.Value(r, x)+t.Value(r, y)) {
			used = append(used, r)
		}
	}
	all, shown := t.coverage(t.Rows, x, y), t.coverage(used, x, y)
	note := func(runs, inFigures *int, what string) {
		if runs == nil {
			return
		}
		text := fmt.Sprintf("%d of %d runs %s", *runs, len(t.Rows), what)
		if *runs > 0 {
			text += fmt.Sprintf("; the figures include %d of these", *inFigures)
		}
		notes = append(notes, text)
	}
	note(all.Faulted, shown.Faulted, "had faults, which the model rules out")
	note(all.Diverged, shown.Diverged, "diverged from the model")
	note(all.Unmet, shown.Unmet, "ended with a goal unmet")
	if all.Missing > 0 {
		lacks := y
		if x != "n" && x != y && t.Grid.column(x) < 0 {
			lacks += " or no " + x
		}
		notes = append(notes, fmt.Sprintf("%d of %d runs passed but have no %s; the figures leave them out", all.Missing, len(t.Rows), lacks))
	}
	return notes
}

// conditions lists what all the runs share, beyond algorithm, shape and engine.
func (s Subject) conditions() (list []string) {
	for _, a := range s.Grid {
		if len(a.Values) == 1 {
			list = append(list, fmt.Sprintf("%s=%v", a.Name, a.Values[0]))
		}
	}
	if s.endless() {
		list = append(list, fmt.Sprintf("up to %d rounds", s.rounds))
	}
	for _, spec := range s.adversaries {
		list = append(list, "adversary "+spec)
	}
	if s.relaxed {
		list = append(list, "relaxed")
	}
	if s.atomicity != "" {
		list = append(list, "in "+s.atomicity)
	}
	if s.expanded > 0 {
		list = append(list, fmt.Sprintf("expanded share %g", s.expanded))
	}
	return list
}
