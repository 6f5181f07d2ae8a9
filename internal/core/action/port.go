package action

import pb "github.com/amoebot-emu/amoebot/proto"

// Ports is the number of ports of a particle: local directions 0 to 5, clockwise,
// on its head, then the same on its tail.
const Ports = 12

// Shape says what lies beyond a port.
type Shape uint8

// The first four are the values of Message.shape and of particle.Shape.
const (
	Empty Shape = iota
	Contracted
	Head
	Tail
	Own    // the particle's other node
	Absent // no such port: the tail of a contracted particle, or no edge in a graph
	Object
)

// Bonded reports whether another particle lies beyond the port.
func (s Shape) Bonded() bool { return s-1 < 3 }

// Link is one port as an action sees it.
type Link struct {
	Slot  int32 // the index of the facing slot in Frame.Slots
	Shape Shape
	Other uint8 // for an expanded neighbour, the local direction from that node to its other one
	// Crashed is hidden from the algorithm.
	Crashed bool
}

// facing returns the index of the facing slot, or -1 without a bond. It does not
// branch, since which ports are bonded is as good as random.
func (l Link) facing() int { return int(l.Slot) | (0b1110>>(l.Shape&7)&1 - 1) }

// Move is one movement; see pb.Move.
type Move struct {
	Kind pb.Move_Kind
	Port uint8
}

// MoveOf converts from the wire; nil is no movement.
func MoveOf(m *pb.Move) Move { return Move{m.GetKind(), uint8(min(m.GetPort(), 255))} }

// Proto converts to the wire.
func (m Move) Proto() *pb.Move { return &pb.Move{Kind: m.Kind, Port: uint32(m.Port)} }

// Handover reports whether the movement takes two particles.
func (m Move) Handover() bool { return m.Kind >= pb.Move_PUSH }

// Grows reports whether the mover ends up expanded.
func (m Move) Grows() bool { return m.Kind == pb.Move_EXPAND || m.Kind == pb.Move_PUSH }

// Counterpart returns a handover as its passive particle makes it, given that
// particle's port of the bond.
func (m Move) Counterpart(port uint8) Move {
	if m.Kind == pb.Move_PUSH {
		return Move{pb.Move_PULL, port}
	}
	return Move{pb.Move_PUSH, port}
}

// Opposite returns the local direction opposite to that of port.
func Opposite(port uint8) uint8 { return (port + 3) % 6 }

// Translate turns a local direction of one particle into that of another, given
// their ports of a bond between them.
func Translate(dir, from, to uint8) uint8 { return (dir + to + 3 + 12 - from) % 6 }

// NoTail is the TailDir of a contracted particle.
const NoTail = 0xff

// TailDir returns the local direction from head to tail after the movement.
func (m Move) TailDir() uint8 {
	if m.Grows() {
		return Opposite(m.Port)
	}
	return NoTail
}

// Inward returns the port that leads from the node that the mover keeps to the
// node that it gains or gives up. Port and tailDir are those before the movement.
func (m Move) Inward(tailDir uint8) uint8 {
	switch {
	case m.Grows():
		return m.Port
	case m.Port < 6:
		return 6 + Opposite(tailDir)
	}
	return tailDir
}

// Shift renames ports for a movement. ports holds the same number of elements
// for each: those of the node that the mover keeps go to its new ports, and the
// rest are zeroed.
func Shift[T any](m Move, ports []T) {
	head, tail := ports[:len(ports)/2], ports[len(ports)/2:]
	if m.Grows() {
		copy(tail, head)
		clear(head)
		return
	}
	if m.Port < 6 {
		copy(head, tail)
	}
	clear(tail)
}

// ShapeAt returns what a particle is to its neighbour at port.
func ShapeAt(port, tailDir uint8) Shape {
	if tailDir == NoTail {
		return Contracted
	}
	return Head + Shape(port/6)
}

// OtherAt returns an expanded particle's local direction from the node with port
// to its other node; 0 for a contracted one.
func OtherAt(port, tailDir uint8) uint8 {
	switch {
	case tailDir == NoTail:
		return 0
	case port < 6:
		return tailDir
	}
	return Opposite(tailDir)
}

// Outline marks the ports that the particle's own shape closes.
func Outline(links *[Ports]Link, tailDir uint8) {
	if tailDir == NoTail {
		for p := 6; p < Ports; p++ {
			links[p].Shape = Absent
		}
		return
	}
	links[tailDir].Shape, links[6+Opposite(tailDir)].Shape = Own, Own
}
