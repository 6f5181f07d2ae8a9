package triangle

import (
	"slices"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/forest"
)

type system = particle.System[forest.Memory, forest.Flags]

// hull returns the side of the smallest lattice triangle that holds all heads, and
// each head's distances from its three sides.
func hull(s system) (side int, depths [][3]int) {
	for _, way := range []int{1, -1} { // pointing up, or down
		d := make([][3]int, s.N())
		for i := range d {
			x, y := way*int(s.Place(i).Head.X), way*int(s.Place(i).Head.Y)
			d[i] = [3]int{x, y, -x - y}
		}
		for k := range 3 {
			low := slices.MinFunc(d, func(a, b [3]int) int { return a[k] - b[k] })[k]
			for i := range d {
				d[i][k] -= low
			}
		}
		if length := d[0][0] + d[0][1] + d[0][2] + 1; depths == nil || length < side {
			side, depths = length, d
		}
	}
	return side, depths
}

func side(s system) float64 {
	length, _ := hull(s)
	return float64(length)
}

// isTriangle holds if all particles are contracted and fill a triangle, but for
// the row along one side, which is unbroken from one of its corners on.
func isTriangle(s system) *particle.Violation {
	for i := range s.N() {
		if s.Place(i).Expanded() {
			return particle.Violated([]int{i}, "particle %d ends expanded", i)
		}
	}
	length, depths := hull(s)
	for k := range 3 {
		var row []int
		for _, d := range depths {
			if d[k] == 0 {
				row = append(row, d[(k+1)%3])
			}
		}
		fromCorner := slices.Max(row) == len(row)-1 || slices.Min(row) == length-len(row)
		if fromCorner && s.N()-len(row) == length*(length-1)/2 {
			return nil
		}
	}
	return particle.Violated(nil, "the %d particles span a triangle of side %d, and leave more empty than the end of one outer row", s.N(), length)
}
