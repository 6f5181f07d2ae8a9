package sweep

import (
	"errors"
	"fmt"
	"math"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Summary is the figures of a table. The manual lists its JSON keys.
type Summary struct {
	Algorithm string        `json:"algorithm"`
	Engine    string        `json:"engine"`
	Shape     string        `json:"shape"`
	Seed      uint64        `json:"seed"`
	Complete  bool          `json:"complete"`
	Runs      int           `json:"runs"`
	Failures  int           `json:"failures"`
	X         string        `json:"x"`
	Y         string        `json:"y"`
	Sizes     []SizeSummary `json:"sizes"`
	// Growth is missing where there are several settings, which have Fits instead.
	Growth
	Fits         []SettingFit  `json:"fits,omitempty"`
	FailedChecks []FailedCheck `json:"failed_checks"`
	// Warnings has each warning of the runs once.
	Warnings []string `json:"warnings,omitempty"`

	Params      map[string][]any `json:"params,omitempty"`
	Rounds      uint64           `json:"rounds,omitempty"` // of an endless algorithm
	Adversaries []string         `json:"adversaries,omitempty"`
	Relaxed     bool             `json:"relaxed,omitempty"`
	Atomicity   string           `json:"atomicity,omitempty"`
	Expanded    float64          `json:"expanded,omitempty"`
	Coverage

	// Varied names the parameters with several values, and XIsParam says whether X is a parameter's column.
	Varied   []string `json:"-"`
	XIsParam bool     `json:"-"`
	// Conditions say in words what the runs share, and Notes what Coverage counts.
	Conditions []string `json:"-"`
	Notes      []string `json:"-"`
}

// Growth is a fitted exponent with its interval.
type Growth struct {
	Exponent     Figure `json:"exponent"`
	ExponentLow  Figure `json:"exponent_low"`
	ExponentHigh Figure `json:"exponent_high"`
	// NoExponent says why there is none.
	NoExponent string `json:"no_exponent,omitempty"`
}

func noGrowth(why string) Growth {
	none := Figure(math.NaN())
	return Growth{none, none, none, why}
}

// SettingFit is the growth at one setting.
type SettingFit struct {
	Name   string         `json:"-"`
	Params map[string]any `json:"params"`
	Growth
}

// SizeSummary is the mean of x and the spread of y at one size and setting.
type SizeSummary struct {
	N        int            `json:"n"`
	Params   map[string]any `json:"params,omitempty"`
	Runs     int            `json:"runs"`
	Failures int            `json:"failures"`
	X        Figure         `json:"x"`
	Mean     Figure         `json:"mean"`
	Min      Figure         `json:"min"`
	Q10      Figure         `json:"q10"`
	Median   Figure         `json:"median"`
	Q90      Figure         `json:"q90"`
	Max      Figure         `json:"max"`
	Coverage
}

// FailedCheck is the runs of one setting that failed one check, with the first as an example.
type FailedCheck struct {
	Check   string         `json:"check"`
	Runs    int            `json:"runs"`
	N       int            `json:"n"`
	Params  map[string]any `json:"params,omitempty"`
	Seed    uint64         `json:"seed"`
	Message string         `json:"message"`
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
	out := &Summary{
		Algorithm: t.Algorithm, Engine: t.Engine, Shape: t.Shape, Seed: t.Seed, Complete: complete, Runs: len(t.Rows),
		X: x, Y: y, Growth: noGrowth("each combination of parameters has its own"), FailedChecks: []FailedCheck{},
		Params: map[string][]any{}, Rounds: t.rounds, Adversaries: t.adversaries, Relaxed: t.relaxed, Coverage: t.coverage(t.Rows, x, y),
		Atomicity: t.atomicity, Expanded: t.expanded,
		Varied: t.Grid.varied(), XIsParam: t.Grid.column(x) >= 0, Conditions: t.conditions(), Notes: t.notes(x, y),
	}
	for _, a := range t.Grid {
		out.Params[a.Name] = a.Values
	}
	for _, l := range t.lines(x, y) {
		for _, z := range l.groups {
			out.Failures += z.Failed
			out.Sizes = append(out.Sizes, t.summariseSize(z, x, y))
		}
		if growth := t.growth(l, x, y); out.XIsParam || out.Varied == nil {
			out.Growth = growth
		} else {
			out.Fits = append(out.Fits, SettingFit{l.name, t.Grid.values(l.groups[0].Setting), growth})
		}
	}
	for _, row := range t.Rows {
		out.Warnings = run.MergeWarnings(out.Warnings, row.Warnings)
	}
	for _, f := range t.Failures() {
		r := f.First
		out.FailedChecks = append(out.FailedChecks, FailedCheck{r.Check, f.Runs, r.N, t.Grid.values(r.Setting), r.Seed, r.Message})
	}
	return out
}

func (t *Table) summariseSize(z Size, x, y string) SizeSummary {
	q := func(p float64) Figure { return Figure(stats.Quantile(p, z.Y)) }
	at := t.meanX(z, x)
	if k := t.Grid.column(x); k >= 0 && !t.Grid[k].numeric() {
		at = math.NaN()
	}
	return SizeSummary{z.N, t.Grid.values(z.Setting), z.Runs, z.Failed,
		Figure(at), Figure(stats.Mean(z.Y).Value), q(0), q(0.1), q(0.5), q(0.9), q(1), t.coverage(z.rows, x, y)}
}

func (t *Table) growth(l line, x, y string) Growth {
	fit, whyNot := t.fit(l, x, y)
	if whyNot != "" {
		return noGrowth(whyNot)
	}
	return Growth{Exponent: Figure(fit.Exponent.Value), ExponentLow: Figure(fit.Exponent.Low), ExponentHigh: Figure(fit.Exponent.High)}
}

// AllRefused returns bad input if the algorithm accepted the shape of no run, so
// that there is nothing to summarise.
func (t *Table) AllRefused() error {
	if failures := t.Failures(); len(failures) > 0 && refused(failures) == len(t.Rows) {
		return run.Bad(errors.New(failures[0].First.Message))
	}
	return nil
}

// Conclude reports whether every run passed. If the only others are runs whose
// shapes were refused, the algorithm has not failed: the error is bad input.
func (t *Table) Conclude() (passed bool, err error) {
	failures := t.Failures()
	if runs := refused(failures); runs > 0 {
		return false, run.Bad(fmt.Errorf("%d of %d runs did not begin: %s", runs, len(t.Rows), failures[0].First.Message))
	}
	return len(failures) == 0, nil
}

// refused counts the runs that did not begin, unless another has failed.
func refused(failures []Failure) (runs int) {
	for _, f := range failures {
		if f.First.Check != Refused {
			return 0
		}
		runs += f.Runs
	}
	return runs
}
