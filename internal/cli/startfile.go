package cli

import (
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// coordinatesFlag adds --coordinates, which every command with --input has.
func coordinatesFlag(flags *pflag.FlagSet) {
	flags.String("coordinates", "", "the `SYSTEM` of the shape file's numbers: "+strings.Join(topology.CoordinateSystems(), ", ")+" (default axial)")
}

// checkCoordinates refuses a --coordinates that would have no effect.
func checkCoordinates(flags *pflag.FlagSet) error {
	if flags.Changed("coordinates") && !flags.Changed("input") {
		return usage("--coordinates needs a shape file: give --input")
	}
	return nil
}

// readScene reads the shape file of --input, as --coordinates says, and prints its warnings.
func (c *cli) readScene(flags *pflag.FlagSet) (scene topology.Scene, err error) {
	name, options := flags.Lookup("input").Value.String(), c.readOptions()
	options.Coordinates = flags.Lookup("coordinates").Value.String()
	if systems := topology.CoordinateSystems(); flags.Changed("coordinates") && !slices.Contains(systems, options.Coordinates) {
		return scene, run.Bad(suggest.Unknown("--coordinates", options.Coordinates, systems))
	}
	err = c.read(name, func(r io.Reader) (err error) {
		scene, err = options.ReadScene(r, name)
		return err
	})
	return scene, run.Bad(err)
}

// readGraph reads a graph file, and prints its warnings.
func (c *cli) readGraph(name string, seed uint64) (*topology.Graph, error) {
	var graph topology.Graph
	err := c.read(name, func(r io.Reader) (err error) {
		graph, err = c.readOptions().ReadGraph(r, name, seed)
		return err
	})
	return &graph, run.Bad(err)
}

func (c *cli) readOptions() topology.ReadOptions {
	return topology.ReadOptions{Warn: func(warning string) { c.warn(warning) }}
}
