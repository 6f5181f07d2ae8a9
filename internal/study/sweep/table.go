package sweep

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Value returns a row's value in a column that the table has.
func (t *Table) Value(r Row, column string) float64 {
	if column == "n" {
		return float64(r.N)
	}
	return r.Values[slices.Index(t.Columns, column)]
}

// Size is the runs of one size.
type Size struct {
	N, Runs, Failed int
	// Sample holds only the runs that passed every check. The others stopped
	// early, so their figures would flatter the algorithm.
	stats.Sample
}

// BySize returns columns x and y for each size that has runs.
func (t *Table) BySize(x, y string) (sizes []Size) {
	for _, r := range t.Rows {
		if len(sizes) == 0 || sizes[len(sizes)-1].N != r.N {
			sizes = append(sizes, Size{N: r.N})
		}
		s := &sizes[len(sizes)-1]
		s.Runs++
		if vx, vy := t.Value(r, x), t.Value(r, y); r.Check != "" {
			s.Failed++
		} else if !math.IsNaN(vx + vy) {
			s.X, s.Y = append(s.X, vx), append(s.Y, vy)
		}
	}
	return sizes
}

// Fit fits a power law to the sizes' means.
func Fit(sizes []Size) (stats.Fit, bool) {
	samples := make([]stats.Sample, len(sizes))
	for i, s := range sizes {
		samples[i] = s.Sample
	}
	return stats.PowerLaw(samples)
}

// Failure is the runs that failed one check.
type Failure struct {
	Runs  int
	First Row // the first of the smallest
}

// Failures returns one Failure for each check that a run failed.
func (t *Table) Failures() (failures []Failure) {
	for _, r := range t.Rows {
		if r.Check == "" {
			continue
		}
		if i := slices.IndexFunc(failures, func(f Failure) bool { return f.First.Check == r.Check }); i >= 0 {
			failures[i].Runs++
		} else {
			failures = append(failures, Failure{1, r})
		}
	}
	return failures
}

// WriteCSV writes a header and a row for each run.
func (t *Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	// Write keeps its first error for Error.
	_ = out.Write(slices.Concat([]string{"algorithm", "engine", "shape", "n", "run", "seed", "ok"}, t.Columns, []string{"check", "message"}))
	var cells []string
	for _, r := range t.Rows {
		cells = append(cells[:0], t.Algorithm, t.Engine, t.Shape,
			strconv.Itoa(r.N), strconv.Itoa(r.Run), strconv.FormatUint(r.Seed, 10), strconv.FormatBool(r.Check == ""))
		for _, v := range r.Values {
			cells = append(cells, strings.TrimPrefix(strconv.FormatFloat(v, 'f', -1, 64), "NaN"))
		}
		_ = out.Write(append(cells, asText(r.Check), asText(r.Message)))
	}
	out.Flush()
	return out.Error()
}

// asText keeps a spreadsheet from taking an algorithm's words for a formula.
func asText(s string) string {
	if strings.IndexAny(s, "=+-@\t\r") == 0 {
		return "'" + s
	}
	return s
}
