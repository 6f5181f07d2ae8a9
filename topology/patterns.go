package topology

import (
	"errors"
	"fmt"
	"iter"
	"math"
)

func growBlob(b *builder) {
	var frontier, holes []Node
	for v := (Node{}); ; {
		if b.fill(v); b.full() {
			return
		}
		frontier = b.offer(frontier, v)
		for {
			if len(frontier) == 0 {
				v = b.pick(&holes)
				break
			}
			if v = b.pick(&frontier); !b.drawHole() {
				break
			}
			holes = append(holes, v)
		}
	}
}

// growTree takes only nodes that touch exactly one particle, which closes no
// cycle. The node east of the eastmost particle always does, so it never runs dry.
func growTree(b *builder) {
	b.take(Node{})
	var frontier []Node
	for seen := 0; !b.full(); {
		for ; seen < len(b.shape); seen++ {
			frontier = b.offer(frontier, b.shape[seen].Head)
		}
		v, touching := b.pick(&frontier), 0
		for d := range Dir(6) {
			if b.cells[v.Step(d)] == filled {
				touching++
			}
		}
		if touching == 1 {
			b.take(v)
		}
	}
}

func growLine(b *builder) {
	for v := (Node{}); !b.full(); v.X++ {
		b.take(v)
	}
}

func growHexagon(b *builder) {
	for v := range b.coil(1) {
		b.take(v)
	}
}

func growSpiral(b *builder) {
	for v := range b.coil(b.pitch()) {
		b.take(v)
	}
}

// growSponge spaces its pores three apart: the closest grid that leaves nodes
// which touch no pore, and so may still become holes by chance.
func growSponge(b *builder) {
	for v := range b.coil(1) {
		switch {
		case v.X%3 == 0 && v.Y%3 == 0:
			b.surround(v)
		case (v.X-v.Y)%3 == 0:
			b.take(v)
		default:
			b.fill(v)
		}
	}
}

func growComb(b *builder) {
	tooth, pitch := int32(math.Sqrt(float64(b.n))), int32(b.pitch())
	for x := int32(0); !b.full(); x++ {
		b.take(Node{x, 0})
		for y := int32(1); x%pitch == 0 && y <= tooth; y++ {
			b.take(Node{x, y})
		}
	}
}

// pitch is the least distance at which parallel arms do not touch; an arm
// bulges by one node on each side of a hole.
func (b *builder) pitch() int {
	if b.holes > 0 {
		return 4
	}
	return 2
}

// coil walks a hexagonal spiral from the origin, with laps pitch apart, until
// the shape is full. With pitch 1 it visits every node.
func (b *builder) coil(pitch int) iter.Seq[Node] {
	return func(yield func(Node) bool) {
		var v Node
		for lap := 1; ; lap++ {
			sides := [6]int{lap, lap - 1, lap, lap, lap, lap}
			if lap == 1 && pitch > 1 {
				sides[0] = 0 // the path would touch itself in the sharp first corner
			}
			for d, side := range sides {
				for range side * pitch {
					if b.full() || !yield(v) {
						return
					}
					v = v.Step(Dir(d))
				}
			}
		}
	}
}

// growRing must close, so it draws its holes before it fixes the cycle's length.
func growRing(b *builder) {
	const holeCost = 3 // four more particles round a hole, and none on it
	var isHole []bool
	for left := b.n; left > 0; left-- {
		i := len(isHole)
		hole := i > 0 && !isHole[i-1] && left > holeCost && i+left-holeCost >= 6 && b.drawHole()
		if hole {
			left -= holeCost
		}
		isHole = append(isHole, hole)
	}
	for i, v := range cycleNodes(len(isHole)) {
		if isHole[i] && b.cells[v] != filled {
			b.surround(v)
		} else {
			b.fill(v)
		}
	}
	// Holes at a corner share a particle, and no thin cycle has seven nodes.
	// The few particles left over go outside, as a stalk.
	var east Node
	for _, p := range b.shape {
		if 2*p.Head.X+p.Head.Y > 2*east.X+east.Y {
			east = p.Head
		}
	}
	for !b.full() {
		east.X++
		b.fill(east)
	}
}

// cycleNodes returns, in order, the n nodes on the rim of a nearly regular
// hexagon. Below six it returns an arc, and for seven only six nodes.
func cycleNodes(n int) []Node {
	sides := [6]int{1, 1, 1, 1, 1, 1}
	if n > 7 {
		// A hexagon closes if opposite sides are equal, and still does when
		// every second side is one longer, which gives the odd lengths.
		odd := n % 2
		half := (n - 3*odd) / 2
		for d := range sides {
			sides[d] = (half+d%3)/3 + odd*(d%2)
		}
	}
	nodes := make([]Node, 0, n)
	var v Node
	for d, side := range sides {
		for range side {
			nodes = append(nodes, v)
			v = v.Step(Dir(d))
		}
	}
	return nodes[:min(n, len(nodes))]
}

func expandedRing(n int, holes float64) (Shape, error) {
	if n < 3 {
		return nil, fmt.Errorf("expanded-ring needs at least 3 particles to close, not %d", n)
	}
	if holes > 0 {
		return nil, errors.New("expanded-ring is a bare cycle: its hole probability must be 0")
	}
	nodes := cycleNodes(2 * n)
	s := make(Shape, n)
	for i := range s {
		s[i] = Place{Head: nodes[2*i+1], Tail: nodes[2*i]}
	}
	return s, nil
}
