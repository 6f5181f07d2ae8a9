package model

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Fault returns what a blow would do to particle i, or nil if that is nothing.
func (w *World) Fault(i int, b action.Blow) *pb.Fault {
	return b.Fault(int32(i), w.Memory(i), w.slotsOf(i), &w.particles[i].links)
}

// Affected returns the particles whose view a fault changes, its victim first. The
// neighbours of one that crashes may have been about to push or pull it.
func (w *World) Affected(f *pb.Fault) []int32 {
	affected := []int32{f.Particle}
	if action.Overwrites(f) && len(f.Slots) == 0 {
		return affected
	}
	for _, l := range w.particles[f.Particle].links {
		if l.Shape.Bonded() {
			affected = append(affected, l.Slot/ports)
		}
	}
	return affected
}

// Suffer carries out a fault that Changes a particle, and fits.
func (w *World) Suffer(f *pb.Fault) {
	i := int(f.Particle)
	if !action.Overwrites(f) {
		p := &w.particles[i]
		p.Halted, p.Crashed = true, true
		w.showCrash(p)
		return
	}
	if len(f.Memory) > 0 {
		w.keep(i, f.Memory)
		copy(w.Memory(i), f.Memory)
	}
	for _, s := range f.Slots {
		copy(w.Slot(i, uint8(s.Port)), s.Value)
	}
}

func (w *World) showCrash(p *particle) {
	for _, l := range p.links {
		if l.Shape.Bonded() {
			w.particles[l.Slot/ports].links[l.Slot%ports].Crashed = p.Crashed
		}
	}
}
