package nats

import (
	"cmp"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

// Place gives each of so many hosts a region of equal size, by recursive
// bisection. Each cut is the one that crosses fewest bonds, among those along
// the lattice's three axes and one by distance, which also suits graphs and thin shapes.
func Place(w *model.World, hosts int) []uint16 {
	p := &placer{w: w, hostOf: make([]uint16, w.N())}
	all := make([]int32, w.N())
	for i := range all {
		all[i] = int32(i)
	}
	if hosts > 1 {
		p.mark = make([]uint32, w.N())
	}
	p.split(all, 1, hosts)
	return p.hostOf
}

type placer struct {
	w      *model.World
	hostOf []uint16
	mark   []uint32
	stamp  uint32
}

func (p *placer) split(region []int32, first, hosts int) {
	if hosts == 1 || len(region) == 0 {
		for _, i := range region {
			p.hostOf[i] = uint16(first)
		}
		return
	}
	half := hosts / 2
	size := len(region) * half / hosts
	// The end of one search is far from the middle, and so a good start for the next.
	best := p.byDistance(region, p.byDistance(region, region[0])[len(region)-1])
	if !p.w.Graph() {
		fewest := p.cut(best, size)
		for axis := range 3 {
			order := p.along(region, axis)
			if bonds := p.cut(order, size); bonds < fewest {
				best, fewest = order, bonds
			}
		}
	}
	p.split(best[:size], first, half)
	p.split(best[size:], first+half, hosts-half)
}

// label gives the particles a mark that no others have.
func (p *placer) label(particles []int32) uint32 {
	p.stamp++
	for _, i := range particles {
		p.mark[i] = p.stamp
	}
	return p.stamp
}

func (p *placer) neighbours(i int32, marked uint32, visit func(int32)) {
	for port := range uint8(action.Ports) {
		if j, _, bonded := p.w.Neighbour(int(i), port); bonded && p.mark[j] == marked {
			visit(int32(j))
		}
	}
}

// cut counts the bonds between the first size particles and the rest.
func (p *placer) cut(order []int32, size int) (bonds int) {
	rest := p.label(order[size:])
	for _, i := range order[:size] {
		p.neighbours(i, rest, func(int32) { bonds++ })
	}
	return bonds
}

// byDistance returns the region in breadth-first order, one component after another.
func (p *placer) byDistance(region []int32, from int32) []int32 {
	unseen, order := p.label(region), make([]int32, 0, len(region))
	visit := func(i int32) { p.mark[i], order = 0, append(order, i) }
	visit(from)
	for at, next := 0, 0; len(order) < len(region); at++ {
		for ; at == len(order); next++ {
			if p.mark[region[next]] == unseen {
				visit(region[next])
			}
		}
		p.neighbours(order[at], unseen, visit)
	}
	return order
}

func (p *placer) along(region []int32, axis int) []int32 {
	key := func(i int32) (across, along int32) {
		at := p.w.Place(int(i)).Head
		axes := [3]int32{at.X, at.Y, at.X + at.Y}
		return axes[axis], axes[(axis+1)%3]
	}
	return slices.SortedFunc(slices.Values(region), func(i, j int32) int {
		a, b := key(i)
		c, d := key(j)
		return cmp.Or(cmp.Compare(a, c), cmp.Compare(b, d))
	})
}
