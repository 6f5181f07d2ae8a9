package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// crashIfDue is called where the particle has no action under way.
func (a *Actor) crashIfDue(d *Desk) {
	if a.config.Crashes != nil && !a.self.Halted && a.offer == nil && a.config.Crashes(a.id, a.actions) {
		a.crash(d)
	}
}

// crash stops the particle. Its actor goes on as a halted one does, which keeps its slots in view.
func (a *Actor) crash(d *Desk) {
	a.self.Halted, a.self.Crashed = true, true
	d.out.Log(&pb.Event{Fault: &pb.Fault{Kind: action.Crash, Particle: a.id}})
	a.tellCoordinator(d, pb.Message_HALT, nil)
}

// dueFault returns the fault that comes before the next action, as it falls on the copies at hand.
func (a *Actor) dueFault() *pb.Fault {
	switch {
	case len(a.turns) > 0:
		return a.turns[0].Fault
	case a.blow == nil || a.self.Halted:
		return nil
	}
	f := a.blow.Fault(a.id, a.memory, a.slots[:len(a.slots)/2], &a.links)
	if f == nil {
		a.blow = nil
	}
	return f
}

func portsOf(f *pb.Fault) (mask uint16) {
	for _, s := range f.Slots {
		mask |= 1 << s.Port
	}
	return mask
}

// takeFaults suffers those that are due. One that hits a bond waits for both its
// shares, as a write does, so that it has a place in the order of actions.
func (a *Actor) takeFaults(d *Desk) {
	for f := a.dueFault(); f != nil; f = a.dueFault() {
		for _, s := range f.Slots {
			if a.links[s.Port].Shape.Bonded() && a.bonds[s.Port].shares < 2 && !a.config.Relaxed {
				return
			}
		}
		if a.blow, a.since = nil, none; len(a.turns) > 0 {
			a.turns = a.turns[1:]
		}
		if action.Overwrites(f) {
			a.overwrite(d, f)
		} else {
			a.crash(d)
		}
	}
}

func (a *Actor) overwrite(d *Desk, f *pb.Fault) {
	copy(a.memory, f.Memory)
	for _, s := range f.Slots {
		if copy(a.slot(uint8(s.Port)), s.Value); a.links[s.Port].Shape.Bonded() {
			a.bonds[s.Port].unsent |= mine
		}
	}
	d.out.Log(&pb.Event{Fault: f})
}
