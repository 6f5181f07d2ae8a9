// Package picture draws shapes as SVG.
package picture

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

const (
	width, margin = 900.0, 24.0
	maxHeight     = 520.0
	maxScale      = 28.0
	leaderColour  = "#d55e00"
	plainColour   = "#6b7280"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442", "#000000"}

type canvas struct {
	body bytes.Buffer
	y    float64
}

// Shape draws one shape.
func Shape(title string, s topology.Shape) []byte {
	var c canvas
	c.panel(title, s, func(int) string { return palette[0] })
	return c.finish()
}

// StartAndEnd draws a run's first shape above its present one, coloured by state.
func StartAndEnd(w *model.World) []byte {
	var states []string
	colour := func(state string) string {
		if state == "leader" {
			return leaderColour
		}
		return palette[slices.Index(states, state)%len(palette)]
	}
	now, led := make(topology.Shape, w.N()), false
	for i := range now {
		now[i], led = w.Place(i), led || w.Self(i).Leader
		if s := w.State(i); s != "leader" && !slices.Contains(states, s) {
			states = append(states, s)
		}
	}
	var c canvas
	c.panel(fmt.Sprintf("Start: %s, %d particles, seed %d", w.Program.Name, w.N(), w.Seed), w.Start(), func(i int) string {
		if w.Self(i).Leader {
			return leaderColour
		}
		return plainColour
	})
	c.panel("End", now, func(i int) string { return colour(w.State(i)) })
	if led {
		states = append(states, "leader")
	}
	for _, s := range states {
		fmt.Fprintf(&c.body, `<circle cx="%g" cy="%.1f" r="6" fill="%s"/>`, margin+6, c.y+margin-5, colour(s))
		c.text(margin+18, s)
	}
	return c.finish()
}

func (c *canvas) text(x float64, s string) {
	c.y += margin
	fmt.Fprintf(&c.body, "<text x=\"%g\" y=\"%.1f\">%s</text>\n", x, c.y, html.EscapeString(s))
}

func plane(n topology.Node) (x, y float64) {
	return float64(n.X) + float64(n.Y)/2, -float64(n.Y) * math.Sqrt(3) / 2
}

func (c *canvas) panel(title string, s topology.Shape, colour func(i int) string) {
	c.text(margin, title)
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, at := range s {
		for _, n := range []topology.Node{at.Head, at.Tail} {
			x, y := plane(n)
			left, top, right, bottom = min(left, x-0.5), min(top, y-0.5), max(right, x+0.5), max(bottom, y+0.5)
		}
	}
	scale := min(maxScale, (width-2*margin)/(right-left), maxHeight/(bottom-top))
	c.y += margin / 2
	fmt.Fprintf(&c.body, "<g transform=\"translate(%.1f %.1f) scale(%.5g)\" stroke-width=\".3\">\n", (width-scale*(right-left))/2, c.y, scale)
	for i, at := range s {
		x, y := plane(at.Head)
		x, y = x-left, y-top
		if at.Expanded() {
			tx, ty := plane(at.Tail)
			fmt.Fprintf(&c.body, `<path d="M%.2f %.2fL%.2f %.2f" stroke="%s"/><circle cx="%.2[3]f" cy="%.2[4]f" r=".28" fill="%[5]s"/>`, x, y, tx-left, ty-top, colour(i))
		}
		fmt.Fprintf(&c.body, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\".42\" fill=\"%s\"><title>%d at %v</title></circle>\n", x, y, colour(i), i, at.Head)
	}
	c.body.WriteString("</g>\n")
	c.y += scale*(bottom-top) + margin/2
}

func (c *canvas) finish() []byte {
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%.0f" viewBox="0 0 %[1]g %.0[2]f" font-family="sans-serif" font-size="15">
<rect width="100%%" height="100%%" fill="white"/>
%s</svg>
`, width, c.y+margin, c.body.Bytes())
}
