// A user's program, with an algorithm for each mistake that users make. The tests
// find a line by the comment at its end.
package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/cmd/amoebot/app"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/topology"
)

type (
	rules     = particle.Rules[uint8, uint8]
	self      = particle.Particle[uint8, uint8]
	system    = particle.System[uint8, uint8]
	violation = particle.Violation
)

func halt(p self) { p.Halt() }

func goal(name string, check func(system) *violation) []particle.Goal[uint8, uint8] {
	return []particle.Goal[uint8, uint8]{{Name: name, Check: check}}
}

// keeps returns an action that keeps a value, and halts.
func keeps(value func() uint8) func(self) {
	return func(p self) {
		*p.Memory() = value()
		p.Halt()
	}
}

var counter atomic.Uint32

// In marks every particle marks its memory and slots, and one that sees only marks leads.
// That takes one particle or two.
var marks = rules{
	Name:      "marks",
	Candidate: func(uint8) bool { return true },
	Accepts:   atMostTwo,
	Act: func(p self) {
		for port := range p.Ports() {
			if p.Theirs(port) == 2 {
				return
			}
		}
		all := *p.Memory() == 1
		for port := range p.Ports() {
			all = all && (!p.Bonded(port) || p.Theirs(port) == 1)
		}
		*p.Memory() = 1
		for port := range p.Ports() {
			p.SetMine(port, map[bool]uint8{false: 1, true: 2}[all])
		}
		if all {
			p.Lead()
		}
	},
	Goals: goal("none-marked", func(s system) *violation {
		for i := range s.N() {
			if s.Memory(i) == 1 && s.Slot(i, 0) != 0 {
				return particle.Violated([]int{i}, "particle %d is marked", i)
			}
		}
		return nil
	}),
	Metrics: []particle.Metric[uint8, uint8]{{Name: "marked", Measure: func(s system) float64 { return float64(s.Memory(0)) }}},
}

type tooMany struct{}

func (tooMany) Error() string { return "too many particles" }

func atMostTwo(s topology.Shape) error {
	if len(s) > 2 {
		return tooMany{}
	}
	return nil
}

// versioned counts to 3, in steps that depend on the version of the program.
func versioned(p self) {
	if *p.Memory()++; os.Getenv("VERSION") == "2" && *p.Memory() == 2 {
		*p.Memory()++
	}
	p.Note("counts, in version %s", os.Getenv("VERSION"))
	if *p.Memory() >= 3 {
		p.Halt()
	}
}

// newInvariants are those that version 3 adds.
func newInvariants() []particle.Invariant[uint8, uint8] {
	if os.Getenv("VERSION") != "3" {
		return nil
	}
	return []particle.Invariant[uint8, uint8]{{Name: "new", Check: func(system, int) *violation { return nil }}}
}

func walk(p self) {
	if p.Expanded() {
		p.Contract()
	} else {
		p.Expand(0)
	}
}

func main() {
	var algorithms []particle.Algorithm
	for _, r := range []rules{
		marks,
		{Name: "rand", Act: keeps(func() uint8 { return uint8(rand.Uint32()) })},
		{Name: "counter", Act: keeps(func() uint8 { return uint8(counter.Add(1)) })},
		{Name: "time", Act: keeps(func() uint8 { return uint8(uint64(time.Now().UnixNano()) * 0x9e3779b97f4a7c15 >> 56) })},
		{Name: "memory-n", Act: halt, Goals: goal("g", func(s system) *violation {
			s.Memory(s.N()) // memory-n
			return nil
		})},
		{Name: "slot-12", Act: halt, Goals: goal("g", func(s system) *violation {
			s.Slot(0, 12) // slot-12
			return nil
		})},
		{Name: "port-6", Act: func(p self) {
			p.SetMine(6, 1) // port-6
			p.Halt()
		}},
		{Name: "no-name", Act: halt, Goals: goal("", func(system) *violation { return particle.Violated([]int{-4}, "wrong") })},
		{Name: "state", Act: halt, State: func(uint8) string { panic("oops") }},                                               // state
		{Name: "look", Act: halt, Look: particle.Look[uint8, uint8]{Agents: func(uint8) []particle.Agent { panic("oops") }}},  // look
		{Name: "accepts", Act: halt, Accepts: func(topology.Shape) error { panic("oops") }},                                   // accepts
		{Name: "candidate", Act: halt, Candidate: func(uint8) bool { panic("oops") }},                                         // candidate
		{Name: "moved", Act: walk, Moved: func(particle.Self[uint8, uint8], particle.Step) { panic("oops") }, Accepts: alone}, // moved
		{Name: "invariant", Act: halt, Invariants: []particle.Invariant[uint8, uint8]{{Name: "mine", Check: func(system, int) *violation {
			return particle.Violated(nil, "%d", rand.IntN(0)) // invariant
		}}}},
		{Name: "metric", Act: halt, Metrics: []particle.Metric[uint8, uint8]{{Name: "mine", Measure: func(system) float64 { panic("oops") }}}}, // metric
		{Name: "spins", Act: func(self) {
			for { // spins
			}
		}},
		{Name: "sleeps", Act: func(self) { time.Sleep(time.Hour) }},                             // sleeps
		{Name: "slow-goal", Act: halt, Goals: goal("g", func(system) *violation { select {} })}, // slow-goal
		{Name: "slow", Act: func(p self) {
			time.Sleep(100 * time.Millisecond)
			*p.Memory()++
		}},
		{Name: "exits", Act: func(self) { runtime.Goexit() }}, // exits
		{Name: "threshold", Act: keeps(func() uint8 { return uint8(min(counter.Add(1)/11, 1)) })},
		{Name: "limit", Act: halt, Goals: goal("limit", func(system) *violation { return particle.Violated(nil, "wrong") })},
		{Name: "inner-leader", Act: halt, Accepts: leaderInside, Goals: goal("g", func(system) *violation { return particle.Violated(nil, "wrong") })},
		{Name: "walks", Act: walk, Accepts: alone},
		{Name: "versioned", Act: versioned, Invariants: newInvariants()},
		{Name: "dawdles", Accepts: alone, Act: func(p self) {
			if time.Sleep(5 * time.Millisecond); p.Coin() {
				p.Halt()
			}
		}},
	} {
		algorithms = append(algorithms, particle.Define(r))
	}
	late := rules{Name: "late-rand", Act: keeps(func() uint8 { return uint8(rand.IntN(2)) })}
	// Its particles never halt by themselves; only the broadcast halts them.
	halted := marks
	halted.Name, halted.Goals = "halted", goal("g", func(s system) *violation {
		if !s.Halted(0) {
			return particle.Violated(nil, "it has not halted")
		}
		return nil
	})
	app.Main(append(algorithms, particle.Then(election.Algorithm, particle.Define(late)), particle.Define(halted))...)
}

func alone(s topology.Shape) error {
	if len(s) > 1 {
		return tooMany{}
	}
	return nil
}

func leaderInside(s topology.Shape) error {
	for _, at := range s[1:] {
		if _, adjacent := s[0].Head.DirTo(at.Head); !adjacent {
			return errors.New("the leader must touch all")
		}
	}
	if len(s) < 3 {
		return errors.New("too few")
	}
	if _, adjacent := s[1].Head.DirTo(s[2].Head); adjacent {
		return errors.New("no triangles")
	}
	return nil
}
