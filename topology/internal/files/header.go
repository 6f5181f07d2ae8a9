package files

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxPreamble bounds the search for a header, in lines that are not blank.
const maxPreamble = 1000

// ordinal matches what pandas, R, MATLAB and spreadsheets call a column without a name.
var ordinal = regexp.MustCompile(`^(|v|x|var|col|column)([01])$`)

// preamble returns the lines up to the first that is surely a row, and the comments among them.
func (t *table) preamble(isRow func(text string) bool) (plain, comments []line) {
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
			if plain = append(plain, l); isRow(l.text) {
				break
			}
		}
	}
	return plain, comments
}

func onlyNumbers(text string) bool {
	fields, _ := split(text, ' ')
	return len(fields) > 1 && !slices.ContainsFunc(fields, func(f string) bool { return !numeric(f) })
}

// skipPreamble moves past titles and comments, and past the header if there is one.
func (t *table) skipPreamble() error {
	plain, comments := t.preamble(onlyNumbers)
	if i := slices.IndexFunc(plain, t.isHeader); i >= 0 {
		for i+1 < len(plain) && t.isHeader(plain[i+1]) { // the first was a title that names the columns
			i++
		}
		return t.useHeader(plain[i], plain[:i], nil)
	}
	first := slices.IndexFunc(plain, func(l line) bool { return !title(l.text) && strings.ContainsAny(l.text, "0123456789") })
	if first < 0 {
		return nil // no rows; reading on reports whatever is there instead
	}
	for i := max(first-1, 0); i <= first; i++ { // a header may pass for a title or for a row
		if t.tryHeader(plain[i], plain[:i], t.byOrdinals) || t.tryHeader(plain[i], plain[:i], t.byGrid) {
			return nil
		}
	}
	if found, err := t.useCommentedHeader(comments, plain[:first+1]); found {
		return err
	}
	fields, sep := split(plain[first].text, ' ')
	for i, l := range plain[:first] {
		names, namesSep := split(l.text, ' ')
		if !title(l.text) || i == first-1 && namesSep == sep && len(names) == len(fields) {
			return l.errorf("%s is neither a row nor a header with the columns %s; if it is a title, put # before it", excerpt(l.text), t.example())
		}
		t.skipTo(l)
	}
	return nil
}

// useCommentedHeader looks for a header that hides in a comment, as NumPy writes it.
// The last of plain is the first row.
func (t *table) useCommentedHeader(comments, plain []line) (found bool, err error) {
	row := plain[len(plain)-1]
	fields, _ := split(row.text, ' ')
	for _, rename := range []renamer{slices.Clone[[]string], t.byGrid} {
		for _, l := range slices.Backward(comments) {
			written, _ := split(l.text, ' ')
			if names := rename(written); l.number < row.number && t.namesBoth(names) &&
				(len(names) == len(fields) || t.column(names[0]) >= 0 && t.column(names[1]) >= 0) {
				t.commented = true
				return true, t.useHeader(l, slices.DeleteFunc(plain, func(p line) bool { return p.number > l.number }), rename)
			}
		}
	}
	return false, nil
}

func (t *table) isHeader(l line) bool {
	names, _ := split(l.text, ' ')
	return t.namesBoth(names)
}

// namesBoth reports whether the two required columns are among names.
func (t *table) namesBoth(names []string) bool {
	var has [2]bool
	for _, name := range names {
		if c := t.column(name); c == 0 || c == 1 {
			has[c] = true
		}
	}
	return has[0] && has[1]
}

// renamer returns a header's names with the schema's in place of some others. These
// count only where no header has the schema's own, since "row" or "V1" may be any column.
type renamer func(names []string) []string

// byOrdinals renames a pair such as V1,V2 that has only an index before it.
func (t *table) byOrdinals(names []string) []string {
	i := slices.IndexFunc(names, func(name string) bool { return !isIndex(name) })
	if i < 0 || i+1 == len(names) {
		return nil
	}
	m := ordinal.FindStringSubmatch(nameKey(names[i]))
	if m == nil || m[1] == "" && (names[i] != "0" || names[i+1] != "1") {
		return nil
	}
	first, _ := strconv.Atoi(m[2])
	unnamed := func(name string) bool { return strings.ContainsAny(name, "0123456789") }
	if nameKey(names[i+1]) != m[1]+strconv.Itoa(first+1) || !t.weighted && slices.ContainsFunc(names[i+2:], unnamed) {
		return nil
	}
	return slices.Concat(names[:i], []string{t.columns[0][0], t.columns[1][0]}, names[i+2:])
}

// byGrid renames a grid's column and row.
func (t *table) byGrid(names []string) []string {
	names = slices.Clone(names)
	for c, keys := range t.grid {
		i := slices.IndexFunc(names, func(name string) bool { return slices.Contains(keys, nameKey(name)) })
		if i < 0 {
			return nil
		}
		names[i] = t.columns[c][0]
	}
	return names
}

