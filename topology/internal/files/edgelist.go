package files

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var graphSchema = schema{
	columns: [][]string{
		{"a", "u", "source", "src", "from", "node1", "nodea", "fromnodeid", "fromnode", "sourceid"},
		{"b", "v", "target", "dst", "to", "node2", "nodeb", "tonodeid", "tonode", "targetid"},
		{"port_a", "porta", "aport", "portu", "uport", "sourceport", "srcport", "fromport", "port1"},
		{"port_b", "portb", "bport", "portv", "vport", "targetport", "dstport", "toport", "port2"},
	},
	plainHeader: "source,target",
	unsafe: func(key string) bool {
		return strings.HasPrefix(key, "port") || strings.HasSuffix(key, "port") && key != "support"
	},
	weighted: true,
}

var (
	// attributes matches the Python dictionary that NetworkX writes after an edge.
	attributes = regexp.MustCompile(`[\s,;|](\{(?:\s*['"].*)?\})\s*(?:#.*)?$`)
	attribute  = regexp.MustCompile(`['"]([^'"]*)['"]\s*:\s*([^,}]*)`)
	// adjacencyList matches the comments that NetworkX starts one with. Its rows have no weights.
	adjacencyList = regexp.MustCompile(`^#.*\n# GMT .*\n# ?\n`)
	// konect matches the first line of a KONECT file, whose rows may end with a weight and a time.
	konect = regexp.MustCompile(`^\s*%\s*(sym|asym|bip)\s`)
)

// edgeList reads a table with an edge on each row.
type edgeList struct {
	*table
	b *graphBuilder
	// doubtful is a first row that may be a header.
	doubtful line
	// width is the number of values in each row without a header, once there has been one.
	width, maxWidth int
	dictionary      string // of the last row parsed
}

// parseNumberedEdges reads an edge list in which particles are numbers.
func parseNumberedEdges(text string, b *graphBuilder) error {
	bare := strings.ReplaceAll(text, " {}", "") // NetworkX's empty attributes
	l := &edgeList{table: newTable(bare, graphSchema), b: b}
	if err := l.skipPreamble(); err != nil {
		return err
	}
	if row, is := l.defaultHeader(); is && len(bare) == len(text) {
		l.doubtful = row
	}
	if err := l.read(text, func(value string) (int, error) { return naturalNumber("particle", value) }); err != nil {
		return err
	}
	if len(b.edges) == 0 { // what passed for titles and a header may be names, or another format
		return errors.New("the graph is empty: it has no edges")
	}
	if l.layout == nil && startsWithCounts(b.edges) {
		return fmt.Errorf("line %d: this may be an edge, or the numbers of particles and edges: remove it, or add the header a,b", b.lines[0])
	}
	l.settleDoubt()
	return nil
}

// read reads the rows; key interprets a particle.
func (l *edgeList) read(text string, key func(value string) (int, error)) error {
	l.maxWidth = 3
	kind := konect.FindStringSubmatch(text)
	if kind != nil {
		l.maxWidth = 4
	} else if adjacencyList.MatchString(text) {
		l.maxWidth = 2
	}
	if len(l.layout) <= 2 {
		l.prepare = l.prepareRow
	}
	err := l.eachRow(func(line int, values []string) error {
		a, errA := key(values[0])
		b, errB := key(values[1])
		portA, errPortA := parsePort(values[2])
		portB, errPortB := parsePort(values[3])
		e := Edge{a, portA, b, portB}
		if err := cmp.Or(errA, errB, errPortA, errPortB, l.checkWidth(), l.takeDictionary(&e)); err != nil {
			return err
		}
		return l.b.add(e, line)
	})
	if err == nil && kind != nil && kind[1] == "bip" && sidesOverlap(l.b.edges) {
		return errors.New("line 1: this bipartite KONECT file numbers each side by itself: give every particle a number of its own")
	}
	l.noteHeader(&l.b.notes, -1)
	if l.width > 2 {
		l.b.warn("ignored what follows the first two values of each row, as weights; if a column is an index or a port, add a header")
	}
	return err
}

