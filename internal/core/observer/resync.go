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
