package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// waiting is what a moving particle waits for. Until then it keeps all its
// shares and does nothing else, so its proposal stays valid.
type waiting uint8

const (
	free      waiting = iota
	asking            // the coordinator's answer
	expanding         // its new neighbours' answers
	offering          // the passive particle's answer
)

// mover is the part of an actor that only movements need.
type mover struct {
	waiting   waiting
	proposal  *pb.Effect
	dissolves uint8 // the directions of a proposed contraction that get a DISSOLVE
	cancelled bool
	flipped   bool // the head is site 1

	// A particle sees a port as empty until a JOIN says otherwise, so the number of
	// JOINs taken is the version of its neighbourhood.
	joins, joinsDue uint64
	joining         []*wire.Message

	offer      *offer
	spareOffer *offer // its room, which is kept for the next
	moverJoins uint64 // the version that a refused mover must reach
}

// settled reports whether the particle has taken every JOIN that it knows of.
func (a *Actor) settled() bool { return a.joins >= a.joinsDue && len(a.joining) == 0 }

func (a *Actor) ownsAll() bool {
	for port := range a.bonds {
		if a.links[port].Shape.Bonded() && a.bonds[port].shares < 2 {
			return false
		}
	}
	return true
}

// admit forms the bonds that expanding neighbours have announced.
func (a *Actor) admit() {
	if len(a.joining) == 0 {
		return
	}
	held := 0
	for k, m := range a.joining {
		port := a.address(uint8(m.ToPort))
		if m.AfterDissolve && a.links[port].Shape.Bonded() {
			a.joining[held], a.joining[k] = m, a.joining[held] // the others' room stays behind
			held++
			continue
		}
		a.look(port, &m.Message)
		a.bonds[port] = bond{epoch: m.Epoch, peer: m.From, peerPort: uint8(m.FromPort), unsent: mine | welcome}
		a.joins++
	}
	a.joining = a.joining[:held]
}

func (a *Actor) remember(f *action.Frame) {
	if a.proposal == nil {
		a.proposal = new(pb.Effect)
	}
	f.Effect(a.proposal)
}

// propose starts the movement of the planned action.
//
// A contraction or a handover takes effect when the coordinator grants it, so its
// record goes into the log ahead, for the coordinator to commit. An expansion
// takes effect only once its new neighbours have stopped seeing an empty node.
func (a *Actor) propose(d *Desk) {
	f := &d.frame
	a.remember(f)
	if f.Move.Kind != pb.Move_EXPAND {
		a.log(d, a.proposal, false)
	}
	if f.Move.Handover() {
		a.sendOffer(d)
		return
	}
	a.dissolves = 0
	if f.Move.Kind == pb.Move_CONTRACT {
		for dir := range uint8(6) {
			port := f.Move.Port/6*6 + dir
			// A halted neighbour has no use for the news, unless its slot must go home.
			if b := &a.bonds[port]; a.links[port].Shape.Bonded() && (!b.halted || b.written || f.Written>>(ports+port)&1 != 0) {
				a.dissolves |= 1 << dir
			}
		}
	}
	a.waiting = asking
	mv := d.movement.Reset()
	mv.Move, mv.Mover, mv.MoverJoins, mv.Dissolves = a.proposal.Move, a.id, a.joins, uint32(a.dissolves)
	a.tellCoordinator(d, pb.Message_MOVE, mv)
}

// wait is the step of a particle that is waiting.
func (a *Actor) wait(d *Desk) {
	switch {
	case a.waiting == expanding && a.ownsAll():
		a.waiting = free
		a.clock++
		a.log(d, a.proposal, true)
		a.committed(d)
	case a.waiting == offering && !a.cancelled && (len(a.joining) > 0 || a.contested(a.priority)):
		// The passive particle may be waiting, in a circle, for the one that waits here.
		a.cancelled = true
		m := a.onBond(d, uint8(a.proposal.Move.Port), 0)
		m.Kind = pb.Message_CANCEL
		d.out.Send(m)
	}
}

func (a *Actor) refused(mv *pb.Movement) {
	if a.waiting != asking {
		return
	}
	a.waiting = free
	if a.offer == nil {
		a.joinsDue = mv.MoverJoins
		return
	}
	a.joinsDue, a.moverJoins = mv.PassiveJoins, mv.MoverJoins
	a.decline()
}

func (a *Actor) granted(d *Desk, mv *pb.Movement) {
	if a.waiting != asking {
		return
	}
	a.waiting = free
	f := a.recall(d)
	switch {
	case a.offer != nil:
		a.accept(d, f, mv.Epoch)
	case f.Move.Kind == pb.Move_NONE:
		a.clock++
		a.actInPlace(d)
	case f.Move.Kind == pb.Move_CONTRACT:
		a.commit(f)
		a.dissolve(d, f.Move, mv.Epoch)
		a.shift(f, mv.Epoch)
		a.committed(d)
	default:
		a.commit(f)
		a.shift(f, mv.Epoch)
		a.waiting = expanding
		for _, known := range mv.Bonds {
			b := a.learn(known, mv.Epoch)
			if isObject(known) {
				continue
			}
			a.links[known.Port].Shape, b.unsent = action.Contracted, mine
			m := a.onBond(d, uint8(known.Port), 0)
			m.Kind, m.AfterDissolve = pb.Message_JOIN, known.AfterDissolve
			d.out.Send(m)
		}
	}
}

// recall makes the proposal the frame's outcome again.
func (a *Actor) recall(d *Desk) *action.Frame {
	f := a.view(d)
	if err := f.Load(a.proposal); err != nil {
		panic("actor: a bond changed under a proposal: " + err.Error())
	}
	return f
}

func (a *Actor) dissolve(d *Desk, move action.Move, epoch uint64) {
	for dir := range uint8(6) {
		if port := move.Port/6*6 + dir; a.dissolves>>dir&1 != 0 {
			b := &a.bonds[port]
			m := a.message(d, pb.Message_DISSOLVE, b.peer)
			m.FromPort, m.ToPort, m.Epoch = uint32(a.address(port)), uint32(b.peerPort), epoch
			if b.written {
				m.ReceiverSlot = a.slot(ports + port)
			}
			d.out.Send(m)
		}
	}
}

// shift renames the ports after the frame's movement. The ports of a new node,
// and the one towards a node given up, start empty and in the movement's epoch.
func (a *Actor) shift(f *action.Frame, epoch uint64) {
	inward := f.Move.Inward(f.Self.TailDir)
	a.links[inward].Shape = action.Empty
	action.Shift(f.Move, a.links[:])
	action.Shift(f.Move, a.bonds[:])
	action.Shift(f.Move, a.slots[len(a.slots)/2:])
	action.Outline(&a.links, a.self.TailDir)
	a.flipped = a.flipped != (f.Move.Grows() || f.Move.Port < 6)
	for port := range a.links {
		a.links[port].Slot = int32(ports + port)
		if a.links[port].Shape.Bonded() {
			a.bonds[port].unsent |= mine | shape
		} else {
			a.bonds[port] = bond{epoch: epoch}
		}
	}
}
