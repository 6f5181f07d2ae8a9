package files

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

var graphSchema = schema{
	columns: [][]string{
		{"a", "u", "source", "src", "from", "node1", "nodea"},
		{"b", "v", "target", "dst", "to", "node2", "nodeb"},
		{"port_a", "porta", "aport", "portu", "uport", "sourceport", "srcport", "fromport", "port1"},
		{"port_b", "portb", "bport", "portv", "vport", "targetport", "dstport", "toport", "port2"},
	},
	unsafe: func(key string) bool {
		return strings.HasPrefix(key, "port") || strings.HasSuffix(key, "port") && key != "support"
	},
}

// ReadGraph parses a graph file, and has build validate it and make the result.
func ReadGraph[T any](r io.Reader, name string, build func(Graph) (T, error)) (T, error) {
	return readFile(r, name, func(text string, _ bool) (none T, err error) {
		var g Graph
		var lines []int32
		text = strings.ReplaceAll(text, " {}", "") // NetworkX's empty attributes
		header, err := readTable(text, graphSchema, func(line int, values []string) error {
			if len(g.Edges) == MaxParticles*Ports/2 {
				return ErrTooMany
			}
			e, err := parseEdge(values)
			g.Edges, lines = append(g.Edges, e), append(lines, int32(line))
			return err
		})
		if err != nil {
			return none, err
		}
		if !header && startsWithCounts(g.Edges) {
			return none, fmt.Errorf("line %d: this may be an edge, or the numbers of particles and edges: remove it, or add the header a,b", lines[0])
		}
		labels := particleLabels(g.Edges)
		g.N = len(labels)
		for i := range g.Edges {
			e := &g.Edges[i]
			e.A, _ = slices.BinarySearch(labels, e.A)
			e.B, _ = slices.BinarySearch(labels, e.B)
		}
		g.Where = func(i int) string { return fmt.Sprintf("line %d", lines[i]) }
		g.Label = func(p int) string { return fmt.Sprint(labels[p]) }
		return build(g)
	})
}

// parseEdge reads values in the order of graphSchema.
func parseEdge(values []string) (Edge, error) {
	numbers := [4]int{2: Unlabelled, 3: Unlabelled}
	for i, value := range values {
		if i >= 2 && absent(value) {
			continue
		}
		n, err := wholeNumber(value)
		if err == nil && n < 0 {
			err = fmt.Errorf("%d is negative", n)
		}
		if err != nil {
			return Edge{}, fmt.Errorf("%s %w", [4]string{"particle", "particle", "port", "port"}[i], err)
		}
		numbers[i] = int(n)
	}
	return Edge{A: numbers[0], B: numbers[1], PortA: numbers[2], PortB: numbers[3]}, nil
}

// particleLabels returns the numbers that the edges use, in order.
func particleLabels(edges []Edge) []int {
	labels := make([]int, 0, 2*len(edges))
	for _, e := range edges {
		labels = append(labels, e.A, e.B)
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

// startsWithCounts recognises the common first line "n m", which reads as an edge.
func startsWithCounts(edges []Edge) bool {
	return len(edges) > 1 && edges[0].B == len(edges)-1 && edges[0].A == len(particleLabels(edges[1:]))
}
