package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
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
func NewScene(p *action.Program, scene topology.Scene, seed uint64, rotation func(i int) topology.Dir) (*World, error) {
	if rotation == nil {
		rotation = func(i int) topology.Dir { return topology.Dir(action.Coins(^seed, int32(i), 0) % 6) }
	}
	shape := scene.Shape
	if err := cmp.Or(scene.Validate(), checkObjects(p, len(scene.Objects))); err != nil {
		return nil, err
	}
	for i, at := range shape {
		if at.Expanded() && !p.ExpandedStart {
			return nil, fmt.Errorf("%s assumes that all particles start contracted, but particle %d is expanded on %v and %v", p.Name, i, at.Head, at.Tail)
		}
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

// Begin makes a new world the start of a run: it settles the roles, appoints the
// leader if that is given, and runs the program's Init.
func (w *World) Begin(givenLeader bool) error {
	if err := w.cast(); err != nil {
		return err
	}
	if givenLeader {
		w.Appoint(max(slices.Index(w.roles, topology.RoleLeader), 0))
	}
	if err := w.Program.StartRefusal(w); err != nil {
		return err
	}
	for i := 0; i < w.N() && w.Program.Init != nil; i++ {
		if _, err := w.Init(i, action.Luck{Coins: action.Coins(^w.Seed, int32(i), 1)}); err != nil {
			return err
		}
	}
	return nil
}

// Init runs the program's Init for particle i, whose memory and slots must be zero. The frame shows its draws.
func (w *World) Init(i int, luck action.Luck) (*action.Frame, error) {
	f, role := w.view(&w.mover, i), ""
	if w.roles != nil {
		role = w.roles[i]
	}
	f.Luck = luck
	if err := f.RunInit(role); err != nil {
		return nil, err
	}
	f.Commit()
	w.addCounts(f)
	return f, nil
}

// cast checks the roles, and gives each that nobody has to as many as it needs.
func (w *World) cast() error {
	p, valid := w.Program, []string{}
	for _, r := range p.Roles {
		valid = append(valid, r.Name)
	}
	if valid = append(valid, topology.RoleLeader); p.Objects != action.NoObjects {
		valid = append(valid, topology.RoleObject)
	}
	holders := map[string]int{}
	for i, role := range w.roles {
		switch holders[role]++; {
		case role == topology.RoleObject:
			return fmt.Errorf("particle %d has the role object, but an object is no particle", i)
		case role == topology.RoleLeader && holders[role] > 1:
			return errors.New("two particles have the role leader")
		case role != "" && !slices.Contains(valid, role):
			return fmt.Errorf("particle %d of %s: %w", i, p.Name, suggest.Unknown("role", role, valid))
		}
	}
	for _, r := range p.Roles {
		if holders[r.Name] == 0 && r.Min > 0 {
			holders[r.Name] = w.assign(r)
		}
		if n := holders[r.Name]; n < r.Min {
			return fmt.Errorf("%s needs at least %d particles with the role %s, and has %d", p.Name, r.Min, r.Name, n)
		} else if r.Max > 0 && n > r.Max {
			return fmt.Errorf("%s takes at most %d particles with the role %s, and has %d", p.Name, r.Max, r.Name, n)
		}
	}
	return nil
}

// assign gives r to the first particles that have no role, and returns to how many.
func (w *World) assign(r action.Role) (count int) {
	roles := make([]string, w.N())
	copy(roles, w.roles)
	for i := 0; i < len(roles) && count < r.Min; i++ {
		if roles[i] == "" {
			roles[i] = r.Name
			count++
		}
	}
	w.roles = roles
	return count
}
