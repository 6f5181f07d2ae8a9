package model

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func allocate(p *action.Program, n int, seed uint64) *World {
	w := &World{
		Program: p, Seed: seed, particles: make([]particle, n),
		memory: action.Bytes(n * p.Memory.Size), slots: action.NewSlots(p, n*ports),
	}
	for _, f := range []*action.Frame{&w.mover, &w.passive, &w.probe} {
		f.Init(p)
		f.Slots, f.Call.Seed = w.slots, seed
	}
	w.election.World = w
	return w
}

// New returns the start of a run on a shape, with all memories empty and
// rotations drawn from the seed.
func New(p *action.Program, shape topology.Shape, seed uint64) (*World, error) {
	return NewRotated(p, shape, seed, func(i int) topology.Dir {
		return topology.Dir(action.Coins(^seed, int32(i), 0) % 6)
	})
}

// NewRotated is New with chosen rotations.
func NewRotated(p *action.Program, shape topology.Shape, seed uint64, rotation func(i int) topology.Dir) (*World, error) {
	if err := shape.Validate(); err != nil {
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
	w.start = shape
	for i, at := range shape {
		w.particles[i].place, w.particles[i].rotation = at, rotation(i)
	}
	w.bond()
	return w, nil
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

// NewGraph returns the start of a run in the general amoebot model.
func NewGraph(p *action.Program, g topology.Graph, seed uint64) (*World, error) {
	if !p.General {
		return nil, fmt.Errorf("%s needs the geometry of the triangular lattice (empty nodes, and ports in clockwise order), which a graph does not have", p.Name)
	}
	if err := g.Validate(); err != nil {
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

// Fresh reports whether w is as New or NewGraph would make it, with at most a given leader.
func (w *World) Fresh() bool {
	for i := range w.particles {
		p := &w.particles[i]
		if p.Halted || p.Draws > 0 || p.Leader && (i > 0 || w.Program.Staged) || !w.Graph() && p.place != w.start[i] {
			return false
		}
	}
	return action.IsZero(w.memory) && action.IsZero(w.slots)
}

// Appoint makes particle i the leader before the run starts.
func (w *World) Appoint(i int) { w.particles[i].Leader = true }

// Restore returns the world that Configuration described.
func Restore(p *action.Program, c *pb.Configuration) (*World, error) {
	w, err := restoreBonds(p, c)
	if err != nil {
		return nil, err
	}
	for i, saved := range c.Particles {
		s, reached := saved.GetState(), saved.GetReached()
		if !w.fits(s) || !w.fits(reached.GetState()) {
			return nil, fmt.Errorf("the state of particle %d does not fit the memory and slots of %s", i, p.Name)
		}
		copy(w.Memory(i), s.GetMemory())
		copy(w.slotsOf(i), s.GetSlots())
		q := &w.particles[i]
		q.Leader, q.Halted, q.Draws = s.GetLeader(), s.GetHalted(), s.GetDraws()
		switch {
		case !p.Staged || !action.Informed(w.Memory(i)):
		case reached == nil:
			w.election.lost = true
		default:
			memory := make([]byte, p.Memory.Size)
			copy(memory, reached.State.GetMemory())
			w.election.set(i, newRecord(placeOf(reached.Head, reached.Tail), memory, reached.State.GetSlots()))
		}
	}
	return w, nil
}

func (w *World) fits(s *pb.State) bool {
	memory, slots := len(s.GetMemory()), len(s.GetSlots())
	return (memory == 0 || memory == w.Program.Memory.Size) && (slots == 0 || slots == ports*w.Program.Slot.Size)
}

func placeOf(head, tail *pb.Node) topology.Place {
	tail = cmp.Or(tail, head)
	return topology.Place{Head: topology.Node{X: head.GetX(), Y: head.GetY()}, Tail: topology.Node{X: tail.GetX(), Y: tail.GetY()}}
}

func restoreBonds(p *action.Program, c *pb.Configuration) (*World, error) {
	n := len(c.GetParticles())
	if c.GetGraph() {
		g := topology.Graph{N: n}
		for _, e := range c.Edges {
			g.Edges = append(g.Edges, topology.Edge{A: int(e.A), PortA: int(e.PortA), B: int(e.B), PortB: int(e.PortB)})
		}
		return NewGraph(p, g, c.Seed)
	}
	start, now := make(topology.Shape, n), make(topology.Shape, n)
	for i, saved := range c.GetParticles() {
		if saved.Rotation >= 6 {
			return nil, errors.New("a rotation is not one of the six directions")
		}
		start[i], now[i] = placeOf(saved.Start, saved.StartTail), placeOf(saved.Head, saved.Tail)
	}
	if err := cmp.Or(start.Validate(), now.Validate()); err != nil {
		return nil, err
	}
	w := allocate(p, n, c.Seed)
	w.start = start
	for i, at := range now {
		w.particles[i].place, w.particles[i].rotation = at, topology.Dir(c.Particles[i].Rotation)
	}
	w.bond()
	return w, nil
}

// Configuration returns a copy of the whole state.
func (w *World) Configuration() *pb.Configuration {
	c := &pb.Configuration{Seed: w.Seed, Graph: w.Graph(), Particles: make([]*pb.Particle, w.N())}
	place := func(at topology.Place) (head, tail *pb.Node) {
		if at.Expanded() {
			tail = &pb.Node{X: at.Tail.X, Y: at.Tail.Y}
		}
		return &pb.Node{X: at.Head.X, Y: at.Head.Y}, tail
	}
	for i := range w.particles {
		p, saved := &w.particles[i], &pb.Particle{State: w.state(i)}
		c.Particles[i] = saved
		if r, memory := w.election.of(i), w.Program.Memory.Size; r != nil {
			saved.Reached = &pb.Particle{State: &pb.State{Memory: unlessZero(r.part(0, memory)), Slots: unlessZero(r.part(memory, ports*w.Program.Slot.Size))}}
			saved.Reached.Head, saved.Reached.Tail = place(placeIn(r))
		}
		if !c.Graph {
			saved.Start, saved.StartTail = place(w.start[i])
			saved.Head, saved.Tail = place(p.place)
			saved.Rotation = uint32(p.rotation)
			continue
		}
		for port := range uint8(6) {
			if j, facing, bonded := w.Neighbour(i, port); bonded && i < j {
				c.Edges = append(c.Edges, &pb.Edge{A: int32(i), PortA: uint32(port), B: int32(j), PortB: uint32(facing)})
			}
		}
	}
	return c
}

func unlessZero(b []byte) []byte {
	if action.IsZero(b) {
		return nil
	}
	return bytes.Clone(b)
}

func (w *World) state(i int) *pb.State {
	p := &w.particles[i]
	return &pb.State{Memory: unlessZero(w.Memory(i)), Slots: unlessZero(w.slotsOf(i)), Leader: p.Leader, Halted: p.Halted, Draws: p.Draws}
}

// Spawn returns what particle i's actor needs to start from this world.
func (w *World) Spawn(i int) *pb.Spawn {
	p := &w.particles[i]
	s := &pb.Spawn{Id: int32(i), Seed: w.Seed, State: w.state(i), Graph: w.Graph()}
	if p.place.Expanded() {
		s.Expanded, s.TailDir = true, uint32(p.TailDir)
	}
	for port, l := range p.links {
		if j, facing, bonded := w.Neighbour(i, uint8(port)); bonded {
			s.Bonds = append(s.Bonds, &pb.Bond{
				Port: uint32(port), Peer: int32(j), PeerPort: uint32(facing), Shape: uint32(l.Shape), Other: uint32(l.Other),
				Slot: unlessZero(w.Slot(j, facing)), Halted: w.particles[j].Halted,
			})
		}
	}
	return s
}
