package sweep

import (
	"errors"
	"fmt"
	"math"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Summary is the figures of a table. docs/measuring.md lists its JSON keys.
type Summary struct {
	Algorithm    string        `json:"algorithm"`
	Engine       string        `json:"engine"`
	Shape        string        `json:"shape"`
	Seed         uint64        `json:"seed"`
	Complete     bool          `json:"complete"`
	Runs         int           `json:"runs"`
	Failures     int           `json:"failures"`
	X            string        `json:"x"`
	Y            string        `json:"y"`
	Sizes        []SizeSummary `json:"sizes"`
	Exponent     Figure        `json:"exponent"`
	ExponentLow  Figure        `json:"exponent_low"`
	ExponentHigh Figure        `json:"exponent_high"`
	FailedChecks []FailedCheck `json:"failed_checks"`
	// Warnings has each warning of the runs once.
	Warnings []string `json:"warnings,omitempty"`
}

// SizeSummary is the mean of x and the spread of y at one size.
type SizeSummary struct {
	N        int    `json:"n"`
	Runs     int    `json:"runs"`
	Failures int    `json:"failures"`
	X        Figure `json:"x"`
	Mean     Figure `json:"mean"`
	Min      Figure `json:"min"`
	Q10      Figure `json:"q10"`
	Median   Figure `json:"median"`
	Q90      Figure `json:"q90"`
	Max      Figure `json:"max"`
}

// FailedCheck is the runs that failed one check, with the first as an example.
type FailedCheck struct {
	Check   string `json:"check"`
	Runs    int    `json:"runs"`
	N       int    `json:"n"`
	Seed    uint64 `json:"seed"`
	Message string `json:"message"`
}

// Figure is a number that the data may not give.
type Figure float64

// Missing reports whether the data do not give it.
func (f Figure) Missing() bool { return math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) }

// MarshalJSON gives null for a missing number.
func (f Figure) MarshalJSON() ([]byte, error) {
	if f.Missing() {
		return []byte("null"), nil
	}
	return fmt.Append(nil, float64(f)), nil
}

func (f Figure) String() string {
	switch {
	case f.Missing():
		return "-"
	case f >= 1000:
		return fmt.Sprintf("%.0f", float64(f))
	}
	return fmt.Sprintf("%.4g", float64(f))
}

// Summarise sets column y against column x; it chooses either if that is "".
// complete says whether all the planned runs were made.
func (t *Table) Summarise(x, y string, complete bool) *Summary {
	x, y = t.chooseColumns(x, y)
	none := Figure(math.NaN())
	out := &Summary{
		Algorithm: t.Algorithm, Engine: t.Engine, Shape: t.Shape, Seed: t.Seed, Complete: complete, Runs: len(t.Rows),
		X: x, Y: y, Exponent: none, ExponentLow: none, ExponentHigh: none, FailedChecks: []FailedCheck{},
	}
	sizes := t.BySize(x, y)
	for _, z := range sizes {
		q := func(p float64) Figure { return Figure(stats.Quantile(p, z.Y)) }
		out.Failures += z.Failed
		out.Sizes = append(out.Sizes, SizeSummary{z.N, z.Runs, z.Failed,
			Figure(stats.Mean(z.X).Value), Figure(stats.Mean(z.Y).Value), q(0), q(0.1), q(0.5), q(0.9), q(1)})
	}
	if fit, ok := Fit(sizes); ok {
		out.Exponent, out.ExponentLow, out.ExponentHigh = Figure(fit.Exponent.Value), Figure(fit.Exponent.Low), Figure(fit.Exponent.High)
	}
	for _, row := range t.Rows {
		out.Warnings = run.MergeWarnings(out.Warnings, row.Warnings)
	}
	for _, f := range t.Failures() {
		out.FailedChecks = append(out.FailedChecks, FailedCheck{f.First.Check, f.Runs, f.First.N, f.First.Seed, f.First.Message})
	}
	return out
}

// AllRefused returns bad input if the algorithm accepted the shape of no run, so
// that there is nothing to summarise.
func (t *Table) AllRefused() error {
	if failures := t.Failures(); onlyRefused(failures) && failures[0].Runs == len(t.Rows) {
		return run.Bad(errors.New(failures[0].First.Message))
	}
	return nil
}

// Conclude reports whether every run passed. If the only others are runs whose
// shapes were refused, the algorithm has not failed: the error is bad input.
func (t *Table) Conclude() (passed bool, err error) {
	failures := t.Failures()
	if onlyRefused(failures) {
		return false, run.Bad(fmt.Errorf("%d of %d runs did not begin: %s", failures[0].Runs, len(t.Rows), failures[0].First.Message))
	}
	return len(failures) == 0, nil
}

func onlyRefused(failures []Failure) bool {
	return len(failures) == 1 && failures[0].First.Check == Refused
}
