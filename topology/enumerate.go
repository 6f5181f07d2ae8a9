package topology

import (
	"iter"
	"slices"
)

// Enumerate yields every connected shape of n contracted particles once, up to
// translation, always in the same order. Particle 0 is on (0,0), the westmost
// node of the lowest row. The caller may keep the shapes.
func Enumerate(n int) iter.Seq[Shape] {
	return func(yield func(Shape) bool) {
		if n < 1 {
			return
		}
		// Redelmeier's method: once a branch has tried a node, no later branch
		// takes it, so no shape appears twice and none has to be remembered.
		var nodes []Node
		offered := map[Node]bool{{}: true}
		var extend func(untried []Node) bool
		extend = func(untried []Node) bool {
			if len(nodes) == n {
				return yield(Contracted(nodes...))
			}
			for i, v := range untried {
				next := slices.Clone(untried[i+1:])
				inherited := len(next)
				for d := range Dir(6) {
					if w := v.Step(d); !offered[w] && (w.Y > 0 || w.Y == 0 && w.X > 0) {
						offered[w] = true
						next = append(next, w)
					}
				}
				nodes = append(nodes, v)
				if !extend(next) {
					return false
				}
				nodes = nodes[:len(nodes)-1]
				for _, w := range next[inherited:] {
					delete(offered, w)
				}
			}
			return true
		}
		extend([]Node{{}})
	}
}
