package series

import (
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/study/chart"
)

// maxPoints is about as many as a plot can tell apart. It is even.
const maxPoints = 1024

// curve is one column, thinned. A point is the first of some consecutive rows, with
// the range of them all, so that thinning hides no spike.
type curve struct {
	points   []chart.Point
	last     chart.Point
	rows     uint64
	halvings uint // a point stands for 2^halvings rows
}

// add takes a row; y is NaN if it has no value.
func (c *curve) add(x, y float64) {
	if math.IsNaN(y) {
		return
	}
	c.last = chart.Point{X: x, Y: y, Low: y, High: y}
	if c.rows>>c.halvings == maxPoints {
		for i := range maxPoints / 2 {
			c.points[i] = widened(c.points[2*i], c.points[2*i+1])
		}
		c.points = c.points[:maxPoints/2]
		c.halvings++
	}
	if i := int(c.rows >> c.halvings); i < len(c.points) {
		c.points[i] = widened(c.points[i], c.last)
	} else {
		c.points = append(c.points, c.last)
	}
	c.rows++
}

func widened(p, by chart.Point) chart.Point {
	p.Low, p.High = min(p.Low, by.Low), max(p.High, by.High)
	return p
}

// series always ends with the last row.
func (c *curve) series(name string) chart.Series {
	s := chart.Series{Name: name, Style: chart.Line, Band: c.halvings > 0, Points: slices.Clone(c.points)}
	if len(s.Points) > 0 && s.Points[len(s.Points)-1] != c.last {
		s.Points = append(s.Points, c.last)
	}
	if len(s.Points) == 1 {
		s.Style = chart.Dots // a line of one point does not show
	}
	return s
}
