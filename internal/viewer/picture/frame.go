package picture

import (
	"math"

	"github.com/amoebot-emu/amoebot/topology"
)

// objectReach is how far beyond the particles a frame goes to show a long object.
const objectReach = 2

// box is a part of the plane, in which a bond is 1 long and y grows downward.
type box struct{ left, top, right, bottom float64 }

var nothing = box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}

func plane(n topology.Node) (x, y float64) {
	return float64(n.X) + float64(n.Y)/2, -float64(n.Y) * math.Sqrt(3) / 2
}

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.bottom - b.top }

// with returns b with room for what is drawn on a node.
func (b box) with(n topology.Node) box {
	x, y := plane(n)
	return box{min(b.left, x-0.5), min(b.top, y-0.5), max(b.right, x+0.5), max(b.bottom, y+0.5)}
}

func (b box) grown(dx, dy float64) box {
	return box{b.left - dx, b.top - dy, b.right + dx, b.bottom + dy}
}

func (b box) holds(n topology.Node) bool {
	x, y := plane(n)
	return x >= b.left && x <= b.right && y >= b.top && y <= b.bottom
}

// withObjects widens the box of n particles: by all objects if those are about
// as large as a blob, and else by those nearby, lest a wall shrink the particles
// to specks. web/geometry.js does the same.
func (b box) withObjects(objects []topology.Node, n int) box {
	all, near := nothing, b.grown(objectReach, objectReach)
	for _, o := range objects {
		all = all.with(o)
	}
	small := max(all.width(), all.height()) <= 4*math.Sqrt(float64(n))
	for _, o := range objects {
		if small || near.holds(o) {
			b = b.with(o)
		}
	}
	return b
}
