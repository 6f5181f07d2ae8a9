package particle

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/topology"
)

// Invariant is a claim that the observer checks after each action, once for
// each particle that took part in it. To keep long runs fast, it should look
// only near that particle.
type Invariant[M, S comparable] struct {
	Name  string
	Check func(s System[M, S], acted int) *Violation
}

// Goal is a claim that the observer checks at the [Ending] of a run.
type Goal[M, S comparable] struct {
	Name  string
	Check func(s System[M, S]) *Violation
}

// Metric is a number that the observer measures at the end of a run, and on request
// as it goes.
type Metric[M, S comparable] struct {
	Name    string
	Measure func(s System[M, S]) float64
}

// Violation says why a claim is false. A check returns nil if it holds.
type Violation struct {
	message   string
	particles []int
}

// Violated returns a violation that concerns the given particles.
func Violated(particles []int, format string, args ...any) *Violation {
	return &Violation{fmt.Sprintf(format, args...), particles}
}

func (v *Violation) unpack() (string, []int) {
	switch {
	case v == nil:
		return "", nil
	case v.message == "":
		return "the claim is false", v.particles
	}
	return v.message, v.particles
}

// System is the observer's view of all particles, numbered from 0. Only checks
// and metrics receive one; an action never does. Those of an election see each
// particle as it was when the leader's broadcast reached it.
//
// To ask for a particle or a port that does not exist fails the run.
type System[M, S comparable] struct {
	s  action.System
	at action.Offsets
}

// N returns the number of particles.
func (s System[M, S]) N() int { return s.s.N() }

// has ends a check that asks for a particle or a port that does not exist.
func (s System[M, S]) has(method string, i int, port Port) {
	if i < 0 || i >= s.N() {
		panic(guard.Mistake(fmt.Sprintf("System.%s asks for particle %d, but they are numbered 0 to %d", method, i, s.N()-1)))
	}
	if port >= action.Ports {
		panic(guard.Mistake(fmt.Sprintf("System.%s asks for port %d, but they are numbered 0 to %d", method, port, action.Ports-1)))
	}
}

func (s System[M, S]) needsGeometry(method string) {
	if s.Start() == nil {
		s.s.Warn("a graph has no geometry, so the answer of System." + method + " means nothing")
	}
}

// Start returns the shape that the run began with, or nil on a graph. Do not change it.
func (s System[M, S]) Start() topology.Shape { return s.s.Start() }

// Place returns where particle i is.
func (s System[M, S]) Place(i int) topology.Place {
	s.has("Place", i, 0)
	s.needsGeometry("Place")
	return s.s.Place(i)
}

// Direction returns the lattice direction of one of particle i's ports.
func (s System[M, S]) Direction(i int, port Port) topology.Dir {
	s.has("Direction", i, port)
	s.needsGeometry("Direction")
	return s.s.Direction(i, uint8(port))
}

// Leader reports whether particle i leads.
func (s System[M, S]) Leader(i int) bool {
	s.has("Leader", i, 0)
	return s.s.Self(i).Leader
}

// Halted reports whether particle i has halted.
func (s System[M, S]) Halted(i int) bool {
	s.has("Halted", i, 0)
	return s.s.Halted(i)
}

// Crashed reports whether the adversary has stopped particle i for good.
func (s System[M, S]) Crashed(i int) bool {
	s.has("Crashed", i, 0)
	return s.s.Self(i).Crashed
}

// Count returns the total of one of [Rules].Counts.
func (s System[M, S]) Count(name string) int64 { return s.s.Count(name) }

// Near says what is on the node at an offset from particle i's head: Empty, Object,
// or the Contracted, Head or Tail of particle j, which is otherwise -1. Unlike
// Place, it leaves check free to take shifted states for one.
func (s System[M, S]) Near(i int, offset topology.Node) (j int, what Shape) {
	s.has("Near", i, 0)
	s.needsGeometry("Near")
	j, shape := s.s.Near(i, offset)
	return j, Shape(shape)
}

// Memory returns particle i's local memory.
func (s System[M, S]) Memory(i int) M {
	s.has("Memory", i, 0)
	return action.Decode[M](s.s.Memory(i), s.at.Memory)
}

// Slot returns particle i's own slot on port.
func (s System[M, S]) Slot(i int, port Port) S {
	s.has("Slot", i, port)
	return action.Decode[S](s.s.Slot(i, uint8(port)), s.at.Slot)
}

// Neighbour returns the particle beyond one of particle i's ports, and its port of that bond.
func (s System[M, S]) Neighbour(i int, port Port) (j int, facing Port, bonded bool) {
	s.has("Neighbour", i, port)
	j, p, bonded := s.s.Neighbour(i, uint8(port))
	return j, Port(p), bonded
}

// reserved are the names of failures that the commands treat in ways of their own.
var reserved = []string{"limit", "replay", "causality", "complete", "as-recorded", "livelock", "refused", action.Repeatable}

// newCheck names a claim. One without a name gets its number, since no name means no failure in a table.
func newCheck(kind string, number int, name string, holds func(action.System, action.Offsets, int) (string, []int)) action.Check {
	name = cmp.Or(name, fmt.Sprintf("%s-%d", kind, number+1))
	if slices.Contains(reserved, name) {
		name = kind + "-" + name
	}
	return action.Check{Name: name, Function: fmt.Sprintf("the %s %q", kind, name), Holds: holds}
}

func (r Rules[M, S]) eraseChecks(p *action.Program) {
	for k, c := range slices.Concat(r.Invariants, r.Lasting) {
		p.Invariants = append(p.Invariants, newCheck("invariant", k, c.Name, func(s action.System, at action.Offsets, acted int) (string, []int) {
			return c.Check(System[M, S]{s, at}, acted).unpack()
		}))
		p.Invariants[k].Lasting = k >= len(r.Invariants)
	}
	for k, c := range r.Goals {
		p.Goals = append(p.Goals, newCheck("goal", k, c.Name, func(s action.System, at action.Offsets, _ int) (string, []int) {
			return c.Check(System[M, S]{s, at}).unpack()
		}))
	}
	for _, m := range r.Metrics {
		p.Metrics = append(p.Metrics, action.Metric{Name: m.Name,
			Measure: func(s action.System, at action.Offsets) float64 { return m.Measure(System[M, S]{s, at}) }})
	}
}
