package run

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// DefaultShape is generated where no start is named.
const DefaultShape = "blob"

// Graphs are the names of the generated starts that have no geometry.
var Graphs = []string{"cycle", "path"}

// IsGraph reports whether name is one of Graphs.
func IsGraph(name string) bool { return slices.Contains(Graphs, name) }

// StartNames lists what Generate takes: the shapes, then the graphs.
func StartNames() (names []string) {
	for _, g := range topology.Generators() {
		names = append(names, g.Name)
	}
	return append(names, Graphs...)
}

// Generate returns the named start with n particles: either a shape or a graph.
// Any error is bad input.
func Generate(name string, n int, holes float64, seed uint64) (topology.Shape, *topology.Graph, error) {
	if !IsGraph(name) {
		shape, err := topology.Generate(name, n, holes, seed)
		return shape, nil, Bad(err)
	}
	if holes != 0 {
		return nil, nil, Bad(fmt.Errorf("--holes cannot go with the graph %s, which has no geometry", name))
	}
	graph, err := topology.GenerateGraph(name, n, seed)
	return nil, &graph, Bad(err)
}
