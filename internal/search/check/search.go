package check

import (
	"bytes"
	"context"
	"math"
	"math/bits"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// maxFlips is how many coins of one action are taken both ways.
const maxFlips = 12

// maxOutcomes is how many ways for one action's coins and draws to fall are taken.
const maxOutcomes = math.MaxUint16

// Limit names what has kept a search from being complete.
type Limit string

// The limits.
const (
	States    Limit = "states"
	Memory    Limit = "memory"
	Time      Limit = "time"
	Coins     Limit = "coins"
	Violation Limit = "violation"
)

// Livelock is the name of the check that no fair scheduler can prevent the end.
const Livelock = "livelock"

// bounds limit one search.
type bounds struct {
	states, bytes uint64
	// depth, if not 0, asks only for a violation after fewer actions.
	depth int
	// over reports whether the time is up.
	over func() bool
}

func ended(ctx context.Context) func() bool { return func() bool { return ctx.Err() != nil } }

// outcome is the result of the search from one start.
type outcome struct {
	states uint64
	limit  Limit // "" if every state was seen, and all was well
	// With a Violation, path leads to it. For a livelock, loop follows, within a trap of so many states.
	path, loop []edge
	trap       int
	// root is the start of path, if Init has made it.
	root *root
	// bare is a Violation without a path: an action has come out in two ways, or Init has failed.
	bare *pb.Violation
	// partly names the claims that read a count, whose totals the search has not told apart.
	partly []string
}

// search is a breadth-first search from one start. The observer judges every
// action, so the checks are those of any run.
type search struct {
	graph
	world    *model.World
	observer *observer.Observer
	at       uint32   // the state being expanded
	loaded   []uint32 // the state that the world is in
	changed  bool     // that may be another than at
	buffer   []byte
	failed   *edge // an action from at that breaks a check
	cut      bool  // an action has had too many outcomes
	outcomes action.Outcomes
	// initialises means that the world has yet to run Init.
	initialises bool
	// met says of each expanded state whether the goals of an endless algorithm hold in it.
	met     []bool
	turning *turning
	drift   drift
	// report, if set, is told now and then how many more states have been found.
	report func(states int)
}

func (s *search) run(w *model.World, b bounds) (out outcome) {
	s.reset(w.N(), len(w.Counts))
	s.world, s.observer = w, observer.New(w, observer.Options{NoRounds: true})
	s.loaded, s.changed, s.cut, s.met, s.outcomes.MaxFlips = s.loaded[:0], false, false, s.met[:0], maxFlips
	if out = s.addRoots(b); out.limit == "" {
		out = s.explore(b)
	}
	out.states = uint64(s.count())
	if v := w.Unrepeatable(); v != nil {
		return outcome{states: out.states, limit: Violation, bare: v}
	}
	if out.limit != Violation && out.limit != Time && out.limit != drifted && b.depth == 0 && s.mustArrive() {
		if entry, size, loop := s.livelock(); size > 0 {
			out.limit, out.path, out.loop, out.trap = Violation, s.path(entry), loop, size
			out.root = s.rootOf(entry)
		}
	}
	if out.limit == "" && s.cut {
		out.limit = Coins
	}
	if out.limit == "" && s.turning == nil && s.losesGoals() {
		w.Program.Watch.Warn("goals", "the goals are always reached, but can be lost again")
	}
	return out
}

func (s *search) explore(b bounds) (out outcome) {
	roots := s.count()
	depth, layerEnd, reported := 0, roots, 0
	for v := 0; v < s.count(); v++ {
		// After a failed action the layer is finished, since a stall in it is one action shorter.
		if v == layerEnd {
			if depth, layerEnd = depth+1, s.count(); out.limit != "" || depth == b.depth {
				break
			}
		}
		if v%1024 == 1023 && s.report != nil {
			s.report(s.count() - reported)
			reported = s.count()
		}
		if limit := s.exceeds(b); limit != "" && out.limit == "" {
			return outcome{limit: limit}
		}
		if ends := s.expand(uint32(v)); v < roots && !s.startsWell() || ends && !s.endsWell() || !s.testGoals() {
			return outcome{limit: Violation, path: s.path(s.at), root: s.rootOf(s.at)}
		}
		if s.turning != nil && (s.failed != nil || s.turning.unsure) {
			return outcome{limit: Violation}
		}
		if s.failed != nil && out.limit == "" && depth+1 != b.depth {
			out = outcome{limit: Violation, path: append(s.path(s.at), *s.failed), root: s.rootOf(s.at)}
		}
	}
	return out
}

// exceeds returns the limit that the search has reached, if any.
func (s *search) exceeds(b bounds) Limit {
	switch {
	case b.over():
		return Time
	case s.drift.far:
		return drifted
	case uint64(s.count()) > b.states:
		return States
	case s.bytes() > b.bytes || len(s.edges) > math.MaxInt32:
		return Memory
	}
	return ""
}

// expand adds the edges of state v, and reports whether a run can end there.
func (s *search) expand(v uint32) (ends bool) {
	s.at, s.changed, s.failed = v, true, nil
	var idle uint32
	for i := range s.n {
		if s.turning != nil && s.activateTurning(i) || s.turning == nil && !s.activate(i) {
			idle |= 1 << i
		}
	}
	s.ends, s.idle = append(s.ends, uint32(len(s.edges))), append(s.idle, idle)
	return idle == 1<<s.n-1
}

func (s *search) startsWell() bool {
	s.restore()
	s.observer.CheckStart()
	if s.world.Program.Ending == action.Endless { // it has no end at which to try them
		s.observer.Metrics()
	}
	return s.observer.Violation == nil
}

func (s *search) endsWell() bool {
	s.restore()
	s.observer.Finish()
	s.observer.Metrics() // one that panics fails every run that ends here
	return s.observer.Violation == nil && (s.turning == nil || !s.turning.unsure)
}

// restore puts the world into the state being expanded.
func (s *search) restore() {
	if !s.changed {
		return
	}
	moved := false
	for i, k := range s.state(s.at) {
		if s.loaded[i] != k {
			s.loaded[i], moved = k, s.world.Load(i, s.snapshots[k]) || moved
		}
	}
	if moved {
		s.world.Rebond()
	}
	copy(s.world.Counts, s.totalsOf(s.at))
	s.observer.Resync()
	s.changed = false
}

// activate adds an edge for each outcome of particle i's coins and draws, and reports
// whether it has anything to do.
func (s *search) activate(i int) bool {
	s.outcomes.Reset()
	for e := (edge{particle: uint8(i), flags: opens}); ; e.outcome, e.flags = e.outcome+1, 0 {
		s.restore()
		f := s.world.TryWith(i, s.outcomes.Luck())
		if f == nil { // so it is not random
			return false
		}
		more := s.outcomes.Next(f)
		if s.outcomes.Cut || more && e.outcome == maxOutcomes {
			e.flags, s.cut = e.flags|leaves, true
		}
		if s.turning != nil && f.Move.Handover() {
			s.turning.unsure = true // the partner's rotation would have to be chosen before the coins
		}
		s.commit(s.world.Prepare(i), e)
		if !more || e.outcome == maxOutcomes {
			return true
		}
	}
}

// commit takes the step, and adds e as the edge to where it leads.
func (s *search) commit(step *model.Step, e edge) {
	// These are all whose snapshots may change. The step's Touched would leave out halted neighbours.
	written := uint32(1) << step.Particle
	if step.PassiveFrame != nil {
		written |= 1 << step.Passive
	}
	for facing := step.Frame.Written >> action.Ports; facing != 0; facing &= facing - 1 {
		j, _, _ := s.world.Neighbour(step.Particle, uint8(bits.TrailingZeros32(facing)))
		written |= 1 << j
	}
	moves := step.Work() > 0
	s.observer.Commit(step, 0)
	for s.changed = true; written != 0; written &= written - 1 {
		i := bits.TrailingZeros32(written)
		if s.buffer = s.world.Save(s.buffer[:0], i); !bytes.Equal(s.buffer, s.snapshots[s.loaded[i]]) {
			s.loaded[i] = s.number(s.buffer)
		}
	}
	if s.observer.Violation == nil {
		state := s.loaded
		if moves {
			state = s.afterMovement()
		}
		e.to = s.add(state, s.world.Counts, s.at)
		s.edges = append(s.edges, e)
	} else if s.failed == nil {
		s.failed = new(e)
	}
}
