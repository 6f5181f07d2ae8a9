package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Valid reports whether a message from the network is well formed for a run of n
// particles, so that an actor or the coordinator can take it.
func Valid(m *pb.Message, p *action.Program, n int) bool {
	particle := func(i int32) bool { return i >= 0 && int(i) < n }
	slot := func(b []byte) bool { return len(b) == 0 || len(b) == p.Slot.Size }
	mv := m.Movement
	switch m.Kind {
	case pb.Message_MOVE, pb.Message_STAY, pb.Message_HALT:
		if !particle(m.From) || m.To != pb.Coordinator {
			return false
		}
	case pb.Message_GRANT, pb.Message_REFUSE:
		if m.From != pb.Coordinator || !particle(m.To) {
			return false
		}
	default:
		if m.Kind < 0 || m.Kind > pb.Message_HALT || !particle(m.From) || !particle(m.To) || m.FromPort >= ports || m.ToPort >= ports ||
			m.Shares > 2 || m.Want > 2 || m.Shape > uint32(action.Tail) || m.Other >= 6 || !slot(m.SenderSlot) || !slot(m.ReceiverSlot) {
			return false
		}
	}
	switch m.Kind {
	case pb.Message_MOVE, pb.Message_OFFER:
		move := mv.GetMove()
		if move.GetKind() < pb.Move_EXPAND || move.Kind > pb.Move_PULL || move.Port >= ports || !particle(mv.Mover) {
			return false
		}
	case pb.Message_STAY:
		if mv == nil || mv.Mover != m.From {
			return false
		}
	case pb.Message_GRANT, pb.Message_REFUSE, pb.Message_ACCEPT, pb.Message_DECLINE:
		if mv == nil {
			return false
		}
	}
	for _, b := range mv.GetBonds() {
		if !ValidBond(b, n) || !slot(b.Slot) {
			return false
		}
	}
	for _, s := range mv.GetSlots() {
		if s.Port >= ports || !slot(s.Value) {
			return false
		}
	}
	return true
}

// ValidBond reports whether b is well formed for a run of n particles, but for its slot.
func ValidBond(b *pb.Bond, n int) bool {
	return b.Port < ports && b.PeerPort < ports && b.Peer >= 0 && int(b.Peer) < n && (b.Shape <= uint32(action.Tail) || isObject(b)) && b.Other < 6
}
