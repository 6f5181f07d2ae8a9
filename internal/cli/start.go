package cli

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// startFlags choose the system that a run starts from.
type startFlags struct {
	flags        *pflag.FlagSet
	n            int
	recipe       run.Recipe
	input, graph string
}

func newStartFlags(flags *pflag.FlagSet) *startFlags {
	s := &startFlags{flags: flags}
	flags.IntVarP(&s.n, "particles", "n", 100, "the number of particles")
	recipeFlags(flags, &s.recipe)
	flags.StringVar(&s.input, "input", "", "read the shape from `FILE`; - is standard input")
	coordinatesFlag(flags)
	flags.StringVar(&s.graph, "graph", "", "run without geometry, on the graph in `FILE`; - is standard input")
	return s
}

// recipeFlags add those that say how a start is generated.
func recipeFlags(flags *pflag.FlagSet, r *run.Recipe) {
	flags.StringVar(&r.Shape, "shape", run.Blob, "a generated shape, or the graph cycle or path; \"amoebot list\" shows them, and the algorithms with another default")
	flags.Float64Var(&r.Holes, "holes", 0, "the probability that a node of the shape is a hole")
	flags.Float64Var(&r.Expanded, "expanded", 0, "about this share of the shape's particles start expanded")
}

// chosen reports whether the user has named the start.
func (s *startFlags) chosen() bool {
	return slices.ContainsFunc([]string{"shape", "input", "graph", "coordinates"}, s.flags.Changed)
}

// size returns the number of particles if it is known before they are loaded, and else 0.
func (s *startFlags) size() int {
	if s.flags.Changed("input") || s.flags.Changed("graph") || s.n > topology.MaxParticles {
		return 0
	}
	return s.n
}

// load returns a scene or a graph.
func (s *startFlags) load(c *cli, seed uint64) (scene topology.Scene, graph *topology.Graph, err error) {
	if err := exclude(s.flags, "input", "particles", "shape", "holes", "expanded", "graph"); err != nil {
		return scene, nil, err
	}
	if err := exclude(s.flags, "graph", "particles", "shape", "holes", "expanded"); err != nil {
		return scene, nil, err
	}
	if err := checkCoordinates(s.flags); err != nil {
		return scene, nil, err
	}
	switch {
	case s.flags.Changed("input"):
		scene, err = c.readScene(s.flags)
	case s.flags.Changed("graph"):
		graph, err = c.readGraph(s.graph, seed)
	default:
		scene, graph, err = s.recipe.Generate(s.n, seed)
	}
	return scene, graph, run.Bad(err)
}
