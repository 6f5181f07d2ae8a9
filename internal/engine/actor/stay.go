package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// The coordinator refuses a movement if a new neighbour is on its way. An action
// that flips coins must run that risk however they fall, or the outcomes that stay
// would commit more often than those that move.

// maxOutcomes is how many ways for its coins to fall are tried before an action
// counts as one that may move. To count it so is always fair, and costs two messages.
const maxOutcomes = 64

// mayMove reports whether the frame's action would move with some other coins. The
// answer depends on the view alone, and the frame is left with the outcome that it had.
func (a *Actor) mayMove(f *action.Frame) bool {
	if f.Graph {
		return false
	}
	actual := f.Luck
	moves := someOutcomeMoves(f)
	f.Luck = actual
	f.Run()
	a.refuseHaltedPartner(f)
	return moves
}

func someOutcomeMoves(f *action.Frame) bool {
	outcomes := action.Outcomes{MaxFlips: 64}
	for range maxOutcomes {
		f.Luck = outcomes.Luck()
		f.Enabled()
		if f.Move.Kind != pb.Move_NONE {
			return true
		}
		if !outcomes.Next(f) {
			return outcomes.Cut
		}
	}
	return true
}

// proposeToStay asks the coordinator what a movement would, and commits on its grant.
func (a *Actor) proposeToStay(d *Desk) {
	a.remember(&d.frame)
	a.waiting = asking
	mv := d.movement.Reset()
	mv.Mover, mv.MoverJoins = a.id, a.joins
	a.tellCoordinator(d, pb.Message_STAY, mv)
}
