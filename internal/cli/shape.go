package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/viewer/picture"
	"github.com/amoebot-emu/amoebot/topology"
)

var shapeFormats = []string{"csv", "tsv", "json", "text", "svg"}

func shapeCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "shape [FILE]",
		Short: "Generate, convert or preview a shape",
		Long: "Print a shape's size, holes and boundary lengths, with a drawing if it is small.\n" +
			"With --out or --format, write the shape itself.",
		Example: "  amoebot shape --shape ring -n 18\n  amoebot shape -n 500 --holes 0.2 --seed 7 --out blob.csv\n" +
			"  amoebot shape saved.amalgo --format json",
		Args: cobra.MaximumNArgs(1),
	}
	flags := cmd.Flags()
	start, seed := newStartFlags(flags), seedFlag(flags)
	_ = flags.MarkHidden("graph") // it exists
	out := flags.String("out", "", "write the shape to `FILE`, in the format of its extension")
	format := flags.String("format", "", "csv, tsv, json, text or svg; without --out, the shape goes to standard output")
	asJSON := flags.Bool("json", false, "print the figures as one JSON object")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 1 && (flags.Changed("input") || flags.Set("input", args[0]) != nil) {
			return usage("give the file once, as an argument or with --input")
		}
		if err := exclude(flags, "input", "seed"); err != nil {
			return err
		}
		if *out == "" && *format != "" && *asJSON {
			return usage("--json and the shape cannot both go to standard output; add --out, or use --format json")
		}
		if *out != "" && *format == "" {
			*format = strings.Replace(strings.ToLower(strings.TrimPrefix(filepath.Ext(*out), ".")), "txt", "text", 1)
		}
		if (*out != "" || *format != "") && !slices.Contains(shapeFormats, *format) {
			return run.Bad(suggest.Unknown("--format", *format, shapeFormats))
		}
		if err := checkOutput(*out, start.input); err != nil {
			return err
		}
		scene, graph, err := start.load(c, seed())
		if err != nil {
			return err
		}
		if graph != nil {
			return usage("a graph has no geometry, so it is not a shape; `amoebot run` takes it")
		}
		facts := run.Measure(scene.Shape)
		facts.Objects = len(scene.Objects)
		if !flags.Changed("input") {
			facts.Seed = new(seed())
		}
		if err := c.writeShape(scene, facts, *out, *format); err != nil || *out == "" && *format != "" {
			return err
		}
		if *asJSON {
			return c.printJSON(facts)
		}
		return preview(c.stdout, scene, facts, *out == "")
	}
	return cmd
}

func describeShape(f run.ShapeFacts) string {
	const most = 20
	lengths := strings.ReplaceAll(strings.Trim(fmt.Sprint(f.Boundaries[:min(most, len(f.Boundaries))]), "[]"), " ", ", ")
	if len(f.Boundaries) > most {
		lengths += ", …"
	} else if lengths == "" {
		lengths = "none"
	}
	text := fmt.Sprintf("n = %d, holes = %d, L = %d; boundary lengths, outer first: %s", f.N, f.Holes, f.BoundaryMax, lengths)
	if f.Objects > 0 {
		text += "; " + counted(f.Objects, "object")
	}
	if f.Seed != nil {
		text += fmt.Sprintf("; seed %d", *f.Seed)
	}
	return text
}

func (c *cli) writeShape(s topology.Scene, facts run.ShapeFacts, name, format string) error {
	var b bytes.Buffer
	switch format {
	case "":
		return nil
	case "svg":
		if err := picture.Shape(&b, describeShape(facts), s); err != nil {
			return err
		}
	default:
		if err := topology.WriteScene(&b, s, format); err != nil {
			return run.Bad(err)
		}
	}
	if name != "" {
		return os.WriteFile(name, b.Bytes(), 0o644)
	}
	fmt.Fprintln(c.stderr, describeShape(facts))
	_, err := b.WriteTo(c.stdout)
	return err
}

func preview(w io.Writer, s topology.Scene, facts run.ShapeFacts, draw bool) error {
	const mostParticles, mostColumns = 3000, 160
	var b bytes.Buffer
	s.Roles = slices.Clone(s.Roles)
	for i, role := range s.Roles { // a drawing has no mark for any other
		if role != topology.RoleLeader {
			s.Roles[i] = ""
		}
	}
	if draw && (len(s.Shape) > mostParticles || topology.WriteScene(&b, s, "text") != nil ||
		slices.ContainsFunc(strings.Split(b.String(), "\n"), func(row string) bool { return len(row) > mostColumns })) {
		b.Reset()
		b.WriteString("(too large to draw here; try --out shape.svg)\n")
	}
	_, err := fmt.Fprintf(w, "%s%s\n", b.Bytes(), describeShape(facts))
	return err
}
