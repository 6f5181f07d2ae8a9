package cli

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

// sweepSummary is what a sweep prints. docs/measuring.md lists its JSON keys.
type sweepSummary struct {
	Algorithm    string        `json:"algorithm"`
	Engine       string        `json:"engine"`
	Shape        string        `json:"shape"`
	Seed         uint64        `json:"seed"`
	Complete     bool          `json:"complete"`
	Runs         int           `json:"runs"`
	Failures     int           `json:"failures"`
	X            string        `json:"x"`
	Y            string        `json:"y"`
	Sizes        []sweptSize   `json:"sizes"`
	Exponent     figure        `json:"exponent"`
	ExponentLow  figure        `json:"exponent_low"`
	ExponentHigh figure        `json:"exponent_high"`
	FailedChecks []failedSweep `json:"failed_checks"`
}

type sweptSize struct {
	N        int    `json:"n"`
	Runs     int    `json:"runs"`
	Failures int    `json:"failures"`
	X        figure `json:"x"`
	Mean     figure `json:"mean"`
	Min      figure `json:"min"`
	Q10      figure `json:"q10"`
	Median   figure `json:"median"`
	Q90      figure `json:"q90"`
	Max      figure `json:"max"`
}

// failedSweep is the runs that failed one check, with the first as an example.
type failedSweep struct {
	Check   string `json:"check"`
	Runs    int    `json:"runs"`
	N       int    `json:"n"`
	Seed    uint64 `json:"seed"`
	Message string `json:"message"`
}

// figure is a number that the data may not give.
type figure float64

func (f figure) missing() bool { return math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) }

func (f figure) MarshalJSON() ([]byte, error) {
	if f.missing() {
		return []byte("null"), nil
	}
	return fmt.Append(nil, float64(f)), nil
}

func (f figure) String() string {
	switch {
	case f.missing():
		return "-"
	case f >= 1000:
		return fmt.Sprintf("%.0f", float64(f))
	}
	return fmt.Sprintf("%.4g", float64(f))
}

func (s *sweeper) summarise(t *sweep.Table, complete bool) *sweepSummary {
	none := figure(math.NaN())
	out := &sweepSummary{
		Algorithm: t.Algorithm, Engine: t.Engine, Shape: t.Shape, Seed: s.plan.Seed, Complete: complete, Runs: len(t.Rows),
		X: s.x, Y: s.y, Exponent: none, ExponentLow: none, ExponentHigh: none, FailedChecks: []failedSweep{},
	}
	sizes := t.BySize(s.x, s.y)
	for _, z := range sizes {
		q := func(p float64) figure { return figure(stats.Quantile(p, z.Y)) }
		out.Failures += z.Failed
		out.Sizes = append(out.Sizes, sweptSize{z.N, z.Runs, z.Failed,
			figure(stats.Mean(z.X).Value), figure(stats.Mean(z.Y).Value), q(0), q(0.1), q(0.5), q(0.9), q(1)})
	}
	if fit, ok := sweep.Fit(sizes); ok {
		out.Exponent, out.ExponentLow, out.ExponentHigh = figure(fit.Exponent.Value), figure(fit.Exponent.Low), figure(fit.Exponent.High)
	}
	for _, f := range t.Failures() {
		out.FailedChecks = append(out.FailedChecks, failedSweep{f.First.Check, f.Runs, f.First.N, f.First.Seed, f.First.Message})
	}
	return out
}

func (s *sweepSummary) print(to io.Writer) error {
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
	case s.Exponent.missing():
		fmt.Fprintf(&b, "no exponent: that needs two sizes that differ in %s and have a positive mean of %s\n", s.X, s.Y)
	case s.ExponentLow.missing():
		fmt.Fprintf(&b, "%s ~ %s^%.2f (an interval needs two runs of each size)\n", s.Y, s.X, s.Exponent)
	default:
		fmt.Fprintf(&b, "%s ~ %s^%.2f (%.0f%% interval %.2f to %.2f)\n", s.Y, s.X, s.Exponent, 100*stats.Confidence, s.ExponentLow, s.ExponentHigh)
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
