package files

import (
	"fmt"
	"slices"
	"strings"
)

const (
	maxRowLength = 1 << 16
	// maxPreamble bounds the search for a header, in lines that are not blank.
	maxPreamble = 1000
)

// summaryLabels mark a spreadsheet's last row, whose numbers could pass for data.
var summaryLabels = []string{"total", "totals", "grand total", "sum", "mean", "average"}

func isSummary(field string) bool {
	return slices.ContainsFunc(summaryLabels, func(s string) bool { return strings.EqualFold(s, strings.TrimSuffix(field, ":")) })
}

// schema says which columns a kind of table has. The first two are required, and
// are all that a table without a header may hold.
type schema struct {
	columns [][]string // each column's name for messages, then its other name keys
	// labels are the name keys of columns of free text. The layout counts them as
	// ignored, so that they get the same care over # and missing values.
	labels []string
	// unsafe reports an unknown column that would change the meaning of a row.
	unsafe func(key string) bool
}

func (s schema) column(name string) int {
	key := nameKey(name)
	return slices.IndexFunc(s.columns, func(names []string) bool { return slices.Contains(names, key) })
}

func (s schema) example() string { return s.columns[0][0] + "," + s.columns[1][0] }

// table reads rows of separated values as people type them and spreadsheets save them.
type table struct {
	schema
	lines       scanner
	sep         rune
	layout      []int // for each field of the header its column, or -1; nil without a header
	labelFields []int // the fields of the header that are labels
}

func (t *table) newValues() []string { return make([]string, len(t.columns)+len(t.labelFields)) }

// readTable calls row with each row's values in the order of the schema's columns,
// followed by its labels as written, and reports whether the table had a header.
func readTable(text string, s schema, row func(line int, values []string) error) (header bool, err error) {
	t := &table{schema: s, lines: scanner{rest: text}, sep: ' '}
	if err := t.skipPreamble(); err != nil {
		return false, err
	}
	values := t.newValues()
	for l, ok := t.lines.next(); ok; l, ok = t.lines.next() {
		if len(l.text) > maxRowLength {
			return false, l.errorf("longer than the limit of %d bytes for a row", maxRowLength)
		}
		if rest, is := comment(l.text); is {
			if t.layout != nil && t.layout[0] < 0 && !strings.HasPrefix(rest, " ") && t.fits(l.text) {
				return false, l.errorf("%s may be a row or a comment: quote its first value, or put a space after the comment mark", excerpt(l.text))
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
			return false, l.errorf("%w", err)
		}
	}
	return t.layout != nil, nil
}

// skipPreamble moves past titles and comments, and past the header if there is one.
func (t *table) skipPreamble() error {
	var plain, comments []line
	ahead := t.lines
	for len(plain) < maxPreamble {
		l, ok := ahead.next()
		if !ok || len(l.text) > maxRowLength {
			break
		}
		if rest, is := comment(l.text); is {
			if len(comments) < maxPreamble {
				// Also "# columns: y, x".
				comments = append(comments, line{l.number, rest[strings.LastIndex(rest, ":")+1:]})
			}
		} else if !blank(l.text) {
			plain = append(plain, l)
			if fields, _ := split(l.text, ' '); len(fields) > 1 && !slices.ContainsFunc(fields, func(f string) bool { return !numeric(f) }) {
				break
			}
		}
	}
	if i := slices.IndexFunc(plain, t.isHeader); i >= 0 {
		for i+1 < len(plain) && t.isHeader(plain[i+1]) { // the first was a title that names the columns
			i++
		}
		return t.useHeader(plain[i], plain[:i])
	}
	first := slices.IndexFunc(plain, func(l line) bool { return !title(l.text) && strings.ContainsAny(l.text, "0123456789") })
	if first < 0 {
		return nil // no rows; reading on reports whatever is there instead
	}
	fields, sep := split(plain[first].text, ' ')
	// A header may hide in a comment, as NumPy writes it.
	for _, l := range slices.Backward(comments) {
		if names, _ := split(l.text, ' '); l.number < plain[first].number && t.isHeader(l) &&
			(len(names) == len(fields) || t.column(names[0]) >= 0 && t.column(names[1]) >= 0) {
			return t.useHeader(l, slices.DeleteFunc(plain, func(p line) bool { return p.number > l.number }))
		}
	}
	for i, l := range plain[:first] {
		names, namesSep := split(l.text, ' ')
		if !title(l.text) || i == first-1 && namesSep == sep && len(names) == len(fields) {
			return l.errorf("%s is neither a row nor a header with the columns %s; if it is a title, put # before it", excerpt(l.text), t.example())
		}
		t.skipTo(l)
	}
	return nil
}

func (t *table) skipTo(l line) {
	for t.lines.number < l.number {
		t.lines.next()
	}
}

func (t *table) isHeader(l line) bool {
	names, _ := split(l.text, ' ')
	var has [2]bool
	for _, name := range names {
		if c := t.column(name); c == 0 || c == 1 {
			has[c] = true
		}
	}
	return has[0] && has[1]
}

func (t *table) useHeader(header line, above []line) error {
	text, _, _ := strings.Cut(header.text, " # ")
	names, sep := split(text, ' ')
	t.sep, t.layout = sep, []int{}
	for _, name := range names {
		c := t.column(name)
		if c >= 0 && slices.Contains(t.layout, c) {
			return header.errorf("two columns give %s", t.columns[c][0])
		}
		if c < 0 && t.unsafe(nameKey(name)) {
			var known []string
			for _, names := range t.columns {
				known = append(known, names[0])
			}
			return header.errorf("column %s is not understood: remove it, or use the names %s", excerpt(name), strings.Join(known, ", "))
		}
		if slices.Contains(t.labels, nameKey(name)) {
			t.labelFields = append(t.labelFields, len(t.layout))
		}
		t.layout = append(t.layout, c)
	}
	for _, l := range above {
		if t.fits(l.text) {
			return l.errorf("a row stands above the header on line %d", header.number)
		}
	}
	t.skipTo(header)
	return nil
}

// fits reports whether text could be a row.
func (t *table) fits(text string) bool {
	values := t.newValues()
	return t.parse(text, values) == nil && numeric(values[0]) && numeric(values[1])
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
	for joined := text; len(joined) < maxRowLength; {
		l, ok := ahead.next()
		if !ok || t.fits(l.text) && strings.Count(l.text, `"`)%2 == 0 {
			break // never swallow a row
		}
		if joined += " " + l.text; strings.Count(l.text, `"`)%2 == 1 {
			t.lines = ahead
			return joined
		}
	}
	return text
}

// parse fills values from one row.
func (t *table) parse(text string, values []string) error {
	clear(values)
	cells, sep := splitCells(text, t.sep)
	labels := values[len(t.columns):]
	fields := t.takeLabels(text, cells, t.cutComment(trimCells(cells), sep), labels)
	if t.layout == nil {
		for len(fields) > 0 && fields[0] == "" {
			fields = fields[1:]
		}
		if sep == '\t' { // tabs that only align
			fields = slices.DeleteFunc(fields, func(f string) bool { return f == "" })
		}
		if len(fields) != 2 {
			return fmt.Errorf("%s is not a pair %s; other columns need a header that names them", excerpt(text), t.example())
		}
		if strings.Contains(fields[0], ",") || strings.Contains(fields[1], ",") {
			return fmt.Errorf("%s may be one pair or two: put one pair on a row, or add the header %s for decimal commas", excerpt(text), t.example())
		}
		copy(values, fields)
		return nil
	}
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
