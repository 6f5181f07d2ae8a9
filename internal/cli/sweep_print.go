package cli

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

func printSummary(to io.Writer, s *sweep.Summary) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s on %s (%s): %d runs, seed %d\n", s.Algorithm, s.Shape, s.Engine, s.Runs, s.Seed)
	if s.Conditions != nil {
		fmt.Fprintln(&b, strings.Join(s.Conditions, ", "))
	}
	printSizes(&b, s)
	for _, f := range s.Fits {
		fmt.Fprintf(&b, "%s: %s\n", f.Name, describeGrowth(s, f.Growth))
	}
	if s.Fits == nil && !s.XIsParam {
		fmt.Fprintln(&b, describeGrowth(s, s.Growth))
	}
	for _, note := range s.Notes {
		fmt.Fprintln(&b, note)
	}
	for _, f := range s.FailedChecks {
		fmt.Fprintf(&b, "FAILED %s, in %d runs; the first is -n %d --seed %d", f.Check, f.Runs, f.N, f.Seed)
		for _, name := range slices.Sorted(maps.Keys(f.Params)) {
			fmt.Fprintf(&b, " --param %s=%v", name, f.Params[name])
		}
		fmt.Fprintf(&b, ": %s\n", f.Message)
	}
	if s.Failures > 0 {
		fmt.Fprintf(&b, "The figures leave out the %d failed runs.\n", s.Failures)
	}
	if !s.Complete {
		fmt.Fprintln(&b, "NOT FINISHED: these are only the runs that had ended")
	}
	_, err := b.WriteTo(to)
	return err
}

func printSizes(b *bytes.Buffer, s *sweep.Summary) {
	w := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight)
	for i, z := range s.Sizes {
		var heads, cells string
		column := func(head string, cell any) { heads, cells = heads+head+"\t", cells+fmt.Sprint(cell)+"\t" }
		count := func(head string, runs *int) {
			if runs != nil {
				column(head, *runs)
			}
		}
		column("n", z.N)
		for _, name := range s.Varied {
			column(name, z.Params[name])
		}
		column("runs", z.Runs)
		column("failed", z.Failures)
		count("faulted", z.Faulted)
		count("diverged", z.Diverged)
		count("unmet", z.Unmet)
		if s.Missing > 0 {
			column("missing", z.Missing)
		}
		if s.X != "n" && !s.XIsParam {
			column(s.X, z.X)
		}
		column("mean "+s.Y, z.Mean)
		column("min", z.Min)
		column("10%", z.Q10)
		column("median", z.Median)
		column("90%", z.Q90)
		column("max", z.Max)
		if i == 0 {
			fmt.Fprintln(w, heads)
		}
		fmt.Fprintln(w, cells)
	}
	_ = w.Flush() // into memory
}

func describeGrowth(s *sweep.Summary, g sweep.Growth) string {
	switch {
	case g.Exponent.Missing():
		return "no exponent: " + g.NoExponent
	case g.ExponentLow.Missing():
		return fmt.Sprintf("%s ~ %s^%.2f (an interval needs two runs of each size, and some scatter among them)", s.Y, s.X, g.Exponent)
	}
	decimals := stats.Estimate{Low: float64(g.ExponentLow), High: float64(g.ExponentHigh)}.Decimals(2)
	return fmt.Sprintf("%s ~ %s^%.*f (%.0f%% interval %.*f to %.*f)",
		s.Y, s.X, decimals, g.Exponent, 100*stats.Confidence, decimals, g.ExponentLow, decimals, g.ExponentHigh)
}
