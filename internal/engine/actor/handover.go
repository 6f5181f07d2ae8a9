package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// A handover moves one node from a giver to a taker. The mover, holding all its
// shares, sends an OFFER. The passive particle gathers its own shares and asks the
// coordinator for both. The node's bonds go to the taker with their shares, so
// the neighbours there can commit nothing on them until the taker has written.

// offer is a handover that this particle has been asked to take part in.
type offer struct {
	port     uint8
	priority uint64
	*pb.Movement
	room wire.Movement
}

// between appends the ports by which the two particles of a handover are bonded
// after it, for the one that makes move. The first bond is at the node that
// changes hands; the second, if any, joins the two nodes that do not.
func between(bonds []uint8, move action.Move, f *action.Frame) []uint8 {
	toTaker, toGiver := action.Opposite(move.Port), f.Links[move.Port].Other
	if !move.Grows() {
		toTaker, toGiver = move.Port%6, action.OtherAt(move.Port, f.Self.TailDir)
	}
	bonds = append(bonds, toGiver)
	switch (toGiver + 6 - toTaker) % 6 {
	case 1:
		bonds = append(bonds, 6+(toTaker+2)%6)
	case 5:
		bonds = append(bonds, 6+(toTaker+4)%6)
	}
	if !move.Grows() {
		for i, port := range bonds {
			bonds[i] = action.Opposite(port)
		}
	}
	return bonds
}

// bequeath adds to a movement the giver's other bonds at the node that changes hands, as
// its action leaves them and in the taker's directions.
func (a *Actor) bequeath(f *action.Frame, to *wire.Movement) {
	via := f.Move.Port
	translate := func(dir uint8) uint32 { return uint32(action.Translate(dir, via, a.bonds[via].peerPort)) }
	for dir := range uint8(6) {
		port := via/6*6 + dir
		if l, b := a.links[port], &a.bonds[port]; l.Shape == action.Object {
			to.AddBond(&pb.Bond{Port: translate(dir), Shape: uint32(l.Shape)})
		} else if l.Shape.Bonded() && port != via {
			known := &pb.Bond{
				Port: translate(dir), Peer: b.peer, PeerPort: uint32(b.peerPort), Shape: uint32(l.Shape),
				Slot:   f.Current(int(ports + port)),
				Halted: b.halted, Crashed: l.Crashed, Written: b.written || f.Written>>(ports+port)&1 != 0,
			}
			if l.Shape != action.Contracted {
				known.Other = translate(l.Other)
			}
			to.AddBond(known)
		}
	}
}

// inherit takes over bonds with both their shares.
func (a *Actor) inherit(bonds []*pb.Bond, epoch uint64) {
	for _, known := range bonds {
		b := a.learn(known, epoch)
		if isObject(known) {
			continue
		}
		b.shares, b.unsent = 2, mine|shape
		if b.written {
			b.unsent |= theirs
		}
	}
}

func (a *Actor) sendOffer(d *Desk) {
	f := &d.frame
	mv := d.movement.Reset()
	mv.Move, mv.MoverJoins = a.proposal.Move, a.joins
	for port := range a.bonds {
		if b := &a.bonds[port]; a.links[port].Shape.Bonded() && b.peer == a.bonds[f.Move.Port].peer {
			d.movement.AddSlot(uint32(b.peerPort), f.Current(ports+port))
		}
	}
	if !f.Move.Grows() {
		a.bequeath(f, &d.movement)
	}
	a.waiting, a.cancelled = offering, false
	m := a.onBond(d, f.Move.Port, 0)
	m.Kind, m.Priority, m.Movement = pb.Message_OFFER, a.priority, mv
	d.out.Send(m)
}

