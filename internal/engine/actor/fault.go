package actor

import (
	"bytes"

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

func (a *Actor) logFault(d *Desk) {
	d.out.Log(&pb.Event{Fault: &pb.Fault{Kind: action.Corrupt, Particle: a.id, Memory: bytes.Clone(a.memory)}})
}

// takeFaults takes the next turns while they are faults.
func (a *Actor) takeFaults(d *Desk) {
	for len(a.turns) > 0 && (len(a.turns[0].Memory) > 0 || a.turns[0].Crash) {
		turn := a.turns[0]
		a.turns = a.turns[1:]
		if turn.Crash {
			a.crash(d)
		} else {
			copy(a.memory, turn.Memory)
			a.logFault(d)
		}
	}
}
