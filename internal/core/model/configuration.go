package model

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Restore returns the world that Configuration described.
func Restore(p *action.Program, c *pb.Configuration) (*World, error) {
	w, err := restoreBonds(p, c)
	if err != nil {
		return nil, err
	}
	copy(w.Counts, c.Counts)
	for i, saved := range c.Particles {
		if saved.GetRole() != "" {
			if w.roles == nil {
				w.roles = make([]string, w.N())
			}
			w.roles[i] = saved.Role
		}
		s, reached := saved.GetState(), saved.GetReached()
		if !w.fits(s) || !w.fits(reached.GetState()) {
			return nil, fmt.Errorf("the state of particle %d does not fit the memory and slots of %s", i, p.Name)
		}
		copy(w.Memory(i), s.GetMemory())
		copy(w.slotsOf(i), s.GetSlots())
		q := &w.particles[i]
		q.Leader, q.Halted, q.Draws = s.GetLeader(), s.GetHalted(), s.GetDraws()
		if q.Crashed = q.Halted && s.GetCrashed(); q.Crashed {
			w.showCrash(q)
		}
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
	var objects []topology.Node
	for _, n := range c.GetObjects() {
		objects = append(objects, placeOf(n, nil).Head)
	}
	if err := cmp.Or(topology.Scene{Shape: start, Objects: objects}.Validate(), topology.Scene{Shape: now, Objects: objects}.Validate()); err != nil {
		return nil, err
	}
	w := allocate(p, n, c.Seed)
	w.start, w.objects = start, objects
	w.placeObjects()
	for i, at := range now {
		w.particles[i].place, w.particles[i].rotation = at, topology.Dir(c.Particles[i].Rotation)
	}
	w.bond()
	return w, nil
}

// Configuration returns a copy of the whole state.
func (w *World) Configuration() *pb.Configuration {
	c := &pb.Configuration{Seed: w.Seed, Graph: w.Graph(), Particles: make([]*pb.Particle, w.N()), Counts: slices.Clone(w.Counts)}
	for _, n := range w.objects {
		c.Objects = append(c.Objects, &pb.Node{X: n.X, Y: n.Y})
	}
	place := func(at topology.Place) (head, tail *pb.Node) {
		if at.Expanded() {
			tail = &pb.Node{X: at.Tail.X, Y: at.Tail.Y}
		}
		return &pb.Node{X: at.Head.X, Y: at.Head.Y}, tail
	}
	for i := range w.particles {
		p, saved := &w.particles[i], &pb.Particle{State: w.state(i)}
		c.Particles[i] = saved
		if w.roles != nil {
			saved.Role = w.roles[i]
		}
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
	return &pb.State{Memory: unlessZero(w.Memory(i)), Slots: unlessZero(w.slotsOf(i)), Leader: p.Leader, Halted: p.Halted, Crashed: p.Crashed, Draws: p.Draws}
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
				Slot: unlessZero(w.Slot(j, facing)), Halted: w.particles[j].Halted, Crashed: l.Crashed,
			})
		} else if l.Shape == action.Object {
			s.Bonds = append(s.Bonds, &pb.Bond{Port: uint32(port), Shape: uint32(l.Shape)})
		}
	}
	return s
}
