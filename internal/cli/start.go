package cli

import (
	"cmp"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// seedFlag adds --seed. The function returned gives its value, which is random
// if the flag is absent.
func seedFlag(flags *pflag.FlagSet) func() uint64 {
	seed := flags.Uint64("seed", 0, "fixes shape, rotations, coins and adversary (default random)")
	random := uint64(rand.Uint32()) // short enough to type, and exact in any JSON reader
	return func() uint64 {
		if flags.Changed("seed") {
			return *seed
		}
		return random
	}
}

// startFlags choose the system that a run starts from.
type startFlags struct {
	flags        *pflag.FlagSet
	n            int
	shape        string
	holes        float64
	input, graph string
}

var generatedGraphs = []string{"cycle", "path"}

func shapeNames() (names []string) {
	for _, g := range topology.Generators() {
		names = append(names, g.Name)
	}
	return append(names, generatedGraphs...)
}

func newStartFlags(flags *pflag.FlagSet) *startFlags {
	s := &startFlags{flags: flags}
	flags.IntVarP(&s.n, "particles", "n", 100, "the number of particles")
	flags.StringVar(&s.shape, "shape", "blob", "a generated shape, or the graph cycle or path; see \"amoebot list\"")
	flags.Float64Var(&s.holes, "holes", 0, "the probability that a node of the shape is a hole")
	flags.StringVar(&s.input, "input", "", "read the shape from `FILE`; - is standard input")
	flags.StringVar(&s.graph, "graph", "", "run without geometry, on the graph in `FILE`; - is standard input")
	return s
}

// exclude refuses each of the other flags, if flag is given.
func exclude(flags *pflag.FlagSet, flag string, others ...string) error {
	for _, other := range others {
		if flags.Changed(flag) && flags.Changed(other) {
			return usage("--%s cannot go with --%s", other, flag)
		}
	}
	return nil
}

// load returns a shape or a graph.
func (s *startFlags) load(c *cli, seed uint64) (shape topology.Shape, graph *topology.Graph, err error) {
	if err := exclude(s.flags, "input", "particles", "shape", "holes", "graph"); err != nil {
		return nil, nil, err
	}
	if err := exclude(s.flags, "graph", "particles", "shape", "holes"); err != nil {
		return nil, nil, err
	}
	switch {
	case s.flags.Changed("input"):
		err = c.read(s.input, func(r io.Reader) (err error) {
			shape, err = topology.Read(r, s.input)
			return err
		})
	case s.flags.Changed("graph"):
		graph = new(topology.Graph)
		err = c.read(s.graph, func(r io.Reader) (err error) {
			*graph, err = topology.ReadGraph(r, s.graph, seed)
			return err
		})
	case !slices.Contains(shapeNames(), s.shape):
		err = suggest.Unknown("shape", s.shape, shapeNames())
	case slices.Contains(generatedGraphs, s.shape) && s.holes != 0:
		err = usage("--holes cannot go with the graph %s, which has no geometry", s.shape)
	case slices.Contains(generatedGraphs, s.shape):
		graph = new(topology.Graph)
		*graph, err = topology.GenerateGraph(s.shape, s.n, seed)
	default:
		shape, err = topology.Generate(s.shape, s.n, s.holes, seed)
	}
	return shape, graph, run.Bad(err)
}

// read opens a user's file, or standard input for "-".
func (c *cli) read(name string, parse func(io.Reader) error) error {
	if name == "-" {
		return c.readStdin(parse)
	}
	f, err := os.Open(name)
	if err != nil {
		return run.Bad(err)
	}
	defer f.Close()
	return parse(f)
}

// readStdin ends on Ctrl-C, even if a terminal or a pipe never does.
func (c *cli) readStdin(parse func(io.Reader) error) error {
	if f, ok := c.stdin.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return parse(f)
		}
	}
	r, w := io.Pipe()
	defer r.Close()
	defer context.AfterFunc(c.ctx, func() { r.Close() })()
	go func() {
		_, err := io.Copy(w, c.stdin)
		w.CloseWithError(err)
	}()
	err := parse(r)
	return cmp.Or(context.Cause(c.ctx), err)
}
