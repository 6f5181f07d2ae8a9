package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/run"
)

// Has reports whether the subject's rows have the column; "n" is the size.
func (s Subject) Has(column string) bool { return column == "n" || slices.Contains(s.Columns, column) }

// CheckColumns refuses, as bad input, a column in which no run could have a value.
// An empty name leaves the choice to Summarise.
func (s Subject) CheckColumns(columns ...string) error {
	for _, column := range columns {
		switch {
		case column != "" && !s.Has(column):
			return run.Bad(fmt.Errorf("there is no column %q; choose one of n, %s", column, strings.Join(s.Columns, ", ")))
		case column == "rounds" && s.relaxed:
			return run.Bad(errors.New("a relaxed run has no sequential order, and so no rounds"))
		case column == "boundary_max" && s.graph && !s.synchronous:
			return run.Bad(fmt.Errorf("the graph %s has no boundary", s.Shape))
		}
	}
	return nil
}

// chooseColumns fills in an empty x or y with what the paper measures: work against
// n where particles move, and otherwise rounds against L.
func (t *Table) chooseColumns(x, y string) (string, string) {
	moves := t.Has("work") && slices.ContainsFunc(t.Rows, func(r Row) bool { return t.Value(r, "work") > 0 })
	switch {
	case y != "":
	case moves:
		y = "work"
	case t.relaxed:
		y = "actions"
	default:
		y = "rounds"
	}
	switch {
	case x != "":
	case y == "rounds" && !moves && !t.graph:
		x = "boundary_max"
	default:
		x = "n"
	}
	return x, y
}
