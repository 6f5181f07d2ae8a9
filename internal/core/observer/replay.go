package observer

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Event takes the next entry of a log whose order is consistent with causality.
// It does not keep e.
func (o *Observer) Event(e *pb.Event) {
	switch {
	case o.Stopped():
	case e.Action != nil:
		o.replay(e.Action)
	case e.Proposal != nil:
		o.proposals.put(e.Proposal)
		if handsOverByChance(e.Proposal) {
			o.DeclinedByChance++
		}
	case e.Commit != nil:
		o.commitProposal(e.Commit)
	case e.Fault != nil:
		o.Fault(e.Fault)
	case e.Violation != nil:
		o.violated(e.Violation.CloneVT())
	case e.Delivery != nil:
		o.emit(e)
	}
}

func handsOverByChance(a *pb.Action) bool {
	return (a.Effect.GetFlips() > 0 || len(a.Effect.GetDraws()) > 0) && action.MoveOf(a.Effect.Move).Handover()
}

func (o *Observer) commitProposal(c *pb.Commit) {
	a, passive := o.proposals.take(c.Mover), (*pb.Action)(nil)
	if c.Handover {
		passive = o.proposals.take(c.Passive)
	}
	if a == nil || c.Handover && passive == nil {
		o.Fail("replay", []int{int(c.Mover)}, "a movement of particle %d was granted, but never proposed", c.Mover)
		return
	}
	if handsOverByChance(a) {
		o.DeclinedByChance--
	}
	if c.Handover {
		a.Passive, a.PassiveEffect, a.Clock = c.Passive, passive.Effect, max(a.Clock, passive.Clock)
	}
	o.replay(a)
}

// replay has the model take the action of the same particle, and compares.
func (o *Observer) replay(a *pb.Action) {
	w, i, number := o.World, int(a.Particle), o.Actions+1
	if err := w.Fits(a); err != nil {
		o.Fail("replay", nil, "action %d: %v", number, err)
		return
	}
	if o.Diverged == nil {
		s := o.step(a)
		if s != nil && s.Matches(a) {
			o.Commit(s, a.Clock)
			return
		}
		v := o.mismatch(a, s)
		if !o.options.Relaxed {
			o.violated(v)
			return
		}
		o.Diverged = v
	}
	s, err := w.Force(a)
	if err != nil {
		o.Fail("no-collision", []int{i}, "action %d, of particle %d: %v", number, i, err)
		return
	}
	o.Commit(s, a.Clock)
}

// mismatch describes an action that is not the model's step s, which may be nil.
func (o *Observer) mismatch(a *pb.Action, s *model.Step) *pb.Violation {
	p, expected := o.World.Program, "nothing"
	if s != nil {
		expected = p.DescribeAction(s.Record(0))
	}
	text := fmt.Sprintf("action %d, of particle %d, differs from the sequential model: it did [%s], and the model does [%s]",
		o.Actions+1, a.Particle, p.DescribeAction(a), expected)
	switch {
	case o.options.Relaxed:
	case o.options.Stored:
		text = action.Changed + ": " + text
	case a.PassiveEffect != nil && s != nil && s.PassiveFrame != nil && s.Frame.Matches(a.Effect):
		text += o.Suspects(s.Passive)
	default:
		text += o.Suspects(int(a.Particle))
	}
	return violation("replay", []int{int(a.Particle)}, "%s", text)
}

// Suspects returns a sentence to append, on why a particle has not done what this program
// does. The fault may be the engine's, but a build's or an algorithm's is far more likely.
func (o *Observer) Suspects(particle int) string {
	if o.HostOf == nil {
		return ". The action does not seem to repeat: " + action.Impure
	}
	return fmt.Sprintf(". Either %s runs another build, or the action does not repeat: %s", o.HostOf(particle), action.Impure)
}

func (o *Observer) step(a *pb.Action) *model.Step {
	w, i := o.World, int(a.Particle)
	if o.options.RecordedCoins && w.TryWith(i, action.LuckOf(a.Effect)) != nil || !o.options.RecordedCoins && w.Try(i) != nil {
		return w.Prepare(i)
	}
	return nil
}
