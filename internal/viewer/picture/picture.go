// Package picture draws shapes as SVG. It writes as it goes, since the picture of a
// large run takes more memory than the run.
package picture

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

const (
	width, margin = 900.0, 24.0
	leaderColour  = "#d55e00"
	plainColour   = "#6b7280"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442", "#000000"}

// Shape draws one start.
func Shape(to io.Writer, title string, s topology.Scene) error {
	return write(to, objectEntry(s), startPanel(s, func(int) string { return palette[0] }, title))
}

// StartAndEnd draws a run's first shape above its present one, coloured by state.
func StartAndEnd(to io.Writer, w *model.World) error {
	titles := []string{fmt.Sprintf("Start: %s, %d particles, seed %d", w.Program.Name, w.N(), w.Seed)}
	if params := w.Program.Params; len(params) > 0 {
		titles = append(titles, strings.Trim(fmt.Sprint(params), "[]"))
	}
	start := startPanel(w.Scene(), func(i int) string {
		if w.Self(i).Leader {
			return leaderColour
		}
		return plainColour
	}, titles...)
	legend, colours := legendOf(w)
	return write(to, legend, start, panel{
		titles: []string{"End"}, scene: w.Scene(), place: w.Place,
		colour:  func(i int) string { return colours[w.State(i)] },
		crashed: func(i int) bool { return w.Self(i).Crashed },
	})
}

func startPanel(s topology.Scene, colour func(i int) string, titles ...string) panel {
	return panel{
		titles: titles, scene: s, colour: colour,
		place:   func(i int) topology.Place { return s.Shape[i] },
		crashed: func(int) bool { return false },
	}
}

// canvas is filled from top to bottom. Its writer keeps the first error for Flush.
type canvas struct {
	*bufio.Writer
	y float64
}

func write(to io.Writer, legend []entry, panels ...panel) error {
	height := margin * float64(len(legend)+1)
	for k := range panels {
		panels[k].frame()
		height += panels[k].height()
	}
	c := &canvas{Writer: bufio.NewWriterSize(to, 1<<16)}
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%.0f" viewBox="0 0 %[1]g %.0[2]f" font-family="sans-serif" font-size="15">
<rect width="100%%" height="100%%" fill="white"/>
`, width, height)
	for _, p := range panels {
		p.draw(c)
	}
	for _, e := range legend {
		e.draw(c)
	}
	fmt.Fprintln(c, "</svg>")
	return c.Flush()
}

func (c *canvas) text(x float64, s string) {
	c.y += margin
	fmt.Fprintf(c, "<text x=\"%g\" y=\"%.1f\">%s</text>\n", x, c.y, escape(s))
}

// escape also replaces the characters that XML has no way to write.
func escape(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder never fails
	return b.String()
}
