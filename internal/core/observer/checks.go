package observer

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Checks names the checks that a finished run has passed. replayed says whether its
// actions were compared with those of the model.
func (o *Observer) Checks(replayed bool) (names []string) {
	w, p := o.World, o.World.Program
	if replayed {
		names = append(names, "replay")
	}
	electing := o.Unmet.GetCheck() == action.Elected && p.Staged
	if p.Candidate != nil && !electing {
		names = append(names, "one-leader")
	}
	if p.Candidate != nil {
		names = append(names, "candidate-remains")
	}
	add := func(claims []action.Check) {
		for _, c := range claims {
			if c.OfElection && w.Election() != nil || !c.OfElection && !electing {
				names = append(names, c.Name)
			}
		}
	}
	add(p.Invariants)
	if !w.Graph() {
		names = append(names, "no-collision", "connected")
	}
	switch {
	case p.Ending == action.Halts && o.Crashes > 0:
		names = append(names, "all-halted-or-crashed")
	case p.Ending == action.Halts:
		names = append(names, "all-halted")
	case p.Ending == action.Rests:
		names = append(names, "at-rest")
	}
	if o.Unmet == nil {
		add(p.Goals)
	}
	return names
}

// Untested names the claims that cannot be tested in w, since it lacks the record of its election.
func Untested(w *model.World) (names []string) {
	for _, c := range slices.Concat(w.Program.Invariants, w.Program.Goals) {
		if c.OfElection && w.Election() == nil {
			names = append(names, c.Name)
		}
	}
	return names
}

// guarded runs what calls the algorithm's checks, and turns a panic into a violation.
func (o *Observer) guarded(body func()) {
	if p := o.call.Do("a check", guard.Nobody, body); p != nil {
		var who []int
		if p.Particle != guard.Nobody {
			who = []int{p.Particle}
		}
		o.Fail("algorithm", who, "%v", p)
	}
}

func (o *Observer) recount(i int) {
	w := o.World
	if w.Program.Candidate == nil {
		return
	}
	o.call.Next("Candidate", i)
	if is := w.Program.Candidate(w.Memory(i)); is != o.candidate[i] {
		if o.candidate[i] = is; is {
			o.Candidates++
		} else {
			o.Candidates--
		}
	}
}

// CheckStart tests the invariants on what Init has made, as if each particle had just acted.
func (o *Observer) CheckStart() {
	if p := o.World.Program; p.Init != nil {
		o.guarded(func() {
			always := slices.DeleteFunc(slices.Clone(p.Invariants), func(c action.Check) bool { return c.Lasting })
			for i := 0; i < o.World.N() && o.Violation == nil; i++ {
				o.claims(always, i)
			}
		})
	}
}

// noteWhatHolds comes before a step, and finds the invariants that must hold after it
// for its two particles: all, but for the lasting ones that do not hold yet.
func (o *Observer) noteWhatHolds(s *model.Step) {
	o.guarded(func() {
		o.due[0] = o.dueAt(s.Particle, o.due[0][:0])
		if s.PassiveFrame != nil {
			o.due[1] = o.dueAt(s.Passive, o.due[1][:0])
		}
	})
}

func (o *Observer) dueAt(i int, due []action.Check) []action.Check {
	for _, c := range o.World.Program.Invariants {
		if c.Lasting {
			o.call.Next(c.Function, i)
			if wrong, _ := c.Holds(o.World, action.Offsets{}, i); wrong != "" {
				continue
			}
		}
		due = append(due, c)
	}
	return due
}

// check runs the checks that follow every action.
func (o *Observer) check(s *model.Step) {
	w := o.World
	if s.Disconnected {
		o.Fail("connected", []int{s.Particle}, "particle %d disconnects the system by contracting into %v", s.Particle, w.Place(s.Particle).Head)
	}
	if len(o.Leaders) > 1 {
		o.Fail("one-leader", o.Leaders, "particles %d and %d are both leaders", o.Leaders[0], o.Leaders[1])
	}
	if w.Program.Candidate == nil && len(w.Program.Invariants) == 0 {
		return
	}
	o.guarded(func() {
		o.checkAround(s.Particle, s.Frame, o.due[0])
		if s.PassiveFrame != nil {
			o.checkAround(s.Passive, s.PassiveFrame, o.due[1])
		}
	})
	if w.Program.Candidate != nil && o.Candidates == 0 && len(o.Leaders) == 0 {
		o.Fail("candidate-remains", []int{s.Particle}, "particle %d, the last candidate, has withdrawn, and there is no leader", s.Particle)
	}
}