// tryHeader uses a line as the header if the next row bears that out.
func (t *table) tryHeader(header line, above []line, rename renamer) bool {
	try := *t
	names, _ := split(header.text, ' ')
	if !t.namesBoth(rename(names)) || try.useHeader(header, above, rename) != nil {
		return false
	}
	row, _ := try.ahead().nextRow()
	fields, sep := split(row.text, try.sep)
	borneOut := try.fits(row.text)
	if slices.Contains(names, "0") {
		// pandas' 0,1 is a row too, unless pandas' index stands to the left of what follows.
		borneOut = borneOut && try.layout[0] < 0 && fields[0] != "" && (!try.guessedIndex || fields[0] == "0")
	} else if sep == try.sep && len(fields) == len(names) {
		borneOut = true // so that a bad row gets its own message
	}
	if !borneOut {
		return false
	}
	*t = try
	return true
}

// useHeader sets the layout, and moves past the header. rename may be nil.
func (t *table) useHeader(header line, above []line, rename renamer) error {
	text, _, _ := strings.Cut(header.text, " # ")
	t.names, t.sep = split(text, ' ')
	t.header = header
	names := t.names
	if rename != nil {
		names = rename(names)
	}
	if err := t.lay(names); err != nil {
		return err
	}
	for _, l := range above {
		if t.fits(l.text) {
			return l.errorf("a row stands above the header on line %d", header.number)
		}
	}
	t.skipTo(header)
	t.findRowNames(names)
	return nil
}

func (t *table) lay(names []string) error {
	t.layout, t.labelFields = []int{}, nil
	for _, name := range names {
		c := t.column(name)
		if c >= 0 && slices.Contains(t.layout, c) {
			return t.header.errorf("two columns give %s", t.columns[c][0])
		}
		if c < 0 && t.unsafe(nameKey(name)) {
			var known []string
			for _, names := range t.columns {
				known = append(known, names[0])
			}
			return t.header.errorf("column %s is not understood: remove it, or use the names %s", excerpt(name), strings.Join(known, ", "))
		}
		if slices.Contains(t.labels, nameKey(name)) {
			t.labelFields = append(t.labelFields, len(t.layout))
		}
		t.layout = append(t.layout, c)
	}
	return nil
}

// findRowNames adds a first column that the header leaves out, as R's write.table
// does. Since it could be the last that lacks a name, the first must look the part:
// it is quoted, or it counts the rows.
func (t *table) findRowNames(names []string) {
	row, ok := t.ahead().nextRow()
	if !ok || t.commented || t.fits(row.text) {
		return
	}
	try := *t
	fields, _ := split(row.text, t.sep)
	if len(fields) != len(names)+1 || try.lay(append([]string{""}, names...)) != nil || !try.fits(row.text) {
		return
	}
	allQuoted := strings.Count(row.text, `"`) >= 2*len(fields)
	quoted := strings.HasPrefix(t.header.text, `"`) && strings.HasPrefix(row.text, `"`) && (!allQuoted || fields[0] == "1")
	if !quoted && !t.firstColumnCounts() {
		return
	}
	try.names = append([]string{""}, t.names...)
	// pandas leaves a space for its index.
	try.guessedIndex = !quoted && !strings.HasPrefix(t.header.text, " ")
	*t = try
}

// firstColumnCounts reports whether there are several rows, numbered from 0 or 1.
func (t *table) firstColumnCounts() bool {
	rows, start, count := t.ahead(), 0, 0
	for l, ok := rows.nextRow(); ok; l, ok = rows.nextRow() {
		fields, _ := split(l.text, t.sep)
		if count == 0 && len(fields) > 0 && fields[0] == "1" {
			start = 1
		}
		if len(fields) == 0 || fields[0] != strconv.Itoa(start+count) {
			return false
		}
		count++
	}
	return count > 1
}

// defaultHeader returns the first row of a table without a header if it is 0,1 or
// 0,1,2, which is also what pandas calls columns without names.
func (t *table) defaultHeader() (l line, is bool) {
	rows := t.ahead()
	l, _ = rows.nextRow()
	fields, sep := split(l.text, ' ')
	_, more := rows.nextRow()
	bare := strings.Trim(strings.ReplaceAll(l.text, string(sep), ""), `"01 2`) == "" // no brackets, no comment
	return l, t.layout == nil && more && bare && slices.Contains([]string{"0 1", "0 1 2"}, strings.Join(fields, " "))
}

// warnOfHeader says that a row which may be a header was read as a thing of the file.
func (t *table) warnOfHeader(n *notes, l line, thing string) {
	n.warn("line %d: %s is read as %s, but may be a header: if so, replace it with %s; if not, put that line above it",
		l.number, excerpt(l.text), thing, t.plainHeader)
}

// noteHeader records, after the rows, what the header left unread or in doubt. read is one more
// field that the caller has read, or -1.
func (t *table) noteHeader(n *notes, read int) {
	if t.guessedIndex {
		n.warn("line %d: the header is one name short, so the first column, which counts the rows, is taken for an index", t.header.number)
	}
	for i, c := range t.layout {
		if c >= 0 || i == read || !t.filled[i] || slices.Contains(t.labelFields, i) {
			continue
		}
		if name := t.names[i]; i > 0 && t.layout[i-1] >= 0 { // an index or a margin would come before
			n.ignore(cmp.Or(name, "column "+strconv.Itoa(i+1)))
		} else {
			n.ignore(name)
		}
	}
}
