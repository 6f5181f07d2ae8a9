package files

import (
	"fmt"
	"io"
)

// ReadGraph parses a graph file. build validates a graph and makes the result; where
// a file can be read in several ways, it is asked about each.
func ReadGraph[T any](r io.Reader, name string, build func(Graph) (T, error)) (result T, warnings []string, err error) {
	return readFile(r, name, func(text source) (result T, warnings []string, err error) {
		b, err := parseGraph(text)
		if err != nil {
			return result, nil, err
		}
		g, err := b.finish()
		if err == nil {
			result, err = build(g)
		}
		return result, b.all(""), err
	})
}

func parseGraph(text source) (*graphBuilder, error) {
	f, known := formatOf(text.plain)
	if !known && jsonStart.MatchString(text.plain) {
		f, known = format{name: "JSON", parseGraph: parseNodeLink}, true
	}
	// What looks like the start of a format may be a title, so a table of numbers comes first.
	// But the rows of a matrix would pass for one.
	var tableErr error
	if f.name != matrixMarket {
		b := newGraphBuilder()
		if tableErr = parseNumberedEdges(text.plain, b); tableErr == nil {
			return b, nil
		}
	}
	b := newGraphBuilder()
	switch {
	case !known:
		return b, parseNamedEdges(text.plain, b, tableErr)
	case f.parseGraph == nil:
		return nil, fmt.Errorf("this is %s, which is not read: save the graph as an edge list, GraphML, DOT or node-link JSON", f.name)
	}
	return b, f.parseGraph(text, b)
}
