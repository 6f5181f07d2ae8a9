package observer

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// An endless run has no end at which to test its goals, so they are tested after each round.

func (o *Observer) endless() bool { return o.World.Program.Ending == action.Endless }

// advance comes after each change of the world.
func (o *Observer) advance() {
	o.rounds.advance(o.World)
	if !o.follows || o.Violation != nil {
		return
	}
	over := o.Actions / uint64(o.World.N())
	if o.rounds.marks != nil {
		if over = o.rounds.count; o.rounds.open {
			over--
		}
	}
	if over > o.Round {
		o.Round = over
		o.endRound()
	}
}

func (o *Observer) endRound() {
	o.roundAt = o.Actions
	if o.endless() {
		o.testGoals(o.Round)
		// One that has just come to rest is left to Finish, which is stricter.
		atRest := o.rounds.marks != nil && len(o.rounds.waiting) == 0
		o.Over = o.Round > 0 && o.Round == o.options.MaxRounds && !atRest
	}
	if o.options.EachRound != nil && o.Err == nil {
		o.Err = o.options.EachRound(o)
	}
}

func (o *Observer) testGoals(round uint64) {
	unmet := o.UnmetGoal()
	if unmet == nil && o.Unmet != nil {
		o.StableSince, o.struck = round, false
	}
	if unmet != nil && o.Unmet == nil && round > 0 {
		o.GoalsLost++
		o.Relapsed = !o.struck
	}
	o.Unmet = unmet
}

// UnmetGoal returns the first goal that does not hold now, or nil. That fails no run.
func (o *Observer) UnmetGoal() (unmet *pb.Violation) {
	o.guarded(func() { unmet = o.broken(o.World.Program.Goals, guard.Nobody) })
	return unmet
}

// CutOff ends an endless run wherever it is.
func (o *Observer) CutOff() {
	if o.Violation != nil {
		return
	}
	if o.Actions > o.roundAt {
		o.testGoals(o.Round + 1)
	} else {
		o.testGoals(o.Round) // a fault may have come since
	}
	o.checkRepeats()
	o.Over = true
	if o.options.MustSettle && o.Unmet != nil {
		o.violated(&pb.Violation{Check: "limit", Particles: o.Unmet.Particles, Message: o.Unsettled() + "; give more rounds if it is only slow"})
	}
}

// Unsettled says that an endless run has ended with an Unmet goal.
func (o *Observer) Unsettled() string {
	return fmt.Sprintf("the goal %s does not hold after %d rounds: %s", o.Unmet.Check, o.Round, o.Unmet.Message)
}

// Stable returns the round since which the goals of an endless run have held, or nil if it has none that do.
func (o *Observer) Stable() *uint64 {
	if !o.endless() || len(o.World.Program.Goals) == 0 || o.Unmet != nil || o.Violation != nil {
		return nil
	}
	return new(o.StableSince)
}

// CanAct returns a particle that has something to do, if there is one.
func (o *Observer) CanAct() (particle int, can bool) {
	for i := range o.World.N() {
		if o.World.Enabled(i) {
			return i, true
		}
	}
	return 0, false
}