// sidesOverlap reports whether some particle stands in both columns.
func sidesOverlap(edges []Edge) bool {
	left := map[int]bool{}
	for _, e := range edges {
		left[e.A] = true
	}
	return slices.ContainsFunc(edges, func(e Edge) bool { return left[e.B] })
}

// prepareRow takes a row's dictionary off.
func (l *edgeList) prepareRow(row string) string {
	l.dictionary = ""
	if strings.Contains(row, "{") {
		if m := attributes.FindStringSubmatchIndex(row); m != nil {
			row, l.dictionary = row[:m[0]], row[m[2]:m[3]]
		}
	}
	if l.named {
		return prepareNames(row)
	}
	return row
}

func (l *edgeList) takeDictionary(e *Edge) error {
	for _, m := range attribute.FindAllStringSubmatch(l.dictionary, -1) {
		if err := l.b.attribute(e, m[1], trimCell(m[2])); err != nil {
			return err
		}
	}
	return nil
}

// checkWidth refuses the rows without a header that may be more than an edge and its
// weight: ports, or a particle with all its neighbours.
func (l *edgeList) checkWidth() error {
	if l.layout != nil {
		return nil
	}
	if len(l.fields) > l.maxWidth {
		return l.errNoPair(strings.Join(l.fields, " "))
	}
	if l.width = cmp.Or(l.width, len(l.fields)); len(l.fields) != l.width {
		return fmt.Errorf("%d values, but the first row has %d: give one edge a row, and a weight to all or none; an adjacency list is not read", len(l.fields), l.width)
	}
	return nil
}

// settleDoubt drops a first row that may be a header if it cannot be an edge: it is
// repeated, or apart from all the rest. Otherwise it warns.
func (l *edgeList) settleDoubt() {
	if l.doubtful.number == 0 || len(l.b.edges) < 2 {
		return
	}
	first, rest := l.b.edges[0], l.b.edges[1:]
	var same, reversed, touches bool
	for _, e := range rest {
		same = same || e.A == first.A && e.B == first.B
		reversed = reversed || e.A == first.B && e.B == first.A
		touches = touches || e.A == first.A || e.A == first.B || e.B == first.A || e.B == first.B
	}
	switch {
	case reversed && !same && bothWays(l.b.edges):
		// It is an edge like all the others, and the graph is the same without it.
	case same, reversed, !touches:
		if !touches && !strings.Contains(l.doubtful.text, ",") { // pandas writes commas; NetworkX does not, nor a header
			l.b.warn("line %d: %s is read as a header, since no other edge meets it; if it is an edge, the graph is not connected", l.doubtful.number, excerpt(l.doubtful.text))
		}
		l.b.edges, l.b.lines = rest, l.b.lines[1:]
	default:
		l.warnOfHeader(&l.b.notes, l.doubtful, "an edge")
	}
}

// bothWays reports whether as many edges go up as down, as they do if each has its reverse.
func bothWays(edges []Edge) bool {
	balance := 0
	for _, e := range edges {
		balance += cmp.Compare(e.A, e.B)
	}
	return balance == 0
}

// startsWithCounts recognises the common first line "n m", which reads as an edge.
func startsWithCounts(edges []Edge) bool {
	if len(edges) < 2 {
		return false
	}
	n, m, rest := edges[0].A, edges[0].B, edges[1:]
	reversed := func(of Edge) bool {
		return slices.ContainsFunc(rest, func(e Edge) bool { return e.A == of.B && e.B == of.A })
	}
	counted := m == len(rest) || 2*m == len(rest) && reversed(rest[0])
	return counted && !reversed(edges[0]) && n == len(sortedSet(usedKeys(nil, rest)))
}
