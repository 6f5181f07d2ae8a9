package picture

import (
	"fmt"
	"io"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

// entry is a line of the legend: a mark or, without one, a state's colour.
type entry struct {
	name, colour string
	mark         func(to io.Writer, x, y float64)
}

// legendOf returns what the picture of w needs explained, and the colour of each state.
func legendOf(w *model.World) (legend []entry, colours map[string]string) {
	var states []string
	present := map[string]bool{}
	led, crashed := false, false
	for i := range w.N() {
		led, crashed = led || w.Leading(i), crashed || w.Self(i).Crashed
		if state := w.State(i); state != "leader" && !present[state] {
			present[state], states = true, append(states, state)
		}
	}
	// The look's order comes first, so that two runs with the same states have the same colours.
	colours = map[string]string{"leader": leaderColour}
	for _, state := range slices.Concat(w.Program.Look.States, states) {
		if present[state] && colours[state] == "" {
			colours[state] = palette[len(legend)%len(palette)]
			legend = append(legend, entry{name: state, colour: colours[state]})
		}
	}
	if led {
		legend = append(legend, entry{name: "leader", colour: leaderColour})
	}
	if crashed {
		legend = append(legend, entry{name: "crashed", mark: drawCrash})
	}
	return append(legend, objectEntry(w.Scene())...), colours
}

func objectEntry(s topology.Scene) []entry {
	if len(s.Objects) == 0 {
		return nil
	}
	return []entry{{name: "object", mark: drawObject}}
}

func (e entry) draw(c *canvas) {
	x, y := margin+6, c.y+margin-5
	if e.mark == nil {
		fmt.Fprintf(c, `<circle cx="%g" cy="%.1f" r="6" fill="%s"/>`, x, y, e.colour)
	} else {
		fmt.Fprintf(c, `<g transform="translate(%g %.1f) scale(14)">`, x, y)
		e.mark(c, 0, 0)
		fmt.Fprint(c, "</g>")
	}
	c.text(margin+18, e.name)
}
