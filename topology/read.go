package topology

import (
	"io"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

// Read reads a shape and validates it. The file may be a table (CSV, TSV), JSON,
// an AmoebotSim 2.0 save or a drawing; docs/shapes.md describes each. name
// stands in messages, and its extension may mark the file as JSON; otherwise
// the content decides. Particles are numbered in the order of the file.
// Roles are ignored and objects are an error: ReadScene reads both.
func Read(r io.Reader, name string) (Shape, error) {
	s, err := files.ReadScene(r, name, files.Options{ShapeOnly: true}, sceneFromFile)
	return s.Shape, err
}

// ReadScene reads the files that Read does, with their roles and objects, and
// validates the scene. Roles are trimmed and in lower case, and nil if no particle
// has one. Objects take no particle number.
func ReadScene(r io.Reader, name string) (Scene, error) {
	return files.ReadScene(r, name, files.Options{}, sceneFromFile)
}

// ReadGraph reads an edge list and validates the graph; docs/shapes.md describes
// the file. Particles are numbered from 0 in the order of their numbers in the
// file, and ports that it leaves out are drawn from the seed. name stands in messages.
func ReadGraph(r io.Reader, name string, seed uint64) (Graph, error) {
	return files.ReadGraph(r, name, func(f files.Graph) (Graph, error) { return graphFromFile(f, seed) })
}

func sceneFromFile(f files.Scene) (Scene, error) {
	s := Scene{Shape: make(Shape, len(f.Shape)), Roles: f.Roles}
	for i, p := range f.Shape {
		s.Shape[i] = Place{Node(p.Head), Node(p.Tail)}
	}
	for _, v := range f.Objects {
		s.Objects = append(s.Objects, Node(v))
	}
	return s, s.places().validate(f.Where)
}

func graphFromFile(f files.Graph, seed uint64) (Graph, error) {
	g := Graph{N: f.N, Edges: make([]Edge, len(f.Edges))}
	for i, e := range f.Edges {
		g.Edges[i] = Edge(e)
	}
	if err := g.validate(f.Where, f.Label, true); err != nil {
		return Graph{}, err
	}
	g.drawPorts(seed)
	return g, nil
}
