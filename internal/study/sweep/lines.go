package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// line is the groups of runs that differ only along x: in their size, or else in
// the parameter that x is. Nothing is fitted or joined across lines.
type line struct {
	name   string // what sets it apart from the others; "" if there are none
	groups []Size
}

func (t *Table) lines(x, y string) (lines []line) {
	along, index := t.Grid.column(x), map[string]int{}
	for _, z := range t.BySize(x, y) {
		var parts []string
		if along >= 0 && len(t.Sizes) > 1 {
			parts = append(parts, fmt.Sprint("n=", z.N))
		}
		for k, spec := range t.Grid.specs(z.Setting) {
			if k != along && len(t.Grid[k].Values) > 1 {
				parts = append(parts, spec)
			}
		}
		name := strings.Join(parts, ", ")
		if _, known := index[name]; !known {
			index[name], lines = len(lines), append(lines, line{name: name})
		}
		l := &lines[index[name]]
		l.groups = append(l.groups, z)
	}
	return lines
}

// fit returns the power law of a line, or why it has none.
func (t *Table) fit(l line, x, y string) (fit stats.Fit, whyNot string) {
	// cutOff reports whether the column is fitted, and --rounds has kept a run from giving its true value.
	cutOff := func(column string, is func(Row) bool) bool {
		return t.endless() && (x == column || y == column) && slices.ContainsFunc(l.groups, func(z Size) bool { return slices.ContainsFunc(z.rows, is) })
	}
	switch {
	case t.Grid.column(x) >= 0:
		return fit, "it measures growth with the size, and not with a parameter"
	case cutOff("rounds", func(r Row) bool { return t.Value(r, "rounds") >= float64(t.rounds) }):
		return fit, "the rounds of an endless run are set by --rounds"
	case cutOff("stable_since", func(r Row) bool { return r.Unmet != "" }):
		return fit, "the slowest runs have no stable_since; raise --rounds"
	}
	fit, ok := Fit(l.groups)
	if !ok {
		return fit, fmt.Sprintf("that needs two sizes that differ in %s and have a positive mean of %s", x, y)
	}
	return fit, ""
}