func (o *Observer) checkAround(i int, f *action.Frame, invariants []action.Check) {
	if f.MemoryChanged {
		o.recount(i)
	}
	o.claims(invariants, i)
}

func (o *Observer) claims(checks []action.Check, acted int) {
	if v := o.broken(checks, acted); v != nil {
		o.violated(v)
	}
}

// broken returns the first claim that does not hold, or nil.
func (o *Observer) broken(checks []action.Check, acted int) *pb.Violation {
	for k := range checks {
		c := &checks[k]
		o.call.Next(c.Function, acted)
		if wrong, particles := c.Holds(o.World, action.Offsets{}, acted); wrong != "" {
			return violation(c.Name, o.existing(*c, particles), "%s", wrong)
		}
	}
	return nil
}

// existing leaves out the numbers that a violation names, and no particle has.
func (o *Observer) existing(c action.Check, particles []int) (known []int) {
	for _, i := range particles {
		if i >= 0 && i < o.World.N() {
			known = append(known, i)
		} else {
			o.World.Program.Watch.Warn(c.Function, fmt.Sprintf("%s names particle %d, which does not exist", c.Function, i))
		}
	}
	return known
}

// draw tries the functions that name and draw particle i. A run may never need
// them, and a panic in one should not wait for the first picture.
func (o *Observer) draw(i int) {
	w, p := o.World, o.World.Program
	if p.Watch == nil {
		return
	}
	p.StateOf(w.Memory(i), false)
	p.AgentsOf(w, i)
	for port := range uint8(action.Ports) {
		if port < 6 || w.Place(i).Expanded() {
			p.TokensIn(w.Slot(i, port))
			p.ArrowOf(w.Memory(i), port, w.Slot(i, port))
		}
	}
}

// Finish runs the checks for a run in which nothing more will happen.
func (o *Observer) Finish() {
	if o.Stopped() {
		return
	}
	w := o.World
	var running, crashed []int
	for i := range w.N() {
		if !o.options.Relaxed && w.Try(i) != nil {
			why := ""
			if o.HostOf != nil {
				why = o.Suspects(i)
			}
			o.Fail("replay", []int{i}, "the run has come to rest, but on the model particle %d can still act%s", i, why)
			return
		}
		if !w.Self(i).Halted {
			running = append(running, i)
		} else if w.Self(i).Crashed {
			crashed = append(crashed, i)
		}
	}
	if len(running) > 0 && w.Program.Ending == action.Halts {
		cause := ""
		if crashed != nil {
			cause = fmt.Sprintf(" after the crash of particle %d", crashed[0])
		}
		o.Fail("all-halted", running, "the run has stalled%s: %d of %d particles have not halted, and none can act; particle %d is in state %s",
			cause, len(running), w.N(), running[0], w.State(running[0]))
		return
	}
	if w.Program.Candidate != nil && len(o.Leaders) == 0 {
		o.Fail("one-leader", nil, "no particle can act, and none leads")
	}
	o.guarded(func() { o.claims(w.Program.Goals, guard.Nobody) })
	o.checkRepeats()
	if o.endless() && o.follows && !o.Stopped() {
		o.CutOff()
	}
}

// checkRepeats fails a run in which an action has come out in two ways.
func (o *Observer) checkRepeats() {
	if v := o.World.Unrepeatable(); v != nil {
		o.violated(v)
	}
}

// Metrics measures the world as it is now.
func (o *Observer) Metrics() map[string]float64 {
	values := map[string]float64{}
	o.guarded(func() {
		for _, m := range o.World.Program.Metrics {
			o.call.Next(`the metric "`+m.Name+`"`, guard.Nobody)
			values[m.Name] = m.Measure(o.World, action.Offsets{})
		}
	})
	return values
}
