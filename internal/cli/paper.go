package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/study/report"
)

func paperCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Measure the paper's claims, and write a report",
		Long: "Measure the paper's claims, and write index.html with a plot and a verdict for each, and the CSV files behind it.\n" +
			"Data that disagree with the paper are a result; the status is 1 only if a run fails that should pass.",
		Example: "  amoebot paper --out report --quick\n  amoebot paper --out report --only subphase-1 --seed 7",
		Args:    cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	var options report.Options
	out := flags.String("out", "report", "write into `DIR`")
	flags.BoolVar(&options.Quick, "quick", false, "smaller sizes and fewer runs: seconds, not minutes")
	flags.StringSliceVar(&options.Only, "only", nil, "measure only these `CLAIMS`: "+strings.Join(report.IDs(), ", "))
	seed := seedFlag(flags)
	asJSON := flags.Bool("json", false, "print the verdicts as one JSON object")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		total := len(report.IDs())
		for _, id := range options.Only {
			if total = len(options.Only); !slices.Contains(report.IDs(), id) {
				return usage("there is no claim %q; choose from %s", id, strings.Join(report.IDs(), ", "))
			}
		}
		index := filepath.Join(*out, "index.html")
		if err := os.MkdirAll(*out, 0o755); err != nil {
			return usage("cannot make the directory for --out: %w", err)
		}
		if err := checkOutput(index); err != nil {
			return err
		}
		for _, name := range c.algorithmNames() {
			if c.hides(name) {
				c.warn("in the report, " + name + " is the paper's synchronous algorithm, and not this program's own")
			}
		}
		bar := c.newProgress(int64(total))
		options.Seed = seed()
		options.Progress = func(claim int, what string) { bar.set(int64(claim), func() string { return what }) }
		r, err := report.Measure(cmd.Context(), options)
		if bar.clear(); err != nil {
			return err
		}
		// Nothing is written before now, so an interrupt leaves an earlier report whole.
		for name, data := range r.Files {
			if err := os.WriteFile(filepath.Join(*out, name), data, 0o644); err != nil {
				return err
			}
		}
		if err := createWith(c.ctx, index, r.WriteHTML); err != nil {
			return err
		}
		if err := c.printVerdicts(r, index, *asJSON); err != nil || r.Failed == 0 {
			return err
		}
		return errFailed
	}
	return cmd
}

func (c *cli) printVerdicts(r *report.Report, index string, asJSON bool) error {
	if asJSON {
		var claims []map[string]any
		for _, claim := range r.Claims {
			claims = append(claims, map[string]any{"id": claim.ID, "title": claim.Title, "verdict": claim.Verdict(), "tests": claim.Findings})
		}
		return c.printJSON(map[string]any{"report": index, "seed": r.Seed, "quick": r.Quick, "ok": r.Failed == 0, "claims": claims})
	}
	var b bytes.Buffer
	for _, claim := range r.Claims {
		fmt.Fprintf(&b, "%-13s %s (%s)\n", claim.Verdict(), claim.Title, claim.Where)
		for _, f := range claim.Findings {
			if f.Verdict != report.Agrees {
				fmt.Fprintf(&b, "%15s %s\n%15s Found: %s\n", "", f.Test, "", f.Result)
			}
		}
	}
	fmt.Fprintf(&b, "wrote %s and %d CSV files (seed %d)\n", index, len(r.Files), r.Seed)
	_, err := b.WriteTo(c.stdout)
	return err
}
