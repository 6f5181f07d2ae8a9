package files

import (
	"fmt"
	"slices"
	"strings"
)

const maxRowLength = 1 << 16

// summaryLabels mark a spreadsheet's last row, whose numbers could pass for data.
var summaryLabels = []string{"total", "totals", "grand total", "sum", "mean", "average"}

func isSummary(field string) bool {
	return slices.ContainsFunc(summaryLabels, func(s string) bool { return strings.EqualFold(s, strings.TrimSuffix(field, ":")) })
}

// schema says which columns a kind of table has. The first two are required, and
// are all that is read of a table without a header.
type schema struct {
	columns [][]string // each column's name for messages, then its other name keys
	// grid has the name keys of a grid's column and row, which may stand for the first two.
	grid [][]string
	// plainHeader is the header that messages advise.
	plainHeader string
	// labels are the name keys of columns of free text. The layout counts them as
	// ignored, so that they get the same care over # and missing values.
	labels []string
	// unsafe reports an unknown column that would change the meaning of a row.
	unsafe func(key string) bool
	// weighted lets other numbers follow the first two without a header.
	weighted bool
	// named lets the first two be any text.
	named bool
}

func (s schema) column(name string) int {
	key := nameKey(name)
	return slices.IndexFunc(s.columns, func(names []string) bool { return slices.Contains(names, key) })
}

func (s schema) example() string { return s.columns[0][0] + "," + s.columns[1][0] }

// table reads rows of separated values as people type them and spreadsheets save them.
type table struct {
	schema
	lines scanner
	sep   rune
	// prepare, if set, rewrites a row before it is split.
	prepare func(row string) string
	fields  []string // of the last row parsed

	header       line
	names        []string // the header's fields
	layout       []int    // for each of them its column, or -1; nil without a header
	labelFields  []int    // those that are labels
	filled       []bool   // those that have had a value
	commented    bool     // the header is in a comment
	guessedIndex bool     // nothing but its values shows that the first column is an index
}

func newTable(text string, s schema) *table {
	return &table{schema: s, lines: scanner{rest: text}, sep: ' '}
}

func (t *table) newValues() []string { return make([]string, len(t.columns)+len(t.labelFields)) }

// ahead returns a scanner that looks ahead without consuming.
func (t *table) ahead() *scanner { return new(t.lines) }

// eachRow calls row with each row's values in the order of the schema's columns,
// followed by its labels as written.
func (t *table) eachRow(row func(line int, values []string) error) error {
	values := t.newValues()
	t.filled = make([]bool, len(t.layout))
	for l, ok := t.lines.next(); ok; l, ok = t.lines.next() {
		if len(l.text) > maxRowLength {
			return l.errorf("longer than the limit of %d bytes for a row", maxRowLength)
		}
		if rest, is := comment(l.text); is {
			if startsWithText := t.named || t.layout != nil && t.layout[0] < 0; startsWithText && !strings.HasPrefix(rest, " ") && t.fits(l.text) {
				return l.errorf("%s may be a row or a comment: quote its first value, or put a space after the comment mark", excerpt(l.text))
			}
			continue
		}
		if blank(l.text) {
			continue
		}
		err := t.parse(t.joinQuoted(l.text), values)
		if err == nil {
			err = row(l.number, values)
		}
		if err != nil {
			return l.errorf("%w", err)
		}
		for i := range min(len(t.filled), len(t.fields)) {
			t.filled[i] = t.filled[i] || t.fields[i] != ""
		}
	}
	return nil
}

func (t *table) skipTo(l line) {
	for t.lines.number < l.number {
		t.lines.next()
	}
}

// fits reports whether text could be a row.
func (t *table) fits(text string) bool {
	values := t.newValues()
	valid := func(value string) bool { return numeric(value) || t.named && value != "" }
	return t.parse(text, values) == nil && valid(values[0]) && valid(values[1])
}

// joinQuoted appends the following lines while a quoted cell is open.
func (t *table) joinQuoted(text string) string {
	if t.layout == nil || strings.Count(text, `"`)%2 == 0 {
		return text
	}
	if i := strings.LastIndex(strings.ReplaceAll(text, `""`, "__"), `"`); i > 0 && rune(text[i-1]) != t.sep {
		return text // a quote inside a value opens nothing
	}
	ahead := t.lines
	for joined := []byte(text); len(joined) < maxRowLength; {
		l, ok := ahead.next()
		if !ok || t.fits(l.text) && strings.Count(l.text, `"`)%2 == 0 {
			break // never swallow a row
		}
		if joined = append(append(joined, ' '), l.text...); strings.Count(l.text, `"`)%2 == 1 {
			t.lines = ahead
			return string(joined)
		}
	}
	return text
}

// parse fills values from one row.
func (t *table) parse(text string, values []string) error {
	clear(values)
	if t.prepare != nil {
		text = t.prepare(text)
	}
	cells, sep := splitCells(text, t.sep)
	labels := values[len(t.columns):]
	if t.named {
		t.fields = trimNames(cells)
	} else {
		t.fields = t.takeLabels(text, cells, t.cutComment(trimCells(cells), sep), labels)
	}
	if t.layout == nil {
		return t.parsePair(text, sep, values)
	}
	fields := t.fields
	// Without the header's own separator, nothing shows which value was left out.
	shifted := len(fields) < len(t.layout) && (sep == ' ' || sep != t.sep) && slices.Contains(t.layout[:len(fields)], -1)
	if len(fields) > len(t.layout) || shifted {
		return fmt.Errorf("%s does not fit the header: expected %d values, found %d", excerpt(text), len(t.layout), len(fields))
	}
	for i, f := range fields {
		if c := t.layout[i]; c >= 0 {
			values[c] = f
			continue
		}
		// A summary is named at the start of its row, where some programs quote all text.
		k := slices.Index(t.labelFields, i)
		if meant := k >= 0 && i > 0 && strings.HasPrefix(labels[k], `"`); !meant && isSummary(f) {
			return fmt.Errorf("%s looks like a summary of the other rows: remove it", excerpt(text))
		}
	}
	return nil
}

// parsePair fills values from the fields of a row without a header.
func (t *table) parsePair(text string, sep rune, values []string) error {
	for len(t.fields) > 0 && t.fields[0] == "" {
		t.fields = t.fields[1:]
	}
	if sep == '\t' { // tabs that only align
		t.fields = slices.DeleteFunc(t.fields, func(f string) bool { return f == "" })
	}
	f := t.fields
	if len(f) < 2 || len(f) > 2 && (!t.weighted || slices.ContainsFunc(f[2:], func(f string) bool { return !numeric(f) })) {
		return t.errNoPair(text)
	}
	if !t.named && (strings.Contains(f[0], ",") || strings.Contains(f[1], ",")) {
		return fmt.Errorf("%s may be one pair or two: put one pair on a row, or add the header %s for decimal commas", excerpt(text), t.example())
	}
	copy(values, f[:2])
	return nil
}

func (t *table) errNoPair(text string) error {
	return fmt.Errorf("%s is not a pair %s; other columns need a header that names them", excerpt(text), t.example())
}

// cutComment drops a comment at the end of a row. In an ignored column, # is
// part of a label or a colour, and columns that matter may follow.
func (t *table) cutComment(fields []string, sep rune) []string {
	for i, f := range fields {
		ignored := i < len(t.layout) && t.layout[i] < 0 && (sep != ' ' || f != "#")
		if before, _, ok := strings.Cut(f, "#"); ok && !ignored && !spreadsheetError.MatchString(f) {
			fields[i] = strings.TrimSpace(before)
			return trimEnd(fields[:i+1])
		}
	}
	return fields
}
