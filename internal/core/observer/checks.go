package observer

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
)

// Checks names the checks that a finished run in w has passed. replayed says
// whether its actions were compared with those of the model.
func Checks(w *model.World, replayed bool) (names []string) {
	p := w.Program
	if replayed {
		names = append(names, "replay")
	}
	if p.Candidate != nil {
		names = append(names, "one-leader", "candidate-remains")
	}
	for _, c := range p.Invariants {
		names = append(names, c.Name)
	}
	if !w.Graph() {
		names = append(names, "no-collision", "connected")
	}
	names = append(names, "all-halted")
	for _, c := range p.Goals {
		names = append(names, c.Name)
	}
	return names
}

// guard turns a panic in an algorithm's checks into a violation.
func (o *Observer) guard() {
	if r := recover(); r != nil {
		o.Fail("algorithm", nil, "a check, metric or Candidate function panicked: %v", r)
	}
}

func (o *Observer) recount(i int) {
	w := o.World
	if w.Program.Candidate == nil {
		return
	}
	if is := w.Program.Candidate(w.Memory(i)); is != o.candidate[i] {
		if o.candidate[i] = is; is {
			o.Candidates++
		} else {
			o.Candidates--
		}
	}
}

// check runs the checks that follow every action.
func (o *Observer) check(s *model.Step) {
	defer o.guard()
	w := o.World
	if s.Disconnected {
		o.Fail("connected", []int{s.Particle}, "particle %d disconnects the system by contracting into %v", s.Particle, w.Place(s.Particle).Head)
	}
	if len(o.Leaders) > 1 {
		o.Fail("one-leader", o.Leaders, "particles %d and %d are both leaders", o.Leaders[0], o.Leaders[1])
	}
	o.checkAround(s.Particle, s.Frame)
	if s.PassiveFrame != nil {
		o.checkAround(s.Passive, s.PassiveFrame)
	}
	if w.Program.Candidate != nil && o.Candidates == 0 && len(o.Leaders) == 0 {
		o.Fail("candidate-remains", []int{s.Particle}, "particle %d, the last candidate, has withdrawn, and there is no leader", s.Particle)
	}
}

func (o *Observer) checkAround(i int, f *action.Frame) {
	if f.MemoryChanged {
		o.recount(i)
	}
	o.claims(o.World.Program.Invariants, i)
}

func (o *Observer) claims(checks []action.Check, acted int) {
	for _, c := range checks {
		if wrong, particles := c.Holds(o.World, action.Offsets{}, acted); wrong != "" {
			o.Fail(c.Name, particles, "%s", wrong)
		}
	}
}

// Finish runs the checks for a run in which nothing more will happen.
func (o *Observer) Finish() {
	if o.Stopped() {
		return
	}
	defer o.guard()
	w := o.World
	var running []int
	for i := range w.N() {
		if !o.options.Relaxed && w.Try(i) != nil {
			o.Fail("replay", []int{i}, "the run has come to rest, but on the model particle %d can still act", i)
			return
		}
		if !w.Self(i).Halted {
			running = append(running, i)
		}
	}
	if len(running) > 0 {
		o.Fail("all-halted", running, "the run has stalled: %d of %d particles have not halted, and none can act; particle %d is in state %s",
			len(running), w.N(), running[0], w.State(running[0]))
		return
	}
	if w.Program.Candidate != nil && len(o.Leaders) == 0 {
		o.Fail("one-leader", nil, "all particles have halted, and none leads")
	}
	o.claims(w.Program.Goals, -1)
}

// Metrics measures the world as it is now.
func (o *Observer) Metrics() map[string]float64 {
	defer o.guard()
	values := map[string]float64{}
	for _, m := range o.World.Program.Metrics {
		values[m.Name] = m.Measure(o.World, action.Offsets{})
	}
	return values
}
