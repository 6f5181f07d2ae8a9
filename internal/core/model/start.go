package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/topology"
)

func allocate(p *action.Program, n int, seed uint64) *World {
	w := &World{
		Program: p, Seed: seed, Counts: make([]int64, len(p.Counts)), particles: make([]particle, n),
		memory: action.Bytes(n * p.Memory.Size), slots: action.NewSlots(p, n*ports),
	}
	for _, f := range []*action.Frame{&w.mover, &w.passive, &w.probe} {
		f.Init(p)
		f.Slots, f.Call.Seed = w.slots, seed
	}
	w.election.World = w
	return w
}

// New returns a world on a shape, with all memories empty and rotations drawn from the seed.
func New(p *action.Program, shape topology.Shape, seed uint64) (*World, error) {
	return NewScene(p, topology.Scene{Shape: shape}, seed, nil)
}

// NewScene is New with roles and objects and, unless that is nil, with chosen rotations.
// The world's program is the variant of p that suits the shape.
func NewScene(p *action.Program, scene topology.Scene, seed uint64, rotation func(i int) topology.Dir) (*World, error) {
	if rotation == nil {
		rotation = func(i int) topology.Dir { return topology.Dir(action.Coins(^seed, int32(i), 0) % 6) }
	}
	shape := scene.Shape
	if err := cmp.Or(scene.Validate(), checkObjects(p, len(scene.Objects))); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(shape, topology.Place.Expanded); i >= 0 {
		if p.ForExpanded() == nil {
			return nil, fmt.Errorf("%s assumes that all particles start contracted, but particle %d is expanded on %v and %v", p.Name, i, shape[i].Head, shape[i].Tail)
		}
		p = p.ForExpanded()
	}
	if err := p.Refusal(shape); err != nil {
		return nil, err
	}
	w := allocate(p, len(shape), seed)
	w.start, w.roles, w.objects = shape, scene.Roles, scene.Objects
	for i, at := range shape {
		w.particles[i].place, w.particles[i].rotation = at, rotation(i)
	}
	w.placeObjects()
	w.bond()
	return w, nil
}

func checkObjects(p *action.Program, objects int) error {
	switch {
	case objects > 0 && p.Objects == action.NoObjects:
		return fmt.Errorf("%s does not accept objects, and the start has %d; see \"amoebot list\" for the algorithms that do", p.Name, objects)
	case objects == 0 && p.Objects == action.NeedsObjects:
		return fmt.Errorf("%s needs objects: use --shape wall, or a file with the role object", p.Name)
	}
	return nil
}

func (w *World) placeObjects() {
	for _, n := range w.objects {
		w.grid.Set(n, lattice.Object)
	}
}

// bond derives occupancy and bonds from the places.
func (w *World) bond() {
	for i := range w.particles {
		p := &w.particles[i]
		p.TailDir = action.NoTail
		if d, expanded := p.place.Head.DirTo(p.place.Tail); expanded {
			p.TailDir = lattice.Local(p.rotation, d)
		}
		w.grid.Set(p.place.Head, int32(i))
		w.grid.Set(p.place.Tail, int32(i))
	}
	for i := range w.particles {
		w.relink(i)
	}
}

// NewGraph returns a world in the general amoebot model.
func NewGraph(p *action.Program, g topology.Graph, seed uint64) (*World, error) {
	if !p.General {
		return nil, fmt.Errorf("%s needs the geometry of the triangular lattice (empty nodes, and ports in clockwise order), which a graph does not have", p.Name)
	}
	if err := cmp.Or(g.Validate(), checkObjects(p, 0)); err != nil {
		return nil, err
	}
	if err := p.GraphRefusal(g); err != nil {
		return nil, err
	}
	w := allocate(p, g.N, seed)
	w.mover.Graph, w.probe.Graph = true, true
	for i := range w.particles {
		w.particles[i].TailDir = action.NoTail
		for port := range ports {
			w.particles[i].links[port].Shape = action.Absent
		}
	}
	for _, e := range g.Edges {
		w.particles[e.A].links[e.PortA] = action.Link{Slot: int32(e.B*ports + e.PortB), Shape: action.Contracted}
		w.particles[e.B].links[e.PortB] = action.Link{Slot: int32(e.A*ports + e.PortA), Shape: action.Contracted}
	}
	return w, nil
}

// Fresh reports whether w could be the start of a run.
func (w *World) Fresh() bool {
	for i := range w.particles {
		p := &w.particles[i]
		if p.Halted || p.Draws > 0 || p.Leader && w.Program.Staged || !w.Graph() && p.place != w.start[i] {
			return false
		}
	}
	return w.Program.Init != nil || action.IsZero(w.memory) && action.IsZero(w.slots)
}

// Appoint makes particle i the leader before the run starts.
func (w *World) Appoint(i int) { w.particles[i].Leader = true }