// offered keeps the oldest offer, and declines any other.
func (a *Actor) offered(port uint8, m *pb.Message) {
	if a.self.Halted || a.waiting != free || a.offer != nil && a.offer.priority < m.Priority {
		a.bonds[port].unsent |= decline
		return
	}
	if a.offer != nil {
		a.decline()
	}
	if a.spareOffer == nil {
		a.spareOffer = new(offer)
	}
	a.offer = a.spareOffer
	a.offer.port, a.offer.priority, a.offer.Movement = port, m.Priority, a.offer.room.Set(m.Movement)
	for _, s := range a.offer.Slots {
		s.Port = uint32(a.address(uint8(s.Port)))
	}
}

func (a *Actor) decline() {
	a.bonds[a.offer.port].unsent |= decline
	a.offer = nil
}

func (a *Actor) declined(mv *pb.Movement) {
	if a.waiting == offering {
		a.waiting, a.joinsDue = free, max(a.joinsDue, mv.MoverJoins)
	}
}

// planPassive is plan for the passive side: it needs every share that the mover does not hold.
func (a *Actor) planPassive() bool {
	a.priority, a.writes = min(a.since, a.offer.priority), allPorts
	for _, s := range a.offer.Slots {
		a.writes &^= 1 << s.Port
	}
	return a.holdsEnough() && a.settled()
}

func (a *Actor) proposePassive(d *Desk) {
	f, o := a.view(d), a.offer
	f.RunPassive(action.MoveOf(o.Move).Counterpart(o.port), o.Slots)
	if a.config.Audited {
		a.audit(d, true, o)
	}
	a.remember(f)
	a.log(d, a.proposal, false)
	mover := a.bonds[o.port].peer
	a.failed = f.Failure != ""
	if a.failed {
		d.out.Log(&pb.Event{Commit: &pb.Commit{Mover: mover, Handover: true, Passive: a.id}})
		return
	}
	a.waiting = asking
	mv := d.movement.Reset()
	mv.Move, mv.Mover, mv.MoverJoins, mv.PassiveJoins = o.Move, mover, o.MoverJoins, a.joins
	a.tellCoordinator(d, pb.Message_MOVE, mv)
}

// accept carries out the passive side of a granted handover. The mover keeps the
// shares of the bonds between the two, and is the first to write on them.
func (a *Actor) accept(d *Desk, f *action.Frame, epoch uint64) {
	o, via := a.offer, a.bonds[a.offer.port]
	mv := d.movement.Reset()
	mv.Epoch = epoch
	if !f.Move.Grows() {
		a.bequeath(f, &d.movement)
	}
	m := a.message(d, pb.Message_ACCEPT, via.peer)
	m.FromPort, m.ToPort, m.Epoch, m.Movement = uint32(a.address(o.port)), uint32(via.peerPort), via.epoch, mv
	shared := between(make([]uint8, 0, 2), f.Move, f)
	a.commit(f)
	a.shift(f, epoch)
	a.inherit(o.Bonds, epoch)
	translate := func(dir uint8) uint8 { return action.Translate(dir, o.port, via.peerPort) }
	for i, port := range shared {
		known := &pb.Bond{
			Port: uint32(action.Opposite(translate(port))), Peer: a.id, PeerPort: uint32(a.address(port)),
			Shape: uint32(action.ShapeAt(port, a.self.TailDir)), Slot: a.slot(port),
		}
		if f.Move.Grows() {
			known.Other = uint32(translate(action.OtherAt(port, a.self.TailDir)))
		} else {
			known.Port += uint32(6 * i) // the second bond is on the mover's tail
		}
		d.movement.AddBond(known)
		a.links[port].Shape, a.bonds[port] = action.Contracted, bond{epoch: epoch, peer: unknown}
	}
	d.out.Send(m)
	a.offer = nil
}

// accepted carries out the mover's side.
func (a *Actor) accepted(d *Desk, mv *pb.Movement) {
	if a.waiting != offering {
		return
	}
	a.waiting = free
	f := a.recall(d)
	a.commit(f)
	a.shift(f, mv.Epoch)
	a.inherit(mv.Bonds, mv.Epoch)
	a.committed(d)
}
