package files

import (
	"fmt"
	"slices"
	"strconv"
)

// graphBuilder gathers the particles and edges of any format. Until finish, a particle
// is known by a key: its number in the file, or ^i for the one called names[i].
type graphBuilder struct {
	notes
	edges    []Edge
	lines    []int32 // of the edges; 0 where the parser cannot tell
	declared []int   // the particles that the file lists apart from the edges
	names    []string
	keys     map[string]int
	directed bool // the file says so
}

func newGraphBuilder() *graphBuilder { return &graphBuilder{keys: map[string]int{}} }

// key returns the key of a name. "01" is a name like any other, and not particle 1.
func (b *graphBuilder) key(name string) int {
	if n, err := strconv.Atoi(name); err == nil && n >= 0 && n <= MaxCoordinate && strconv.Itoa(n) == name {
		return n
	}
	key, known := b.keys[name]
	if !known {
		key = ^len(b.names)
		b.keys[name], b.names = key, append(b.names, name)
	}
	return key
}

func (b *graphBuilder) label(key int) string {
	if key < 0 {
		return excerpt(b.names[^key])
	}
	return strconv.Itoa(key)
}

func (b *graphBuilder) where(edge int) string {
	line := b.lines[edge]
	switch {
	case line == 0:
		return fmt.Sprintf("edge %d", edge)
	case edge > 0 && b.lines[edge-1] == line, edge+1 < len(b.lines) && b.lines[edge+1] == line:
		return fmt.Sprintf("line %d, edge %d", line, edge)
	}
	return fmt.Sprintf("line %d", line)
}

func (b *graphBuilder) declare(name string) error {
	if len(b.declared) == MaxParticles {
		return ErrTooMany
	}
	b.declared = append(b.declared, b.key(name))
	return nil
}

func (b *graphBuilder) add(e Edge, line int) error {
	if len(b.edges) == MaxParticles*Ports || len(b.names) > MaxParticles+2 { // a header may be among them yet
		return ErrTooMany
	}
	b.edges, b.lines = append(b.edges, e), append(b.lines, int32(line))
	return nil
}

// attribute takes in something that a file says of an edge. Only ports matter.
func (b *graphBuilder) attribute(e *Edge, name, value string) (err error) {
	switch c := graphSchema.column(name); {
	case c == 2:
		e.PortA, err = parsePort(value)
	case c == 3:
		e.PortB, err = parsePort(value)
	case c < 0 && graphSchema.unsafe(nameKey(name)):
		err = fmt.Errorf("%s is not understood: remove it, or use the names port_a and port_b", excerpt(name))
	default:
		b.ignore(name)
	}
	return err
}

// anchor takes in the place on a node where a drawing program ends an edge. It is a
// port if it is a number.
func (b *graphBuilder) anchor(port *int, value string) (err error) {
	if numeric(value) {
		*port, err = parsePort(value)
	} else if value != "" {
		b.ignore("port " + value)
	}
	return err
}

// checkDeclared refuses a file whose list of nodes disagrees with its edges.
func (b *graphBuilder) checkDeclared() error {
	listed := make(map[int]bool, len(b.declared))
	for _, key := range b.declared {
		if listed[key] {
			return fmt.Errorf("two nodes are called %s", b.label(key))
		}
		listed[key] = true
	}
	for i, e := range b.edges {
		for _, key := range []int{e.A, e.B} {
			if !listed[key] {
				return fmt.Errorf("%s: particle %s is not among the nodes", b.where(i), b.label(key))
			}
		}
	}
	return nil
}

func (b *graphBuilder) finish() (Graph, error) {
	keys := b.renumber()
	if len(keys) > MaxParticles {
		return Graph{}, ErrTooMany
	}
	if err := b.mergeDirections(len(keys)); err != nil {
		return Graph{}, err
	}
	return Graph{N: len(keys), Edges: b.edges, Where: b.where, Label: func(p int) string { return b.label(keys[p]) }}, nil
}

// usedKeys returns the keys of the edges and those declared, each time that they occur.
func usedKeys(declared []int, edges []Edge) []int {
	keys := append(make([]int, 0, len(declared)+2*len(edges)), declared...)
	for _, e := range edges {
		keys = append(keys, e.A, e.B)
	}
	return keys
}

func sortedSet(keys []int) []int {
	slices.Sort(keys)
	return slices.Compact(keys)
}

// renumber numbers the particles from 0, and returns their keys. They go by their
// numbers if all have one, and else in the order of the file.
func (b *graphBuilder) renumber() (keys []int) {
	used := usedKeys(b.declared, b.edges)
	number := func(key int) int {
		p, _ := slices.BinarySearch(keys, key)
		return p
	}
	if len(used) == 0 || slices.Min(used) >= 0 {
		keys = sortedSet(used)
	} else {
		numbers := map[int]int{}
		for _, key := range used {
			if _, seen := numbers[key]; !seen {
				numbers[key], keys = len(keys), append(keys, key)
			}
		}
		number = func(key int) int { return numbers[key] }
	}
	for i := range b.edges {
		e := &b.edges[i]
		e.A, e.B = number(e.A), number(e.B)
	}
	return keys
}

// mergeDirections makes one bond of an edge and its reverse. Any other repetition,
// and an edge too many, is left for validation to name.
func (b *graphBuilder) mergeDirections(particles int) error {
	type outgoing struct {
		edges [Ports]int32 // kept, and still without their reverse
		count uint8
	}
	open, kept := make([]outgoing, particles), 0
	for i, e := range b.edges {
		back := &open[e.B]
		if k := slices.IndexFunc(back.edges[:back.count], func(j int32) bool { return b.edges[j].B == e.A }); k >= 0 {
			first := &b.edges[back.edges[k]]
			if !agree(&first.PortA, e.PortB) || !agree(&first.PortB, e.PortA) {
				return fmt.Errorf("%s: the edge has other ports than its reverse, on %s", b.where(i), b.where(int(back.edges[k])))
			}
			back.count--
			back.edges[k] = back.edges[back.count]
			continue
		}
		if from := &open[e.A]; from.count < Ports {
			from.edges[from.count] = int32(kept)
			from.count++
		}
		b.edges[kept], b.lines[kept] = e, b.lines[i]
		kept++
	}
	merged := len(b.edges) - kept
	if merged < kept && (merged > 0 || b.directed) {
		b.warn("directions are ignored: every bond goes both ways, but %d of the %d are listed one way only", kept-merged, kept)
	}
	b.edges, b.lines = b.edges[:kept], b.lines[:kept]
	return nil
}

// agree reports whether two mentions of a port agree, and fills in the first.
func agree(port *int, other int) bool {
	if *port == Unlabelled {
		*port = other
	}
	return other == Unlabelled || other == *port
}

func parsePort(value string) (int, error) {
	if absent(value) {
		return Unlabelled, nil
	}
	return naturalNumber("port", value)
}

func naturalNumber(what, value string) (int, error) {
	n, err := wholeNumber(value)
	if err == nil && n < 0 {
		err = fmt.Errorf("%d is negative", n)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %w", what, err)
	}
	return int(n), nil
}
