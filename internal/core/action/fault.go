package action

import (
	"bytes"
	"slices"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// The kinds of the faults that change a particle.
const (
	Corrupt = "corrupt"
	Crash   = "crash"
)

// Recovery is the kind of the fault that stands where a run has gone on after the loss of a host.
const Recovery = "recovery"

// IsRecovery reports whether f, which may be nil, is one.
func IsRecovery(f *pb.Fault) bool { return f.GetKind() == Recovery && !Overwrites(f) }

// Overwrites reports whether f, which may be nil, overwrites a memory or a slot.
func Overwrites(f *pb.Fault) bool { return len(f.GetMemory()) > 0 || len(f.GetSlots()) > 0 }

// Changes reports whether f, which may be nil, changes a particle, and not just the timing.
func Changes(f *pb.Fault) bool { return Overwrites(f) || f.GetKind() == Crash }

// FitsFault reports whether f could happen among n particles of p.
func (p *Program) FitsFault(f *pb.Fault, n int) bool {
	misfit := func(s *pb.Slot) bool { return s.GetPort() >= Ports || len(s.GetValue()) != p.Slot.Size }
	return !Changes(f) || f.Particle >= 0 && int(f.Particle) < n &&
		(len(f.Memory) == 0 || len(f.Memory) == p.Memory.Size) && !slices.ContainsFunc(f.Slots, misfit)
}

// Blow overwrites parts of a particle's memory, and of its own slots on its bonds.
// On the same arguments it does the same.
type Blow func(memory []byte, slots [][]byte)

// Fault returns what the blow would do to a particle, or nil if that is nothing.
// slots are the particle's own twelve.
func (b Blow) Fault(particle int32, memory, slots []byte, links *[Ports]Link) *pb.Fault {
	size := len(slots) / Ports
	stored := func(port uint32) []byte { return slots[int(port)*size:][:size] }
	f := &pb.Fault{Kind: Corrupt, Particle: particle, Memory: bytes.Clone(memory)}
	var values [][]byte
	for port := range uint32(Ports) {
		if links[port].Shape.Bonded() {
			value := bytes.Clone(stored(port))
			f.Slots, values = append(f.Slots, &pb.Slot{Port: port, Value: value}), append(values, value)
		}
	}
	b(f.Memory, values)
	if bytes.Equal(f.Memory, memory) {
		f.Memory = nil
	}
	f.Slots = slices.DeleteFunc(f.Slots, func(s *pb.Slot) bool { return bytes.Equal(s.Value, stored(s.Port)) })
	if !Overwrites(f) {
		return nil
	}
	return f
}
