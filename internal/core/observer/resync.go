package observer

import "github.com/amoebot-emu/amoebot/internal/core/action"

// Resync makes the observer judge its world afresh, after a search has put that
// into another state. Rounds must not be counted.
func (o *Observer) Resync() {
	o.Violation, o.Leaders, o.Halted = nil, o.Leaders[:0], 0
	o.guarded(func() {
		for i := range o.World.N() {
			self := o.World.Self(i)
			if self.Leader {
				o.Leaders = append(o.Leaders, i)
			}
			if self.Halted {
				o.Halted++
			}
			o.recount(i)
		}
	})
}

// IsCandidate reports whether particle i is among the Candidates.
func (o *Observer) IsCandidate(i int) bool { return o.candidate[i] }

// Due returns the invariants that must hold after a step of particle i from the world as it is.
// They are valid until the next step. A panic in one is a Violation.
func (o *Observer) Due(i int) []action.Check {
	if o.lasting {
		o.guarded(func() { o.due[0] = o.dueAt(i, o.due[0][:0]) })
	}
	return o.due[0]
}

// Lasting reports whether what is Due depends on the world.
func (o *Observer) Lasting() bool { return o.lasting }

// WouldPass reports whether the world, as it is after Resync, passes the checks that follow an
// action without a movement, if that was particle i's. Only Commit says how one fails.
func (o *Observer) WouldPass(i int, due []action.Check) bool {
	o.guarded(func() { o.claims(due, i) })
	leaderless := o.World.Program.Candidate != nil && o.Candidates == 0 && len(o.Leaders) == 0
	return o.Violation == nil && len(o.Leaders) <= 1 && !leaderless
}
