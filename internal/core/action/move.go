package action

import (
	"fmt"
	"strings"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Step tells a particle of the movement that it has just taken part in.
type Step struct {
	Handover bool
	Passive  bool
	Partner  uint8 // after a handover, the port between the node that changed hands and the other particle
}

// Choose makes m the action's movement.
func (f *Frame) Choose(m Move) {
	f.Look(m.Port)
	if f.Move.Kind != pb.Move_NONE {
		Illegal("it moves twice")
	}
	if why := f.forbids(m); why != "" {
		Illegal("%s through port %d, but %s", strings.ToLower(m.Kind.String()), m.Port, why)
	}
	f.Move = m
}

// forbids returns why the model does not allow m, or "".
func (f *Frame) forbids(m Move) string {
	expanded, beyond := f.Self.TailDir != NoTail, f.Links[m.Port].Shape
	switch {
	case f.Graph:
		return "a graph has no empty nodes to move into"
	case m.Grows() && expanded:
		return "it is expanded"
	case !m.Grows() && !expanded:
		return "it is contracted"
	case beyond == Absent:
		return "it has no tail"
	case m.Kind == pb.Move_EXPAND && beyond != Empty:
		return "that node is occupied"
	case m.Kind == pb.Move_PUSH && beyond != Head && beyond != Tail:
		return "no expanded neighbour is there"
	case m.Kind == pb.Move_PULL && beyond != Contracted:
		return "no contracted neighbour is there"
	}
	return ""
}

// RefuseHandover follows an action whose partner has halted, which the mover cannot see. That is
// the mistake of an atomic action. An operation just fails, since its reads may be older than the halt.
func (f *Frame) RefuseHandover() {
	if f.Program.operations == nil {
		f.Fail(fmt.Sprintf("illegal action: %s through port %d, but that neighbour has halted", strings.ToLower(f.Move.Kind.String()), f.Move.Port))
		return
	}
	if f.Notes != nil {
		*f.Notes = nil
	}
	f.partnerHalted = true
	f.reset()
	f.guarded(Step{}, true)
	f.partnerHalted = false
}

// partner returns the mover's port towards the passive particle after a
// handover. After a push that depends on how the neighbour lies.
func (f *Frame) partner() uint8 {
	if f.Move.Kind == pb.Move_PULL {
		return f.Move.Inward(f.Self.TailDir) % 6
	}
	return f.Links[f.Move.Port].Other
}

// move renames the particle's slots for its movement, lets it mend them, and
// marks those that are not zero as written.
func (f *Frame) move(s Step) {
	if f.Move.Handover() {
		s.Handover, s.Partner = true, f.partner()
	}
	f.copyOwn()
	before := f.Self.TailDir
	clear(f.Slot(int(f.Move.Inward(before))))
	Shift(f.Move, f.scratch[:Ports*f.size])
	if f.Program.Moved != nil {
		f.Self.TailDir = f.Move.TailDir()
		defer func() { f.Self.TailDir = before }()
		f.Call.Next("Moved", f.Particle)
		f.Program.Moved(f, Offsets{}, s)
	}
	inUse := Ports
	if !f.Move.Grows() && f.Written>>6&(1<<6-1) == 0 { // the tail's slots are still as Shift has cleared them
		inUse = 6
	}
	f.Written &^= 1<<Ports - 1
	layout, size := &f.Program.Slot, int(f.size)
	for bit, rest := 0, f.scratch; bit < inUse; bit, rest = bit+1, rest[size:] {
		if layout.clean(rest); !IsZero(rest[:size]) {
			f.Written |= 1 << bit
		}
	}
}
