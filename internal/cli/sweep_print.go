package cli

import (
	"bytes"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

func printSummary(to io.Writer, s *sweep.Summary) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s on %s (%s): %d runs, seed %d\n", s.Algorithm, s.Shape, s.Engine, s.Runs, s.Seed)
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	x := func(cell any) string {
		if s.X == "n" {
			return ""
		}
		return fmt.Sprint(cell, "\t")
	}
	fmt.Fprintf(w, "n\truns\tfailed\t%smean %s\tmin\t10%%\tmedian\t90%%\tmax\t\n", x(s.X), s.Y)
	for _, z := range s.Sizes {
		fmt.Fprintf(w, "%d\t%d\t%d\t%s%v\t%v\t%v\t%v\t%v\t%v\t\n", z.N, z.Runs, z.Failures, x(z.X), z.Mean, z.Min, z.Q10, z.Median, z.Q90, z.Max)
	}
	_ = w.Flush() // into memory
	switch {
	case s.Exponent.Missing():
		fmt.Fprintf(&b, "no exponent: that needs two sizes that differ in %s and have a positive mean of %s\n", s.X, s.Y)
	case s.ExponentLow.Missing():
		fmt.Fprintf(&b, "%s ~ %s^%.2f (an interval needs two runs of each size, and some scatter among them)\n", s.Y, s.X, s.Exponent)
	default:
		decimals := stats.Estimate{Low: float64(s.ExponentLow), High: float64(s.ExponentHigh)}.Decimals(2)
		fmt.Fprintf(&b, "%s ~ %s^%.*f (%.0f%% interval %.*f to %.*f)\n",
			s.Y, s.X, decimals, s.Exponent, 100*stats.Confidence, decimals, s.ExponentLow, decimals, s.ExponentHigh)
	}
	for _, f := range s.FailedChecks {
		fmt.Fprintf(&b, "FAILED %s, in %d runs; the first is -n %d --seed %d: %s\n", f.Check, f.Runs, f.N, f.Seed, f.Message)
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
