// Package lattice keeps the occupancy of the triangular lattice as particles move.
package lattice

import "github.com/amoebot-emu/amoebot/topology"

// The occupants that are no particles.
const (
	Free   = -1
	Object = -2
)

// Global returns the lattice direction of a port. Ports run clockwise from the
// particle's rotation, and lattice directions counter-clockwise.
func Global(rotation topology.Dir, port uint8) topology.Dir {
	return (rotation + 12 - topology.Dir(port)) % 6
}

// Local returns the local direction, 0 to 5, of a lattice direction.
func Local(rotation, d topology.Dir) uint8 { return uint8(rotation+6-d) % 6 }

// Grid maps nodes to the particles on them. Its zero value is empty.
//
// Nodes are kept in square tiles, since a movement looks only at nodes that are
// close together, and a small cache spares most looks the map.
type Grid struct {
	tiles  map[topology.Node]*tile
	recent [256]*tile
	spare  *tile
}

const tileBits = 4

type tile struct {
	corner topology.Node
	used   int
	cells  [1 << (2 * tileBits)]int32 // the occupant plus one
}

func locate(n topology.Node) (corner topology.Node, cell int32) {
	const low = 1<<tileBits - 1
	return topology.Node{X: n.X &^ low, Y: n.Y &^ low}, n.Y&low<<tileBits | n.X&low
}

func (g *Grid) cached(corner topology.Node) **tile {
	return &g.recent[uint32(corner.X*73+corner.Y*151)>>tileBits%uint32(len(g.recent))]
}

func (g *Grid) tile(corner topology.Node) *tile {
	recent := g.cached(corner)
	if t := *recent; t != nil && t.corner == corner {
		return t
	}
	t := g.tiles[corner]
	if t != nil {
		*recent = t
	}
	return t
}

// Around returns the particles next to n, or Free, by direction.
func (g *Grid) Around(n topology.Node) (particles [6]int32) {
	for d := range topology.Dir(6) {
		particles[d] = g.At(n.Step(d))
	}
	return particles
}

// At returns the particle on n, or Free.
func (g *Grid) At(n topology.Node) int32 {
	corner, cell := locate(n)
	if t := g.tile(corner); t != nil {
		return t.cells[cell] - 1
	}
	return Free
}

// Set puts a particle, or Free, on n.
func (g *Grid) Set(n topology.Node, particle int32) {
	corner, cell := locate(n)
	t := g.tile(corner)
	if t == nil {
		if t, g.spare = g.spare, nil; t == nil {
			t = new(tile)
		}
		if g.tiles == nil {
			g.tiles = map[topology.Node]*tile{}
		}
		t.corner, g.tiles[corner] = corner, t
	}
	if t.cells[cell] != 0 {
		t.used--
	}
	if t.cells[cell] = particle + 1; particle != Free {
		t.used++
	}
	if t.used == 0 { // so that memory does not grow with the distance travelled
		delete(g.tiles, corner)
		*g.cached(corner), g.spare = nil, t
	}
}

// Splits reports whether freeing the occupied node n would cut a connected
// system in two.
//
// If n's occupied neighbours form one arc, they stay in touch. Otherwise the arcs
// are joined elsewhere exactly if the gaps between them belong to different empty
// regions, which following the boundary from each gap shows. The walks go in
// step, so the cost is that of the shorter boundaries.
func (g *Grid) Splits(n topology.Node) bool {
	type walk struct {
		at        topology.Node
		first, to topology.Dir
	}
	var store [3]walk
	walks := store[:0]
	around := g.Around(n)
	for d := range topology.Dir(6) {
		if around[d] != Free && around[(d+1)%6] == Free {
			walks = append(walks, walk{n, d, d})
		}
	}
	for i := 0; len(walks) > 1; i++ {
		i %= len(walks)
		w := &walks[i]
		w.at = w.at.Step(w.to)
		w.to = w.to.Turn(2) // clockwise from the way back
		for g.At(w.at.Step(w.to)) == Free {
			w.to = w.to.Turn(-1)
		}
		if w.at == n {
			if w.to != w.first {
				return true
			}
			walks = append(walks[:i], walks[i+1:]...)
		}
	}
	return false
}
