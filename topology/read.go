package topology

import (
	"io"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

// Read reads a shape and validates it. The file may be a table (CSV, TSV), JSON,
// HexJSON, an AmoebotSim 2.0 save or a drawing; the manual describes each. name
// stands in messages, and its extension may mark the file as JSON; otherwise
// the content decides. Particles are numbered in the order of the file.
// Roles are ignored and objects are an error: ReadScene reads both.
// To hear of a file that is ambiguous or partly ignored, use ReadOptions.
func Read(r io.Reader, name string) (Shape, error) {
	s, _, err := files.ReadScene(r, name, files.Options{ShapeOnly: true}, sceneFromFile)
	return s.Shape, err
}

// ReadScene reads the files that Read does, with their roles and objects, and
// validates the scene. Roles are trimmed and in lower case, and nil if no particle
// has one. Objects take no particle number.
func ReadScene(r io.Reader, name string) (Scene, error) {
	return ReadOptions{}.ReadScene(r, name)
}

// ReadGraph reads an edge list, DOT, GraphML, node-link JSON or Matrix Market, and
// validates the graph; the manual describes each. Particles are numbered from 0
// in the order of their numbers in the file or, if they have names, as they appear.
// Ports that the file leaves out are drawn from the seed. name stands in messages.
func ReadGraph(r io.Reader, name string, seed uint64) (Graph, error) {
	return ReadOptions{}.ReadGraph(r, name, seed)
}

// ReadOptions say how files are read. The zero value reads as ReadScene and ReadGraph do.
type ReadOptions struct {
	// Coordinates is one of CoordinateSystems, and says how a shape file's pairs are
	// meant. If it is empty they are axial, and a file of columns and rows is refused.
	Coordinates string
	// Warn, if set, is told where a file that was read is ambiguous or partly ignored.
	Warn func(warning string)
}

// CoordinateSystems lists the values of ReadOptions.Coordinates.
func CoordinateSystems() []string { return files.Coordinates() }

// ReadScene is the function ReadScene with these options.
func (o ReadOptions) ReadScene(r io.Reader, name string) (Scene, error) {
	s, warnings, err := files.ReadScene(r, name, files.Options{Coordinates: o.Coordinates}, sceneFromFile)
	o.warn(warnings)
	return s, err
}

// ReadGraph is the function ReadGraph with these options. A graph has no coordinates.
func (o ReadOptions) ReadGraph(r io.Reader, name string, seed uint64) (Graph, error) {
	g, warnings, err := files.ReadGraph(r, name, func(f files.Graph) (Graph, error) { return graphFromFile(f, seed) })
	o.warn(warnings)
	return g, err
}

func (o ReadOptions) warn(warnings []string) {
	for _, warning := range warnings {
		if o.Warn != nil {
			o.Warn(warning)
		}
	}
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
