package model

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/amoebot-emu/amoebot/internal/action"
	"github.com/amoebot-emu/amoebot/internal/lattice"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Commit carries out a step that has not failed.
func (w *World) Commit(s *Step) {
	i, f := s.Particle, s.Frame
	p := &w.particles[i]
	s.Touched = append(s.Touched, int32(i))
	if f.Move.Kind == pb.Move_NONE {
		p.Self = f.Commit()
		for b := (f.Written | f.Written>>ports) & (1<<ports - 1); b != 0; b &= b - 1 {
			if l := p.links[bits.TrailingZeros32(b)]; l.Shape.Bonded() {
				s.Touched = append(s.Touched, l.Slot/ports)
			}
		}
		return
	}
	node := p.node(f.Move.Port)
	if f.Move.Grows() {
		node = node.Step(lattice.Global(p.rotation, f.Move.Port))
	}
	// The mover goes first, since the passive particle's slots include what the mover wrote.
	p.Self = f.Commit()
	w.move(i, f.Move, node)
	occupant := int32(lattice.Free)
	if f.Move.Grows() {
		occupant = int32(i)
	}
	if g := s.PassiveFrame; g != nil {
		s.Touched = append(s.Touched, int32(s.Passive))
		w.particles[s.Passive].Self = g.Commit()
		w.move(s.Passive, g.Move, node)
		if g.Move.Grows() {
			occupant = int32(s.Passive)
		}
	}
	s.Disconnected = occupant == lattice.Free && w.grid.Splits(node)
	w.grid.Set(node, occupant)
	if occupant == lattice.Free {
		w.vacate(node, s)
	}
	w.relink(i, s)
	if s.PassiveFrame != nil {
		w.relink(s.Passive, s)
	}
}

func (p *particle) node(port uint8) topology.Node {
	if port < 6 {
		return p.place.Head
	}
	return p.place.Tail
}

// move changes particle i's place by the node that it gains or gives up.
func (w *World) move(i int, m action.Move, node topology.Node) {
	at := &w.particles[i].place
	switch {
	case m.Grows():
		at.Head = node
	case node == at.Head:
		at.Head = at.Tail
	default:
		at.Tail = at.Head
	}
}

// end returns the particle on node n, and its port in lattice direction d.
func (w *World) end(j int32, n topology.Node, d topology.Dir) (*particle, uint8) {
	q := &w.particles[j]
	port := lattice.Local(q.rotation, d)
	if n != q.place.Head {
		port += 6
	}
	return q, port
}

// vacate tells the neighbours of a node that it is empty.
func (w *World) vacate(n topology.Node, s *Step) {
	for d := range topology.Dir(6) {
		m := n.Step(d)
		if j := w.grid.At(m); j != lattice.Free {
			q, port := w.end(j, m, (d+3)%6)
			q.links[port] = action.Link{}
			s.Touched = append(s.Touched, j)
		}
	}
}

// relink finds particle i's bonds from its place, and sets both ends of each.
func (w *World) relink(i int, s *Step) {
	p := &w.particles[i]
	p.links = [ports]action.Link{}
	action.Outline(&p.links, p.TailDir)
	for port := range uint8(ports) {
		if p.links[port].Shape != action.Empty {
			continue
		}
		d := lattice.Global(p.rotation, port)
		m := p.node(port).Step(d)
		j := w.grid.At(m)
		if j == lattice.Free {
			continue
		}
		q, facing := w.end(j, m, (d+3)%6)
		p.links[port], q.links[facing] = q.seenAt(j, facing, port), p.seenAt(int32(i), port, facing)
		if s != nil {
			s.Touched = append(s.Touched, j)
		}
	}
}

// seenAt returns particle i's port as the neighbour sees it from the facing one.
func (p *particle) seenAt(i int32, port, facing uint8) action.Link {
	l := action.Link{Slot: i*ports + int32(port), Shape: action.ShapeAt(port, p.TailDir)}
	if p.TailDir != action.NoTail {
		l.Other = action.Translate(action.OtherAt(port, p.TailDir), port, facing)
	}
	return l
}

// Fits returns an error unless a could be the record of an action in w.
func (w *World) Fits(a *pb.Action) error {
	if a.Particle < 0 || int(a.Particle) >= w.N() {
		return fmt.Errorf("there is no particle %d", a.Particle)
	}
	if err := w.Program.Fits(a.Effect); err != nil || a.PassiveEffect == nil {
		return err
	}
	return w.Program.Fits(a.PassiveEffect)
}

// Force returns the step that has the recorded effects, whatever the algorithm
// would do; a must fit. It fails only if the geometry does not allow the step.
func (w *World) Force(a *pb.Action) (*Step, error) {
	i := int(a.Particle)
	if err := w.view(&w.mover, i).Load(a.Effect); err != nil {
		return nil, err
	}
	s := w.begin(i)
	if s.PassiveFrame == nil && a.PassiveEffect == nil {
		return s, nil
	}
	if s.PassiveFrame == nil || a.PassiveEffect == nil || s.Passive != int(a.Passive) ||
		a.PassiveEffect.Failure == "" && action.MoveOf(a.PassiveEffect.Move) != w.counterpart(s.Frame) {
		return nil, errors.New("the two sides of its handover do not agree")
	}
	return s, s.PassiveFrame.Load(a.PassiveEffect)
}
