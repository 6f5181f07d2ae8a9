package cli

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

func listCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Short: "List algorithms, shapes and adversaries", Example: "  amoebot list --json", Args: cobra.NoArgs,
	}
	asJSON := cmd.Flags().Bool("json", false, "print one JSON object")
	cmd.RunE = func(*cobra.Command, []string) error {
		if *asJSON {
			return c.printJSON(c.listing())
		}
		return c.printListing(c.listing())
	}
	return cmd
}

type listing struct {
	Algorithms  []listedAlgorithm `json:"algorithms"`
	Synchronous []listed          `json:"synchronous"`
	Shapes      []listed          `json:"shapes"`
	Graphs      []listed          `json:"graphs"`
	Adversaries []adversary.Kind  `json:"adversaries"`
}

type listed struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
}

type listedAlgorithm struct {
	listed
	MemoryBytes int            `json:"memory_bytes"`
	SlotBytes   int            `json:"slot_bytes"`
	General     bool           `json:"general"`
	Ending      string         `json:"ending"`
	Objects     string         `json:"objects"`
	Shape       string         `json:"shape"`
	Params      []action.Param `json:"parameters"`
	Roles       []action.Role  `json:"roles"`
}

func (c *cli) listing() listing {
	l := listing{Synchronous: []listed{}, Adversaries: adversary.Kinds()}
	for _, p := range c.programs {
		l.Algorithms = append(l.Algorithms, listedAlgorithm{
			listed{p.Name, p.Summary}, p.Memory.Size, p.Slot.Size, p.General, p.Ending.String(), p.Objects.String(), run.DefaultShape(p),
			append([]action.Param{}, p.Params...), append([]action.Role{}, p.Roles...),
		})
	}
	for _, a := range c.yardsticks() {
		l.Synchronous = append(l.Synchronous, listed{a.Name, a.Summary})
	}
	for _, g := range topology.Generators() {
		l.Shapes = append(l.Shapes, listed{g.Name, g.Summary})
	}
	l.Shapes = append(l.Shapes, listed{run.Wall, run.WallSummary})
	for _, name := range run.Graphs {
		l.Graphs = append(l.Graphs, listed{name, "a " + name + " without geometry, with random port labels"})
	}
	return l
}

func (c *cli) printListing(l listing) error {
	w := tabwriter.NewWriter(c.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "Algorithms (bytes of local memory + of each port's slot)")
	for _, a := range l.Algorithms {
		fmt.Fprintf(w, "  %s\t%d + %d\t%s\n", a.Name, a.MemoryBytes, a.SlotBytes, a.Summary)
		if a.Ending != action.Halts.String() || a.Objects != action.NoObjects.String() || a.Shape != run.Blob {
			fmt.Fprintf(w, "  \t\t  ending: %s; objects: %s; default shape: %s\n", a.Ending, a.Objects, a.Shape)
		}
		for _, d := range a.Params {
			fmt.Fprintf(w, "  \t\t  %s=%v: %s (%s)\n", d.Name, d.Default, d.Help, d.Valid())
		}
		for _, r := range a.Roles {
			fmt.Fprintf(w, "  \t\t  role %s: %s\n", r.Name, r.Help)
		}
	}
	fmt.Fprintln(w, "\nSynchronous algorithms (only for sweep)")
	for _, s := range l.Synchronous {
		fmt.Fprintf(w, "  %s\t%s\n", s.Name, s.Summary)
	}
	fmt.Fprintln(w, "\nShapes (--shape)")
	for _, s := range append(l.Shapes, l.Graphs...) {
		fmt.Fprintf(w, "  %s\t%s\n", s.Name, s.Summary)
	}
	fmt.Fprintln(w, "\nAdversaries (--adversary NAME:key=value,…)")
	for _, k := range l.Adversaries {
		fmt.Fprintf(w, "  %s\t[%s] %s\n", k.Name, strings.Join(k.Engines, ", "), k.Summary)
		for _, p := range k.Params {
			fmt.Fprintf(w, "  \t  %s=%s: %s\n", p.Name, p.Default, p.Meaning)
		}
	}
	return w.Flush()
}
