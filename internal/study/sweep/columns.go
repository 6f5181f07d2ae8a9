package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/run"
)

const metricPrefix = "metric_"

// Has reports whether the subject's rows have the column; "n" is the size.
func (s Subject) Has(column string) bool {
	return column == "n" || slices.Contains(s.Columns, column) || s.Grid.column(column) >= 0
}

// FindColumns returns the columns that x and y stand for: a metric's or a parameter's
// may lack its prefix. It refuses, as bad input, one in which no run could have a
// value. An empty name leaves the choice to Summarise.
func (s Subject) FindColumns(x, y string) (string, string, error) {
	x, y = s.complete(x, paramPrefix, metricPrefix), s.complete(y, metricPrefix, paramPrefix)
	if s.Grid.column(y) >= 0 {
		return x, y, run.Bad(fmt.Errorf("%s is set and not measured, so it can only be --x", y))
	}
	for _, column := range []string{x, y} {
		switch {
		case column != "" && !s.Has(column):
			return x, y, run.Bad(fmt.Errorf("there is no column %q; choose one of n, %s", column, strings.Join(slices.Concat(s.Columns, s.paramColumns()), ", ")))
		case column == "rounds" && s.relaxed:
			return x, y, run.Bad(errors.New("a relaxed run has no sequential order, and so no rounds"))
		case column == "boundary_max" && s.graph && !s.synchronous:
			return x, y, run.Bad(fmt.Errorf("the graph %s has no boundary", s.Shape))
		}
	}
	return x, y, nil
}

// complete gives a name that is no column the first prefix that makes it one.
func (s Subject) complete(name string, prefixes ...string) string {
	for _, prefix := range prefixes {
		if name != "" && !s.Has(name) && s.Has(prefix+name) {
			return prefix + name
		}
	}
	return name
}

func (s Subject) paramColumns() (columns []string) {
	for _, a := range s.Grid {
		columns = append(columns, paramPrefix+a.Name)
	}
	return columns
}

// chooseColumns fills in an empty x or y with what the paper measures: work against
// n where particles move, and otherwise rounds against L. An endless run takes as
// long as it is told to, so there it is what the run has reached.
func (t *Table) chooseColumns(x, y string) (string, string) {
	moves := t.Has("work") && slices.ContainsFunc(t.Rows, func(r Row) bool { return t.Value(r, "work") > 0 })
	switch {
	case y != "":
	case t.endless() && t.firstMetric != "":
		y = t.firstMetric
	case t.settles:
		y = "stable_since"
	case moves:
		y = "work"
	case t.relaxed || t.endless():
		y = "actions"
	default:
		y = "rounds"
	}
	switch varied := t.Grid.varied(); {
	case x != "":
	case len(varied) > 0 && len(t.Sizes) == 1:
		x = paramPrefix + varied[0]
	case y == "rounds" && !moves && !t.graph:
		x = "boundary_max"
	default:
		x = "n"
	}
	return x, y
}
