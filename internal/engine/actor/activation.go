package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// activation says whether a particle that can act may do so now. The engine
// decides that, since two busy neighbours would otherwise take strict turns.
type activation struct {
	wanting   bool // the engine has heard that it can act, and has not answered
	activated bool
	// turns are those of a steered run. There can be two, because a movement takes
	// effect, and the next turn is given, before the mover hears of it.
	turns []*pb.Turn
}

// Activate answers the actor's Want. The activation lasts until one action
// commits, or none is possible. Call Step after it.
func (a *Actor) Activate() { a.wanting, a.activated = false, true }

// Steer gives the actor a turn, which it keeps until it has taken it: whoever
// steers knows that it can, though its own copies may not show that yet. Call
// Step after it.
func (a *Actor) Steer(t *pb.Turn) {
	if a.config.Program.FitsFault(t.Fault, int(a.id)+1) {
		a.turns = append(a.turns, t)
	}
}

// runIfActivated runs the next action in the desk's frame, and reports whether the
// particle has one and may take it. If it lacks only the activation, it asks for one.
func (a *Actor) runIfActivated(d *Desk) bool {
	switch {
	case a.self.Halted:
		return false
	case len(a.turns) > 0:
		return a.view(d).Run()
	case a.wanting:
		return false
	}
	enabled := a.run(d)
	if enabled && !a.activated {
		a.wanting = !d.out.Want(a.id)
	}
	a.activated = enabled && !a.wanting
	return a.activated
}

func (a *Actor) useActivation() {
	a.activated = false
	if len(a.turns) > 0 {
		a.turns = a.turns[1:]
	}
}

// luck returns that of the next action. It stays the same until that commits.
func (a *Actor) luck() action.Luck {
	if len(a.turns) > 0 {
		return action.Luck{Coins: a.turns[0].Coins, Chosen: true, Choices: a.turns[0].Draws}
	}
	return action.Luck{Coins: action.Coins(a.seed, a.id, a.self.Draws)}
}
