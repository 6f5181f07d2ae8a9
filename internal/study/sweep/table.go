package sweep

import (
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Value returns a row's value in a column that the table has.
func (t *Table) Value(r Row, column string) float64 {
	if column == "n" {
		return float64(r.N)
	}
	if k := t.Grid.column(column); k >= 0 {
		return t.Grid[k].place(t.Grid.value(r.Setting, k))
	}
	return r.Values[slices.Index(t.Columns, column)]
}

// Size is the runs of one size and setting.
type Size struct {
	N, Setting, Runs, Failed int
	// Sample holds only the runs that passed every check. The others stopped
	// early, so their figures would flatter the algorithm.
	stats.Sample
	rows []Row
}

// BySize returns columns x and y for each size and setting that has runs.
func (t *Table) BySize(x, y string) (sizes []Size) {
	for i, r := range t.Rows {
		if i == 0 || t.Rows[i-1].N != r.N || t.Rows[i-1].Setting != r.Setting {
			sizes = append(sizes, Size{N: r.N, Setting: r.Setting})
		}
		s := &sizes[len(sizes)-1]
		s.rows = t.Rows[i-s.Runs : i+1]
		s.Runs++
		if vx, vy := t.Value(r, x), t.Value(r, y); r.Check != "" {
			s.Failed++
		} else if !math.IsNaN(vx + vy) {
			s.X, s.Y = append(s.X, vx), append(s.Y, vy)
		}
	}
	return sizes
}

// meanX returns where a group lies on the x axis. A parameter's value is not averaged, which could round it.
func (t *Table) meanX(z Size, x string) float64 {
	if t.Grid.column(x) >= 0 {
		return t.Value(z.rows[0], x)
	}
	return stats.Mean(z.X).Value
}

// Fit fits a power law to the means of sizes that share a setting.
func Fit(sizes []Size) (stats.Fit, bool) {
	samples := make([]stats.Sample, len(sizes))
	for i, s := range sizes {
		samples[i] = s.Sample
	}
	return stats.PowerLaw(samples)
}

// Failure is the runs of one setting that failed one check.
type Failure struct {
	Runs  int
	First Row // the first of the smallest
}

// Failures returns one Failure for each check that a run failed, in each setting.
func (t *Table) Failures() (failures []Failure) {
	for _, r := range t.Rows {
		if r.Check == "" {
			continue
		}
		if i := slices.IndexFunc(failures, func(f Failure) bool { return f.First.Check == r.Check && f.First.Setting == r.Setting }); i >= 0 {
			failures[i].Runs++
		} else {
			failures = append(failures, Failure{1, r})
		}
	}
	return failures
}
