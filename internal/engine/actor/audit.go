package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// run runs the next action in the desk's frame, and reports whether there is one.
func (a *Actor) run(d *Desk) bool {
	enabled := a.view(d).Run()
	if a.config.Audited {
		a.audit(d, enabled, nil)
	}
	return enabled
}

// audit logs what the frame has just seen and done. passiveTo is the offer, if any, that it has answered.
func (a *Actor) audit(d *Desk, enabled bool, passiveTo *offer) {
	view := &pb.Spawn{
		Id: a.id, Seed: a.seed, Graph: a.graph,
		State: &pb.State{Memory: a.memory, Slots: a.slots[:len(a.slots)/2], Leader: a.self.Leader, Draws: a.self.Draws},
	}
	if a.self.TailDir != action.NoTail {
		view.Expanded, view.TailDir = true, uint32(a.self.TailDir)
	}
	for port, l := range a.links {
		if l.Shape.Bonded() || l.Shape == action.Object {
			view.Bonds = append(view.Bonds, &pb.Bond{
				Port: uint32(port), Shape: uint32(l.Shape), Other: uint32(l.Other), Crashed: l.Crashed, Slot: a.slot(uint8(ports + port)),
			})
		}
	}
	attempt := &pb.Attempt{View: view}
	if enabled {
		attempt.Effect = d.frame.Effect(new(pb.Effect))
	}
	if o := passiveTo; o != nil {
		m := action.MoveOf(o.Move).Counterpart(o.port)
		attempt.Passive, attempt.Patch = &pb.Move{Kind: m.Kind, Port: uint32(m.Port)}, o.Slots
	}
	d.out.Log(&pb.Event{Attempt: attempt})
}

// Repeat runs an attempt of a run that is not steered again, with the desk's program.
// If the outcome is not the same, it describes both.
func Repeat(d *Desk, attempt *pb.Attempt) (did, does string, same bool) {
	p := d.frame.Program
	f, enabled := New(&Config{Program: p}, attempt.View).view(d), true
	if attempt.Passive != nil {
		f.RunPassive(action.MoveOf(attempt.Passive), attempt.Patch)
	} else {
		enabled = f.Run()
	}
	if enabled == (attempt.Effect != nil) && (!enabled || f.Matches(attempt.Effect)) {
		return "", "", true
	}
	if did = "nothing"; attempt.Effect != nil {
		did = p.Describe(attempt.Effect)
	}
	return did, p.Describe(f.Effect(new(pb.Effect))), false
}
