package files

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// tuples matches an edge between two of NetworkX's grid nodes, such as (0, 0) (0, 1).
var tuples = regexp.MustCompile(`^\s*(\([^()"]*\))[\s,;]*(\([^()"]*\))[\s,;]*(\S*)\s*$`)

// drawnEdge matches a line such as a -- b, whose dash would pass for a column or a particle.
var drawnEdge = regexp.MustCompile(`(?m)^[ \t]*[^\s#%/,]+[ \t]+(--?|<?-+>|<-+)[ \t]+[^\s,]+[ \t\r]*$`)

// parseNamedEdges reads an edge list in which particles have names. Any text can be a
// name, so a file that is mostly numbers keeps the error that it got as such.
func parseNamedEdges(text string, b *graphBuilder, asNumbers error) error {
	if m := drawnEdge.FindStringSubmatchIndex(text); m != nil {
		return fmt.Errorf("line %d: an edge is drawn with %s: take that out, or make the file DOT by putting graph { … } round edges with --",
			1+strings.Count(text[:m[2]], "\n"), text[m[2]:m[3]])
	}
	l := &edgeList{table: newTable(text, graphSchema), b: b}
	l.named = true
	err := l.findHeader()
	if err == nil {
		err = l.read(text, b.cellKey)
	}
	onlyHeader := err == nil && l.doubtful.number > 0 && len(b.edges) == 1
	l.settleDoubt()
	uses := b.countUses()
	switch {
	// Among numbers, a name with one edge is more likely a typing error, a title or a total.
	case onlyHeader, uses.names == 0, uses.numbers > uses.names && (err != nil || uses.loneName):
		return asNumbers
	case err != nil:
		return err
	case uses.numbers >= uses.names:
		b.warn("%s is read as the name of a particle, though many are numbers", b.label(uses.example))
	}
	if l.layout == nil || l.commented {
		return nil
	}
	for i, name := range l.names {
		if c := l.layout[i]; (c == 0 || c == 1) && b.keys[name] < 0 {
			b.warn("line %d is read as the header, though %s is also a particle", l.header.number, excerpt(name))
			break
		}
	}
	return nil
}

// cellKey returns the key of a cell that may be a name or a number.
func (b *graphBuilder) cellKey(value string) (int, error) {
	switch {
	case numeric(value), value == "":
		n, err := naturalNumber("particle", value)
		return b.key(strconv.Itoa(n)), err
	case slices.Contains([]string{"NA", "N/A", "NaN", "nan", "NULL", "null", "None", "-"}, value), spreadsheetError.MatchString(value):
		return 0, fmt.Errorf("particle %s stands for a missing value: mend the row, or rename the particle", excerpt(value))
	case strings.Contains(value, " #"):
		return 0, fmt.Errorf("particle %s may hold a comment: put spaces round the # of a comment, or rename the particle", excerpt(value))
	}
	return b.key(value), nil
}

// nameUses says how the edges name their particles.
type nameUses struct {
	numbers, names int  // different ones
	example        int  // the key of a name
	loneName       bool // some name has only one edge
}

func (b *graphBuilder) countUses() (u nameUses) {
	edges := map[int]int{}
	for _, key := range usedKeys(nil, b.edges) {
		if edges[key]++; key < 0 {
			u.example = key
		}
	}
	for key, count := range edges {
		if key >= 0 {
			u.numbers++
		} else {
			u.names++
			u.loneName = u.loneName || count == 1
		}
	}
	return u
}

// findHeader moves past the header if there is one. Rows of names look like titles and
// like headers, so it must be the first line that could be a row.
func (l *edgeList) findHeader() error {
	l.prepare = l.prepareRow
	start, _ := l.preamble(func(string) bool { return false })
	if len(start) == 0 {
		return nil
	}
	// A title of two words is no row of a table with commas.
	tableSep := separator(l.prepareRow(start[len(start)-1].text), ' ')
	likeRows := func(text string) bool { return separator(l.prepareRow(text), tableSep) == tableSep }
	plain, comments := l.preamble(func(text string) bool {
		return likeRows(text) && l.fits(text) || l.isHeader(line{text: text}) || l.hasOrdinals(text)
	})
	first := plain[len(plain)-1]
	above := slices.DeleteFunc(slices.Clone(plain[:len(plain)-1]), func(p line) bool { return !likeRows(p.text) })
	names, sep := split(l.prepareRow(first.text), ' ')
	weighted := l.dictionary != "" || slices.ContainsFunc(names, numeric)
	l.prepare, l.dictionary = nil, ""

	try := *l.table
	found := try.tryHeader(first, above, try.byOrdinals) && (!weighted || try.layout[0] < 0)
	if !found && !weighted && l.isHeader(first) {
		if err := try.useHeader(first, above, nil); err != nil {
			return err
		}
		found = true
	}
	switch {
	case found && len(try.layout) > 2:
		*l.table = try
		return nil
	case found: // "a b" may as well be an edge
		l.doubtful, l.sep = first, sep
		l.skipTo(line{number: first.number - 1})
		return nil
	}
	if found, err := l.useCommentedHeader(comments, plain); found {
		return err
	}
	if row, is := l.defaultHeader(); is {
		l.doubtful = row
	}
	l.sep = tableSep
	return nil
}

func (l *edgeList) hasOrdinals(text string) bool {
	names, _ := split(text, ' ')
	return l.byOrdinals(names) != nil
}

// prepareNames quotes tuples, whose commas separate nothing.
func prepareNames(row string) string {
	if strings.Contains(row, "(") {
		if m := tuples.FindStringSubmatch(row); m != nil {
			return quote(m[1]) + " " + quote(m[2]) + " " + m[3]
		}
	}
	return row
}

// trimNames is trimCells and cutComment for names, in which a # or an apostrophe may
// be all that tells C# from C, or v' from v.
func trimNames(cells []string) (fields []string) {
	for _, cell := range cells {
		cell, _, commented := strings.Cut(" "+cell+" ", " # ")
		if cell = strings.TrimSpace(cell); len(cell) > 1 && cell[0] == '\'' && cell[len(cell)-1] == '\'' {
			cell = cell[1 : len(cell)-1]
		}
		if fields = append(fields, cell); commented {
			break
		}
	}
	return trimEnd(fields)
}
