package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Chart plots column y against the mean of column x: for each line, the median with
// the 10% and 90% quantiles. A sole line also gets its extremes, and the power law
// fitted to the means.
func (t *Table) Chart(x, y string) chart.Chart {
	c, lines := t.axes(x, y), t.lines(x, y)
	if len(lines) > 1 {
		c.Y += " (median, 10% to 90%)"
	}
	for _, l := range lines {
		median := chart.Series{Name: l.name, Band: true}
		extremes := chart.Series{Name: "least and greatest", Style: chart.Dots}
		for _, z := range l.groups {
			if len(z.Y) == 0 {
				continue
			}
			at, q := t.meanX(z, x), func(p float64) float64 { return stats.Quantile(p, z.Y) }
			median.Add(at, stats.Estimate{Value: q(0.5), Low: q(0.1), High: q(0.9)})
			extremes.Points = append(extremes.Points, chart.Point{X: at, Y: q(0)}, chart.Point{X: at, Y: q(1)})
			c.LogX, c.LogY = c.LogX && at > 0, c.LogY && q(0) > 0
		}
		fit, whyNot := t.fit(l, x, y)
		if len(lines) > 1 {
			if whyNot == "" {
				median.Name += ": " + describe(fit.Exponent)
			}
			c.Series = append(c.Series, median)
			continue
		}
		median.Name = strings.TrimPrefix(l.name+": median, 10% to 90%", ": ")
		c.Series = []chart.Series{median, extremes}
		if whyNot == "" {
			c.AddCurve("fit to the means: "+describe(fit.Exponent), func(x float64) float64 { return fit.Factor * math.Pow(x, fit.Exponent.Value) })
		}
	}
	return c
}

// axes returns the chart without its series.
func (t *Table) axes(x, y string) chart.Chart {
	c := chart.Chart{Title: t.title(x, y), X: x, Y: y, LogX: true, LogY: true}
	if x == "boundary_max" {
		c.X = "L, the agents on the longest boundary (mean of each size)"
	}
	k := t.Grid.column(x)
	if k < 0 {
		return c
	}
	a := t.Grid[k]
	least, greatest := a.place(a.Values[0]), a.place(a.Values[len(a.Values)-1])
	c.X, c.LogX, c.LogY = a.Name, least > 0 && greatest >= 100*least, false
	if !a.numeric() {
		for _, v := range a.Values {
			c.Categories = append(c.Categories, fmt.Sprint(v))
		}
	}
	return c
}

// title says all that the summary does of what the runs cover, since a plot travels alone.
func (t *Table) title(x, y string) string {
	title, conditions := []string{fmt.Sprintf("%s on %s (%s): %d runs", t.Algorithm, t.Shape, t.Engine, len(t.Rows))}, t.conditions()
	failed := 0
	for _, f := range t.Failures() {
		failed += f.Runs
	}
	if failed > 0 {
		title = append(title, fmt.Sprintf("%d of them FAILED, and are not shown", failed))
	}
	if t.unfinished {
		title = append(title, "NOT FINISHED: these are only the runs that had ended")
	}
	if x != "n" && len(t.Sizes) == 1 {
		conditions = slices.Insert(conditions, 0, fmt.Sprint("n=", t.Sizes[0]))
	}
	if conditions != nil {
		title = append(title, strings.Join(conditions, ", "))
	}
	return strings.Join(append(title, t.notes(x, y)...), "\n")
}

func describe(exponent stats.Estimate) string {
	decimals := exponent.Decimals(2)
	text := fmt.Sprintf("exponent %.*f", decimals, exponent.Value)
	if exponent.HasInterval() {
		text += fmt.Sprintf(" (%.*f to %.*f)", decimals, exponent.Low, decimals, exponent.High)
	}
	return text
}
