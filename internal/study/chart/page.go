package chart

import (
	"image/color"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	width, height = 560, 330
	stackedHeight = 200 // of each chart, where a page has several
	margin        = 10
	textRow       = 15
	titleLetters  = 90 // about as many as fit on a line
)

// Write draws the chart in one of the Formats.
func (c Chart) Write(w io.Writer, format string) error { return Stack{c}.Write(w, format) }

// Stack is charts one below the other, with their x axes aligned.
type Stack []Chart

// Write draws the charts on one page, in one of the Formats.
func (s Stack) Write(w io.Writer, format string) error {
	each := vg.Length(height)
	if len(s) > 1 {
		each = stackedHeight
	}
	var total vg.Length
	panels := make([]panel, len(s))
	for i, c := range s {
		p := &panels[i]
		c.Title = wrap(c.Title)
		p.Chart = c
		p.plot, p.legends = c.build()
		p.above = each + vg.Length(textRow*strings.Count(c.Title, "\n"))
		p.below = vg.Length(c.legendRows()*textRow + margin)
		total += p.above + p.below
	}
	canvas, err := draw.NewFormattedCanvas(width, total, format)
	if err != nil {
		return err
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	var left vg.Length // where the data of all the panels begin
	top := page.Max.Y
	for i := range panels {
		p := &panels[i]
		p.page = page
		p.page.Min.Y, p.page.Max.Y = top-p.above-p.below, top
		top = p.page.Min.Y
		left = max(left, p.plot.DataCanvas(p.area()).Min.X)
	}
	for _, p := range panels {
		p.draw(left)
	}
	_, err = canvas.WriteTo(w)
	return err
}

// wrap breaks long lines at spaces, since the page would cut off both their ends.
func wrap(title string) string {
	var lines []string
	for line := range strings.SplitSeq(title, "\n") {
		for len(line) > titleLetters {
			at := strings.LastIndexByte(line[:titleLetters], ' ')
			if at < 0 {
				break
			}
			lines, line = append(lines, line[:at]), line[at+1:]
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// panel is a chart with its part of the page. The legend is below the axes, where it can hide no data.
type panel struct {
	Chart
	plot         *plot.Plot
	legends      [2]plot.Legend
	page         draw.Canvas
	above, below vg.Length // the heights of plot and legend
}

func (p panel) area() draw.Canvas {
	return draw.Crop(p.page, 3*margin, -2*margin, p.below+3*margin, -margin)
}

func (p panel) draw(left vg.Length) {
	area := p.area()
	area.Min.X += left - p.plot.DataCanvas(area).Min.X
	p.plot.Draw(area)
	// The library makes room for an axis label as if the scale were linear, which
	// squeezes a logarithmic plot, so the labels are drawn here.
	middle, style := p.plot.DataCanvas(area), p.plot.Title.TextStyle
	style.Font = sans(11)
	p.page.FillText(style, vg.Point{X: middle.Center().X, Y: area.Min.Y - margin/2}, p.X)
	style.Rotation = math.Pi / 2
	p.page.FillText(style, vg.Point{X: margin, Y: middle.Center().Y}, p.Y)
	for i, l := range p.legends {
		l.Top, l.Left, l.TextStyle.Font, l.Padding, l.ThumbnailWidth = true, true, sans(10), 4, 24
		l.Draw(draw.Crop(p.page, 5*margin+vg.Length(i)*(width/2-3*margin), 0, 0, -p.above))
	}
}
