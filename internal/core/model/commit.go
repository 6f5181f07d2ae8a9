package model

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// survey finds the particles and the node that a step concerns.
func (w *World) survey(s *Step) {
	const all = 1<<ports - 1
	f, p := s.Frame, &w.particles[s.Particle]
	s.Touched = append(s.Touched[:0], int32(s.Particle))
	if f.Move.Kind == pb.Move_NONE {
		w.touchBeyond(s, p, (f.Written|f.Written>>ports)&all)
		return
	}
	w.touchBeyond(s, p, all)
	if s.node = p.node(f.Move.Port); f.Move.Grows() {
		s.node = s.node.Step(lattice.Global(p.rotation, f.Move.Port))
	}
	if s.PassiveFrame != nil {
		w.touchBeyond(s, &w.particles[s.Passive], all)
	} else if f.Move.Grows() {
		s.around = w.grid.Around(s.node)
		for _, j := range s.around {
			if j >= 0 {
				w.touch(s, j)
			}
		}
	}
}

func (w *World) touchBeyond(s *Step, p *particle, mask uint32) {
	for ; mask != 0; mask &= mask - 1 {
		if l := p.links[bits.TrailingZeros32(mask)]; l.Shape.Bonded() {
			w.touch(s, l.Slot/ports)
		}
	}
}

func (w *World) touch(s *Step, j int32) {
	if int(j) != s.Particle && j != s.Touched[len(s.Touched)-1] && !w.particles[j].Halted {
		s.Touched = append(s.Touched, j)
	}
}

// Commit carries out a step that has not failed.
func (w *World) Commit(s *Step) {
	i, f := s.Particle, s.Frame
	p := &w.particles[i]
	w.keep(i, f.Memory)
	// The mover goes first, since the passive particle's slots include what the mover wrote.
	p.Self = f.Commit()
	w.addCounts(f)
	switch f.Move.Kind {
	case pb.Move_NONE:
	case pb.Move_EXPAND:
		w.grid.Set(s.node, int32(i))
		w.shift(i, f, s.node)
		for d, j := range s.around {
			if j != lattice.Free && int(j) != i {
				w.join(i, lattice.Local(p.rotation, topology.Dir(d)), j)
			}
		}
	case pb.Move_CONTRACT:
		for _, l := range p.links[f.Move.Port/6*6:][:6] {
			if l.Shape.Bonded() {
				w.particles[l.Slot/ports].links[l.Slot%ports] = action.Link{}
			}
		}
		s.Disconnected = w.grid.Splits(s.node)
		w.grid.Set(s.node, lattice.Free)
		w.shift(i, f, s.node)
	default:
		g, taker := s.PassiveFrame, s.Passive
		if f.Move.Grows() {
			taker = i
		}
		w.particles[s.Passive].Self = g.Commit()
		w.addCounts(g)
		w.grid.Set(s.node, int32(taker))
		p.move(f.Move, s.node)
		w.particles[s.Passive].move(g.Move, s.node)
		w.relink(i)
		w.relink(s.Passive)
	}
}

func (w *World) addCounts(f *action.Frame) {
	for k := range min(len(f.Counted), len(w.Counts)) {
		w.Counts[k] += f.Counted[k]
	}
}

func (p *particle) node(port uint8) topology.Node {
	if port < 6 {
		return p.place.Head
	}
	return p.place.Tail
}

// move changes the particle's place by the node that it gains or gives up.
func (p *particle) move(m action.Move, node topology.Node) {
	switch at := &p.place; {
	case m.Grows():
		at.Head = node
	case node == at.Head:
		at.Head = at.Tail
	default:
		at.Tail = at.Head
	}
}

// shift moves particle i on its own, and renames the bonds of the node that it keeps.
func (w *World) shift(i int, f *action.Frame, node topology.Node) {
	p := &w.particles[i]
	p.move(f.Move, node)
	p.links[f.Move.Inward(f.Self.TailDir)] = action.Link{}
	action.Shift(f.Move, p.links[:])
	action.Outline(&p.links, p.TailDir)
	first := uint8(0)
	if f.Move.Grows() {
		first = 6
	}
	for port := first; port < first+6; port++ {
		if l := p.links[port]; l.Shape.Bonded() {
			facing := uint8(l.Slot % ports)
			w.particles[l.Slot/ports].links[facing] = p.seenAt(int32(i), port, facing)
		}
	}
}

// relink finds all of particle i's bonds from its place.
func (w *World) relink(i int) {
	p := &w.particles[i]
	p.links = [ports]action.Link{}
	action.Outline(&p.links, p.TailDir)
	for port := range uint8(ports) {
		if p.links[port].Shape != action.Empty {
			continue
		}
		if j := w.grid.At(p.node(port).Step(lattice.Global(p.rotation, port))); j != lattice.Free {
			w.join(i, port, j)
		}
	}
}

// join sets both ends of the bond from a port of particle i to particle j, or shows it an object.
func (w *World) join(i int, port uint8, j int32) {
	if j == lattice.Object {
		w.particles[i].links[port] = action.Link{Shape: action.Object}
		return
	}
	p, q := &w.particles[i], &w.particles[j]
	d := lattice.Global(p.rotation, port)
	facing := lattice.Local(q.rotation, (d+3)%6)
	if p.node(port).Step(d) != q.place.Head {
		facing += 6
	}
	p.links[port], q.links[facing] = q.seenAt(j, facing, port), p.seenAt(int32(i), port, facing)
}

// seenAt returns particle i's port as the neighbour sees it from the facing one.
func (p *particle) seenAt(i int32, port, facing uint8) action.Link {
	l := action.Link{Slot: i*ports + int32(port), Shape: action.ShapeAt(port, p.TailDir), Crashed: p.Crashed}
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
