package cli

import (
	"context"
	"io"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/viewer/picture"
)

// svgPart draws the start and the end.
func svgPart(r *runner) runPart {
	name := r.flags.String("svg", "", "draw the start and the end in `FILE`")
	return runPart{
		prepare: func(context.Context) error {
			if *name != "" && r.config.World.Graph() {
				return usage("--svg draws the lattice, and a graph has no geometry")
			}
			return r.output(*name)
		},
		finish: func(result *run.Result) error {
			if *name == "" || result == nil {
				return nil
			}
			return createWith(r.ending, *name, func(w io.Writer) error { return picture.StartAndEnd(w, result.World) })
		},
	}
}
