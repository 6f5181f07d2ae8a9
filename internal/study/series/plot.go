package series

import (
	"fmt"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
)

// Charts draws each metric on a scale of its own, and then actions and work. Call it after Finish.
func (r *Recorder) Charts() (charts chart.Stack) {
	for i, name := range r.metrics {
		c := chart.Chart{X: r.heading.x, Y: name, Series: []chart.Series{r.curves[2+i].series("")}}
		if halvings := r.curves[2+i].halvings; halvings > 0 {
			c.X += fmt.Sprintf(" (the line has one row in %d; the shade spans them all)", 1<<halvings)
		}
		charts = append(charts, c)
	}
	charts = append(charts, chart.Chart{X: r.heading.x, Y: "total", Series: []chart.Series{r.curves[0].series("actions"), r.curves[1].series("work")}})
	charts[0].Title = strings.Join(r.heading.title, "\n")
	return charts
}

// heading says which run a plot is of, and what became of it. A plot travels without its result.
type heading struct {
	title []string
	x     string
}

func newHeading(c *run.Config) heading {
	w := c.World
	h := heading{x: "round", title: []string{fmt.Sprintf("%s on %s: %d particles, seed %d", w.Program.Name, c.Engine, w.N(), w.Seed)}}
	var conditions []string
	for _, p := range w.Program.Params {
		conditions = append(conditions, p.String())
	}
	for _, spec := range c.Adversaries {
		conditions = append(conditions, "adversary "+spec)
	}
	if c.Relaxed {
		conditions, h.x = append(conditions, "relaxed"), "actions / n"
	}
	if conditions != nil {
		h.title = append(h.title, strings.Join(conditions, ", "))
	}
	return h
}

func (h *heading) end(result *run.Result) {
	switch {
	case result != nil && len(result.Violations) > 0:
		h.title = append(h.title, "FAILED "+result.Violations[0].Check)
	case result == nil || !result.OK:
		h.title = append(h.title, "NOT FINISHED")
	case result.Unmet != nil:
		h.title = append(h.title, "the goal "+result.Unmet.Check+" does not hold at the end")
	}
}
