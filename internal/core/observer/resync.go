package observer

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

// WouldPass reports whether the world, as it is after Resync, passes the checks that follow an
// action without a movement, if that was particle i's. Only Commit says how one fails.
func (o *Observer) WouldPass(i int) bool {
	p := o.World.Program
	o.guarded(func() { o.claims(p.Invariants, i) })
	leaderless := p.Candidate != nil && o.Candidates == 0 && len(o.Leaders) == 0
	return o.Violation == nil && len(o.Leaders) <= 1 && !leaderless
}
