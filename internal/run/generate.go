package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/topology"
)

// Wall is the generated start that has objects.
const Wall = "wall"

// WallSummary describes it.
const WallSummary = "a blob on a straight wall of objects, for the algorithms that accept them"

// Blob is generated where neither the user nor the algorithm names a start.
const Blob = "blob"

// ExpandedRing is the shape whose particles are always expanded.
const ExpandedRing = "expanded-ring"

// DefaultShape names the start of p where the user names none.
func DefaultShape(p *action.Program) string {
	if p.Objects == action.NeedsObjects {
		return cmp.Or(p.Shape, Wall)
	}
	return cmp.Or(p.Shape, Blob)
}

// Graphs are the names of the generated starts that have no geometry.
var Graphs = []string{"cycle", "path"}

// IsGraph reports whether name is one of Graphs.
func IsGraph(name string) bool { return slices.Contains(Graphs, name) }

// StartNames lists what a Recipe can name: the shapes, then the graphs.
func StartNames() (names []string) {
	for _, g := range topology.Generators() {
		names = append(names, g.Name)
	}
	return append(append(names, Wall), Graphs...)
}

// Recipe is a generated start, but for its size and seed.
type Recipe struct {
	Shape string // one of StartNames
	Holes float64
	// Expanded is about the share of the particles that start expanded.
	Expanded float64
}

// Graph reports whether the start has no geometry.
func (r Recipe) Graph() bool { return IsGraph(r.Shape) }

// Generate returns the start with n particles: either a scene or a graph. Any error is bad input.
func (r Recipe) Generate(n int, seed uint64) (topology.Scene, *topology.Graph, error) {
	switch {
	case !slices.Contains(StartNames(), r.Shape):
		return topology.Scene{}, nil, Bad(suggest.Unknown("shape", r.Shape, StartNames()))
	case !(r.Expanded >= 0 && r.Expanded <= 1): // NaN fails too
		return topology.Scene{}, nil, Bad(fmt.Errorf("the share of expanded particles must be from 0 to 1, not %v", r.Expanded))
	case r.Shape == Wall:
		shape, err := Recipe{Blob, r.Holes, r.Expanded}.shape(n, seed)
		if err != nil {
			return topology.Scene{}, nil, Bad(err)
		}
		return OnWall(shape), nil, nil
	case !r.Graph():
		shape, err := r.shape(n, seed)
		return topology.Scene{Shape: shape}, nil, Bad(err)
	case r.Holes != 0:
		return topology.Scene{}, nil, Bad(fmt.Errorf("--holes cannot go with the graph %s, which has no geometry", r.Shape))
	case r.Expanded != 0:
		return topology.Scene{}, nil, Bad(fmt.Errorf("--expanded cannot go with the graph %s, which has no geometry", r.Shape))
	}
	graph, err := topology.GenerateGraph(r.Shape, n, seed)
	return topology.Scene{}, &graph, Bad(err)
}

// OnWall stands a shape on a straight wall, which is too long for its particles to
// reach an end in single file.
func OnWall(shape topology.Shape) topology.Scene {
	low := shape[0].Head.Y
	for _, at := range shape {
		low = min(low, at.Head.Y, at.Tail.Y)
	}
	left, right := int32(math.MaxInt32), int32(math.MinInt32)
	for _, at := range shape {
		x := at.Head.X + (at.Head.Y-low)/2 // the node of the lowest row that lies below it
		left, right = min(left, x), max(right, x)
	}
	scene, beyond := topology.Scene{Shape: shape}, int32(len(shape)+1)
	for x := left - beyond; x <= right+1+beyond; x++ {
		scene.Objects = append(scene.Objects, topology.Node{X: x, Y: low - 1})
	}
	return scene
}

// fallbacks are tried in turn for an algorithm that names no shape, and refuses a blob.
var fallbacks = []string{"hexagon", "line", ExpandedRing}

// StartByDefault gives c a World of n particles on a shape that suits its algorithm, in place of the recipe's.
func (c *Config) StartByDefault(r Recipe, n int) error {
	r.Shape = c.DefaultShape()
	err := c.startOn(r, n)
	if !errors.As(err, new(BadInput)) || c.program().Shape != "" || r.Holes != 0 || r.Expanded != 0 {
		return err
	}
	for _, name := range fallbacks {
		if c.startOn(Recipe{Shape: name}, n) == nil {
			c.Program.Watch.Warn("shape", fmt.Sprintf("%s refuses the default shape, so this run is on --shape %s", c.Program.Name, name))
			return nil
		}
	}
	return err
}

// Takes refuses a recipe that asks for expanded particles in vain. To leave that to each
// start would let the few pass in which, by chance, none is expanded.
func (c *Config) Takes(r Recipe) error {
	if p := c.program(); r.Expanded > 0 && p.ForExpanded() == nil {
		return Bad(fmt.Errorf("%s assumes that all particles start contracted, so it cannot go with --expanded", p.Name))
	}
	return nil
}

func (c *Config) startOn(r Recipe, n int) (err error) {
	if err := c.Takes(r); err != nil {
		return err
	}
	var scene topology.Scene
	if scene, c.Graph, err = r.Generate(n, c.Seed); err != nil {
		return err
	}
	c.SetScene(scene)
	w, err := c.Start()
	if err == nil {
		c.World = w
	}
	return err
}
