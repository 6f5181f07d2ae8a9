package sweep

import (
	"fmt"
	"math"

	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Chart plots column y against the mean of column x: the median with the 10% and
// 90% quantiles, the extremes, and the power law fitted to the means.
func (t *Table) Chart(x, y string) chart.Chart {
	c := chart.Chart{Title: fmt.Sprintf("%s on %s (%s): %d runs", t.Algorithm, t.Shape, t.Engine, len(t.Rows)), X: x, Y: y, LogX: true, LogY: true}
	if x == "boundary_max" {
		c.X = "L, the agents on the longest boundary (mean of each size)"
	}
	median := chart.Series{Name: "median, 10% to 90%", Band: true}
	extremes := chart.Series{Name: "least and greatest", Style: chart.Dots}
	sizes, failed := t.BySize(x, y), 0
	for _, s := range sizes {
		if failed += s.Failed; len(s.Y) == 0 {
			continue
		}
		at, q := stats.Mean(s.X).Value, func(p float64) float64 { return stats.Quantile(p, s.Y) }
		median.Add(at, stats.Estimate{Value: q(0.5), Low: q(0.1), High: q(0.9)})
		extremes.Points = append(extremes.Points, chart.Point{X: at, Y: q(0)}, chart.Point{X: at, Y: q(1)})
		c.LogX, c.LogY = c.LogX && at > 0, c.LogY && q(0) > 0
	}
	if failed > 0 {
		c.Title += fmt.Sprintf("\n%d of them FAILED, and are not shown", failed)
	}
	c.Series = []chart.Series{median, extremes}
	if fit, ok := Fit(sizes); ok {
		e := fit.Exponent
		decimals := e.Decimals(2)
		name := fmt.Sprintf("fit to the means: exponent %.*f", decimals, e.Value)
		if e.HasInterval() {
			name += fmt.Sprintf(" (%.*f to %.*f)", decimals, e.Low, decimals, e.High)
		}
		c.AddCurve(name, func(x float64) float64 { return fit.Factor * math.Pow(x, e.Value) })
	}
	return c
}
