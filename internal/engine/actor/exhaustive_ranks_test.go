package actor_test

import (
	"math"
	"math/bits"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// ranks is a set of priorities, each given by its place among all those in a
// state: bit 0 is the oldest.
//
// Lamport clocks differ on nearly every path and grow in every circle, so states
// that held them would seldom be equal. But a clock serves only to make priorities,
// and priorities are only copied and compared. So a state keeps their order, and no
// clock. A new priority is younger than all that its actor holds, which settles every
// comparison in the step that makes it. Its place among the others would depend on
// the clocks, so the search tries each. That covers whatever real clocks can do, and
// more: graph.forced sees to it that nothing counts as reachable thanks to the more.
type ranks uint16

// fresh is a priority that has just been made, and has no place yet. A step leaves
// at most one, since an action that commits within a burst has sent nothing.
const fresh ranks = 1 << 15

// among renumbers r as if there were no priorities but all.
func (r ranks) among(all ranks) ranks {
	renumbered := r & fresh
	for r &^= fresh; r != 0; r &= r - 1 {
		older := all & (r&-r - 1)
		renumbered |= 1 << bits.OnesCount16(uint16(older))
	}
	return renumbered
}

// outOf undoes among.
func (r ranks) outOf(all ranks) ranks {
	original := r & fresh
	for r &^= fresh; r != 0; r, all = r>>1, all&(all-1) {
		original |= (all & -all) * (r & 1)
	}
	return original
}

// placing gives the fresh priority a place, and moves the younger ones up.
func (r ranks) placing(place int) ranks {
	older := ranks(1)<<place - 1
	placed := r&older | (r&^fresh&^older)<<1
	if r&fresh != 0 {
		placed |= 1 << place
	}
	return placed
}

// end returns the first place that is younger than all of r.
func (r ranks) end() int { return bits.Len16(uint16(r &^ fresh)) }

// rankShift leaves room between two ranks for a particle's number, and for the
// ticks of one step.
const rankShift = 40

// priority returns a number that stands for a single rank.
func (r ranks) priority() uint64 { return uint64(bits.Len16(uint16(r))) << rankShift }

func rankOf(priority uint64) ranks { return 1 << (priority>>rankShift - 1) }

// holder is an actor or a message.
type holder interface {
	MapPriorities(func(uint64) uint64)
}

// takeRanks returns the ranks that h holds, and leaves it only their order.
func takeRanks(h holder) (held ranks) {
	h.MapPriorities(func(p uint64) uint64 {
		held |= rankOf(p)
		return p
	})
	h.MapPriorities(func(p uint64) uint64 {
		older := held & (rankOf(p) - 1)
		return (ranks(1) << bits.OnesCount16(uint16(older))).priority()
	})
	return held
}

// giveRanks undoes takeRanks.
func giveRanks(h holder, held ranks) {
	h.MapPriorities(func(p uint64) uint64 { return rankOf(p).outOf(held).priority() })
}

// ranked is a message as a holder.
type ranked struct{ *pb.Message }

func (m ranked) MapPriorities(f func(uint64) uint64) {
	if m.Priority != 0 && m.Priority != math.MaxUint64 { // both mean none
		m.Priority = f(m.Priority)
	}
}
