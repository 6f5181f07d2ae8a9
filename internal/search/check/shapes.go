package check

import (
	"cmp"
	"iter"
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// symmetriesOf also reports whether no image of the shape sorts before it.
func symmetriesOf(shape topology.Shape) (symmetries []Symmetry, least bool) {
	plain, order := normal(shape, 0)
	least = true
	for turn := 1; turn < 6; turn++ {
		turned, turnedOrder := normal(shape, turn)
		c := slices.CompareFunc(turned, plain, comparePlaces)
		if least = least && c >= 0; c == 0 {
			m := Symmetry{turn, make([]int, len(shape))}
			for k, i := range turnedOrder {
				m.Image[i] = order[k]
			}
			symmetries = append(symmetries, m)
		}
	}
	return symmetries, least
}

// normal returns the shape turned counter-clockwise, sorted and moved to the
// origin, and which particle each of those places is from.
func normal(shape topology.Shape, turn int) (places topology.Shape, order []int) {
	turned := slices.Clone(shape)
	for i := range turned {
		for range turn {
			h, t := turned[i].Head, turned[i].Tail
			turned[i] = topology.Place{Head: topology.Node{X: -h.Y, Y: h.X + h.Y}, Tail: topology.Node{X: -t.Y, Y: t.X + t.Y}}
		}
		order = append(order, i)
	}
	slices.SortFunc(order, func(i, j int) int { return comparePlaces(turned[i], turned[j]) })
	origin := turned[order[0]].Head
	moved := func(n topology.Node) topology.Node { return topology.Node{X: n.X - origin.X, Y: n.Y - origin.Y} }
	for _, i := range order {
		places = append(places, topology.Place{Head: moved(turned[i].Head), Tail: moved(turned[i].Tail)})
	}
	return places, order
}

func comparePlaces(a, b topology.Place) int {
	return cmp.Or(cmp.Compare(a.Head.Y, b.Head.Y), cmp.Compare(a.Head.X, b.Head.X), cmp.Compare(a.Tail.Y, b.Tail.Y), cmp.Compare(a.Tail.X, b.Tail.X))
}

// shapes yields each shape of n particles of which so many are expanded, up to translation.
func shapes(n, expanded int) iter.Seq[topology.Shape] {
	return func(yield func(topology.Shape) bool) {
		for nodes := range topology.Enumerate(n + expanded) {
			if !pair(nil, nodes, expanded, yield) {
				return
			}
		}
	}
}

// pair yields each way to make so many expanded particles of two neighbours among rest.
func pair(done, rest topology.Shape, pairs int, yield func(topology.Shape) bool) bool {
	if pairs == 0 {
		return yield(slices.Concat(done, rest))
	}
	if 2*pairs < len(rest) && !pair(append(done, rest[0]), rest[1:], pairs, yield) {
		return false
	}
	for k, other := range rest {
		a, b := rest[0].Head, other.Head
		if _, adjacent := a.DirTo(b); !adjacent {
			continue
		}
		for _, at := range []topology.Place{{Head: a, Tail: b}, {Head: b, Tail: a}} {
			if !pair(append(done, at), slices.Concat(rest[1:k], rest[k+1:]), pairs-1, yield) {
				return false
			}
		}
	}
	return true
}
