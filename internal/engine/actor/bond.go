package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// bond is one end of a bond. A bond has two shares, which travel with its
// changes: whoever holds one has a valid copy, and whoever holds both may write.
type bond struct {
	epoch    uint64
	askedAt  uint64 // the priority of this end's request
	wantedAt uint64 // the priority of the other end's
	peer     int32  // unknown after a handover, until the mover writes
	peerPort uint8
	shares   uint8
	asked    uint8 // how many shares this end has asked to hold
	wanted   uint8 // how many the other end has
	unsent   change
	halted   bool // the peer has halted: it needs no news, and keeps no share
	told     bool // the peer knows that this end has halted
	written  bool // the peer may not have seen the latest value of its own slot
}

const unknown = -1

// dropMetNeed forgets the other end's need if this end holds nothing that it lacks.
// Shares that are not here are on their way to it, since a bond keeps its messages in order.
func (b *bond) dropMetNeed() {
	if b.shares+b.wanted <= 2 {
		b.wanted = 0
	}
}

// change is something that the other end has yet to be sent.
type change uint8

const (
	mine   change = 1 << iota // this end's slot
	theirs                    // the other end's
	shape
	welcome // the answer to a JOIN, with both shares
	decline
)

// need returns how many shares the planned action needs on a bonded port.
func (a *Actor) need(port uint8) uint8 {
	if a.writes>>port&1 != 0 {
		return 2
	}
	return uint8(a.reads >> port & 1)
}

func (a *Actor) holdsEnough() bool {
	for port := range uint8(ports) {
		if a.links[port].Shape.Bonded() && a.bonds[port].shares < a.need(port) {
			return false
		}
	}
	return true
}

// contested reports whether a neighbour waits with a need older than priority.
func (a *Actor) contested(priority uint64) bool {
	for port := range a.bonds {
		if b := &a.bonds[port]; b.wanted > 0 && b.wantedAt < priority || b.unsent >= welcome {
			return true
		}
	}
	return false
}

// address converts between a port's name, which changes as the particle moves, and
// its address, which does not. It is its own inverse.
func (a *Actor) address(port uint8) uint8 {
	if a.flipped {
		return (port + 6) % ports
	}
	return port
}

// isObject reports whether known describes no bond, but an object beyond its port.
func isObject(known *pb.Bond) bool { return known.Shape == uint32(action.Object) }

// learn sets up the bond that known describes, without shares.
func (a *Actor) learn(known *pb.Bond, epoch uint64) *bond {
	port := uint8(known.Port)
	a.links[port].Shape, a.links[port].Other = action.Shape(known.Shape), uint8(known.Other)
	a.links[port].Crashed = known.Crashed
	copy(a.slot(ports+port), known.Slot)
	a.bonds[port] = bond{epoch: epoch, peer: known.Peer, peerPort: uint8(known.PeerPort), halted: known.Halted, written: known.Written}
	return &a.bonds[port]
}

// look takes over the slots and the shape that a message shows.
func (a *Actor) look(port uint8, m *pb.Message) {
	copy(a.slot(port), m.ReceiverSlot)
	copy(a.slot(ports+port), m.SenderSlot)
	l := &a.links[port]
	l.Shape, l.Other, l.Crashed = action.Shape(m.Shape), 0, m.Crashed
	if l.Shape >= action.Head {
		l.Other = action.Translate(uint8(m.Other), uint8(m.FromPort), port)
	}
}

func (a *Actor) receiveOnBond(d *Desk, m *pb.Message) {
	port := a.address(uint8(m.ToPort))
	b := &a.bonds[port]
	if m.Epoch < b.epoch || !a.links[port].Shape.Bonded() {
		return // meant for a bond that is gone
	}
	if m.Epoch > b.epoch || b.peer == unknown {
		// The node beyond has changed hands, and the shares with it.
		*b = bond{epoch: m.Epoch, peer: m.From, peerPort: uint8(m.FromPort), unsent: b.unsent}
	}
	if m.Kind == pb.Message_ACCEPT {
		a.accepted(d, m.Movement)
		return
	}
	a.look(port, m)
	if m.Kind == pb.Message_DISSOLVE {
		*b = bond{epoch: m.Epoch}
		return
	}
	if m.Shares > 0 {
		b.shares, b.written = b.shares+uint8(m.Shares), b.unsent&theirs != 0
	}
	if b.shares >= b.asked {
		b.asked = 0
	}
	b.halted = b.halted || m.Halted
	// Every message states its sender's whole need.
	b.wanted, b.wantedAt = uint8(m.Want), m.Priority
	b.dropMetNeed()
	switch m.Kind {
	case pb.Message_OFFER:
		a.offered(port, m)
	case pb.Message_CANCEL:
		if a.offer != nil && a.offer.port == port && a.waiting == free {
			a.decline()
		}
	case pb.Message_DECLINE:
		a.declined(m.Movement)
	}
}

// flush sends each neighbour at most one message: changes, shares and need.
func (a *Actor) flush(d *Desk) {
	a.acted = false
	for port := range uint8(ports) {
		b := &a.bonds[port]
		if !a.links[port].Shape.Bonded() || b.peer == unknown {
			continue
		}
		if b.halted {
			b.unsent = 0
			continue
		}
		need := a.need(port)
		keep := b.shares
		switch {
		case a.self.Halted:
			keep = 0
		case b.unsent&(mine|theirs|shape) != 0: // the other end most likely acts next
			keep = min(keep, need)
		}
		if b.wanted > 0 && (need+b.wanted <= 2 || b.wantedAt < a.priority) {
			keep = min(keep, 2-b.wanted)
		}
		asks := keep < need && (need > b.asked || a.priority < b.askedAt)
		if keep < b.shares || b.unsent != 0 || asks || a.self.Halted && !b.told {
			d.out.Send(a.onBond(d, port, b.shares-keep))
		}
	}
}

// onBond returns the next message on a bond, which hands over give shares.
func (a *Actor) onBond(d *Desk, port, give uint8) *pb.Message {
	b := &a.bonds[port]
	m := a.message(d, pb.Message_REQUEST, b.peer)
	m.FromPort, m.ToPort, m.Epoch = uint32(a.address(port)), uint32(b.peerPort), b.epoch
	m.Shape, m.Other = uint32(action.ShapeAt(port, a.self.TailDir)), uint32(action.OtherAt(port, a.self.TailDir))
	m.Shares, m.Halted, b.told = uint32(give), a.self.Halted, a.self.Halted
	m.Crashed = a.self.Crashed
	b.shares -= give
	b.dropMetNeed()
	b.asked = 0
	if b.shares < a.need(port) {
		b.asked, b.askedAt = a.need(port), a.priority
		m.Want, m.Priority = uint32(b.asked), b.askedAt
	}
	if b.unsent&mine != 0 {
		m.SenderSlot = a.slot(port)
	}
	if b.unsent&theirs != 0 {
		m.ReceiverSlot = a.slot(ports + port)
	}
	if b.unsent&welcome != 0 {
		m.Shares = 2
	}
	switch {
	case b.unsent&decline != 0:
		m.Kind, m.Movement = pb.Message_DECLINE, d.movement.Reset()
		m.Movement.MoverJoins, a.moverJoins = a.moverJoins, 0
	case b.unsent != 0 || m.Halted:
		m.Kind = pb.Message_UPDATE
	case give > 0:
		m.Kind = pb.Message_SHARE
	}
	b.unsent = 0
	return m
}
