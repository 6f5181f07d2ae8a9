// Package chart draws the plots of sweeps, series and the report, all in one style.
package chart

import (
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// Formats are the file formats that a chart can take.
var Formats = []string{"svg", "pdf", "png"}

// FormatOf returns the format that a file's name asks for.
func FormatOf(name string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
	if !slices.Contains(Formats, format) {
		return "", fmt.Errorf("%s must end in one of .%s", name, strings.Join(Formats, ", ."))
	}
	return format, nil
}

// Chart is one plot. Points that an axis cannot show, such as NaN, are left out.
type Chart struct {
	Title, X, Y string
	LogX, LogY  bool
	// Categories, if set, name the places 0, 1, … of the x axis.
	Categories []string
	Series     []Series
}

// Style is how a series is drawn.
type Style int

const (
	Marked    Style = iota // a line with a mark on each point
	Dots                   // marks alone
	Line                   // a line alone
	Reference              // a dashed line, for what is computed and not measured
)

// Series is one entry of the legend. A chart's only series needs no name.
type Series struct {
	Name   string
	Style  Style
	Band   bool // shade between the points' Low and High
	Points []Point
}

// Point is one point of a series.
type Point struct{ X, Y, Low, High float64 }

// Add appends a point with its band.
func (s *Series) Add(x float64, y stats.Estimate) {
	s.Points = append(s.Points, Point{x, y.Value, y.Low, y.High})
}

// AddCurve draws f as a reference, as wide as the series so far.
func (c *Chart) AddCurve(name string, f func(x float64) float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range c.Series {
		for _, p := range c.visible(s) {
			low, high = min(low, p.X), max(high, p.X)
		}
	}
	const steps = 64
	curve := Series{Name: name, Style: Reference}
	for i := range steps + 1 {
		x := low + (high-low)*float64(i)/steps
		if c.LogX {
			x = low * math.Pow(high/low, float64(i)/steps)
		}
		curve.Points = append(curve.Points, Point{X: x, Y: f(x)})
	}
	c.Series = append(c.Series, curve)
}

// fits reports whether an axis can show v, and still has room to widen without overflow.
func fits(v float64, log bool) bool { return math.Abs(v) < 1e200 && (!log || v > 1e-100) }

func (c Chart) visible(s Series) []Point {
	return slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !fits(p.X, c.LogX) || !fits(p.Y, c.LogY) })
}

// Colours that stay apart for the colour-blind (Okabe and Ito); the marks differ too.
var (
	colours = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}}
	marks   = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	dashes  = [][]vg.Length{{6, 3}, {1.5, 2.5}, {8, 3, 1.5, 3}}
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// build returns the plot, and a legend for each of two columns.
func (c Chart) build() (*plot.Plot, [2]plot.Legend) {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = c.Title, sans(12), 8
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	legends := [2]plot.Legend{plot.NewLegend(), plot.NewLegend()}
	rows, measured, computed := c.legendRows(), 0, 0
	for i, s := range c.Series {
		line := draw.LineStyle{Color: color.Gray{50}, Width: 1, Dashes: dashes[computed%len(dashes)]}
		// When the colours come round again, they get other marks.
		shape := marks[(measured+measured/len(colours))%len(marks)]
		mark := draw.GlyphStyle{Color: colours[measured%len(colours)], Radius: 2.5, Shape: shape}
		if s.Style == Reference {
			computed++
		} else {
			line, measured = draw.LineStyle{Color: mark.Color, Width: 1.5}, measured+1
		}
		if thumbs := c.add(p, s, line, mark); rows > 0 {
			legends[i/rows].Add(s.Name, thumbs...)
		}
	}
	setUp(&p.X, c.LogX, false)
	setUp(&p.Y, c.LogY, true)
	if c.Categories != nil {
		setCategories(&p.X, c.Categories)
	}
	return p, legends
}

func (c Chart) legendRows() int {
	if len(c.Series) == 1 && c.Series[0].Name == "" {
		return 0
	}
	return (len(c.Series) + 1) / 2
}

// add draws a series, and returns its part of the legend.
func (c Chart) add(p *plot.Plot, s Series, line draw.LineStyle, mark draw.GlyphStyle) (thumbs []plot.Thumbnailer) {
	var centre, band plotter.XYs
	for _, at := range c.visible(s) {
		centre = append(centre, plotter.XY{X: at.X, Y: at.Y})
		if s.Band && fits(at.Low, c.LogY) && fits(at.High, c.LogY) {
			band = slices.Insert(band, len(band)/2, plotter.XY{X: at.X, Y: at.Low}, plotter.XY{X: at.X, Y: at.High})
		}
	}
	if len(band) > 0 {
		shade := color.NRGBAModel.Convert(mark.Color).(color.NRGBA)
		shade.A = 45
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{band}, Color: shade})
	}
	if s.Style != Dots {
		l := &plotter.Line{XYs: centre, LineStyle: line}
		p.Add(l)
		thumbs = append(thumbs, l)
	}
	if s.Style == Marked || s.Style == Dots {
		dots := &plotter.Scatter{XYs: centre, GlyphStyle: mark}
		p.Add(dots)
		thumbs = append(thumbs, dots)
	}
	return thumbs
}
