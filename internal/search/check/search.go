package check

import (
	"context"
	"math"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/topology"
)

// bounds limit a search.
type bounds struct {
	states, bytes uint64
	// depth, if not 0, asks only for a violation after fewer actions.
	depth int
	// over reports whether the time is up.
	over func() bool
}

func ended(ctx context.Context) func() bool { return func() bool { return ctx.Err() != nil } }

// maker returns a new world in a start, which runs the given program.
type maker func(*action.Program) *model.World

// batch is about how many states are stored at a time.
const batch = 64

// search searches one start breadth first, under one choice of rotations after another.
type search struct {
	// These hold for the start.
	program  *action.Program // spied
	fairness Fairness
	// initialises means that its worlds have yet to run Init.
	initialises bool
	parts       parts
	memo        memo
	twins       twins
	// report, if set, is told now and then how many more states have been found.
	report func(states int)
	peak   uint64 // of bytes

	// These say what kind of search the next one is.
	turning, withTotals bool
	drift               drift

	// These are of one search.
	graph
	world     *model.World
	observer  *observer.Observer
	rotations []topology.Dir
	loaded    []uint32 // the state that the world is in
	stale     bool     // the observer has yet to judge that afresh
	at        uint32   // the state being expanded
	failed    *Step    // an action from at that breaks a check
	cut       bool     // an action has had too many outcomes
	unsure    bool     // the argument for turning does not hold
	counting  []string // the claims that have read a count
	// met says of each expanded state whether the goals of an endless algorithm hold in it.
	met []bool
	// due means that it is time to look at the limits.
	due bool

	// These are of one action.
	activation     activation
	outcomes       action.Outcomes
	mover, passive outcomes
	spies          spies
	read           reading
	buffer         []byte
}

// newSearch returns one for a start of n particles, without twins.
func newSearch(p *action.Program, n int, fairness Fairness) *search {
	s := &search{fairness: fairness, twins: twins{ended: true}, outcomes: action.Outcomes{MaxFlips: maxFlips}}
	s.program, s.n, s.parts.placeNumbers = s.spied(p), n, map[topology.Place]uint32{}
	s.memo.views.reset(n+1, n+4)
	s.memo.patches.reset(2, 3)
	s.memo.view = make([]uint32, n+1, n+4)
	return s
}

func (s *search) bytes() uint64 {
	return s.graph.bytes() + bytesOf(s.met) + s.parts.bytes() + s.memo.bytes() + s.twins.size
}

// begin takes over a world in its start.
func (s *search) begin(w *model.World, b bounds) {
	s.world, s.observer = w, observer.New(w, observer.Options{NoRounds: true})
	s.loaded, s.rotations, s.met = s.loaded[:0], s.rotations[:0], s.met[:0]
	s.stale, s.due, s.cut, s.unsure, s.memo.room = true, true, false, false, b.bytes/4
	for i := range s.n {
		s.loaded, s.rotations = append(s.loaded, s.save(i)), append(s.rotations, w.Direction(i, 0))
		if s.turning {
			s.rotations[i] = anyRotation
		}
	}
	if len(w.Counts) > 0 {
		s.loaded = append(s.loaded, s.saveTotals(w.Counts))
	}
	key := s.n
	if s.withTotals {
		key = len(s.loaded)
	}
	s.reset(s.n, key, len(s.loaded))
	s.beginTwins()
}

func (s *search) run(w *model.World, b bounds) Outcome {
	s.begin(w, b)
	out := s.addRoots(b)
	if s.roots = s.count(); out.Limit == "" {
		out = s.explore(b)
	}
	s.flush()
	s.peak = max(s.peak, s.bytes())
	if v := w.Unrepeatable(); v != nil {
		out = failing(&Failure{Bare: v})
	}
	if out.Limit != Violation && out.Limit != Time && out.Limit != drifted && b.depth == 0 && s.mustArrive() {
		if t := s.livelock(s.fairness); t != nil {
			out = s.failure(t.entry)
			out.Failure.Trap, out.Failure.Neglected = t.size, t.neglected
			for _, k := range t.loop {
				out.Failure.Loop = append(out.Failure.Loop, s.step(k))
			}
		}
	}
	if out.Limit == "" && s.cut {
		out.Limit = Coins
	}
	out.States = uint64(s.count())
	out.LosesGoals = out.Limit == "" && !s.turning && b.depth == 0 && s.losesGoals()
	return out
}

func (s *search) explore(b bounds) (out Outcome) {
	depth, layerEnd, reported := 0, s.roots, 0
	for v := 0; ; v++ {
		if v == layerEnd || len(s.pending) >= batch*len(s.loaded) {
			s.flush()
			s.due = true
		}
		// After a failed action the layer is finished, since a stall in it is one action shorter.
		if v == layerEnd {
			if depth, layerEnd = depth+1, s.count(); v == layerEnd || out.Limit != "" || depth == b.depth {
				return out
			}
		}
		if v%4096 == 4095 && s.report != nil {
			s.report(s.count() - reported)
			reported, s.due = s.count(), true
		}
		if s.due && out.Limit == "" {
			if limit := s.exceeds(b); limit != "" {
				return Outcome{Limit: limit}
			}
		}
		if ends := s.expand(uint32(v)); v < s.roots && !s.startsWell() || ends && !s.endsWell() || !s.testGoals() {
			return s.failure(s.at)
		}
		if s.turning && (s.failed != nil || s.unsure) {
			return failing(new(Failure))
		}
		if s.failed != nil && out.Limit == "" && depth+1 != b.depth {
			out = s.failure(s.at)
			out.Failure.Path = append(out.Failure.Path, *s.failed)
		}
	}
}

// failure returns one with a shortest way to state v.
func (s *search) failure(v uint32) Outcome {
	root, path := s.path(v)
	return failing(&Failure{Root: s.root(root), Path: path})
}

// exceeds returns the limit that the search has reached, if any.
func (s *search) exceeds(b bounds) Limit {
	switch s.due = false; {
	case b.over():
		return Time
	case s.drift.far:
		return drifted
	case uint64(s.count()) > b.states:
		return States
	case s.bytes() > b.bytes || max(s.count(), s.edges.count/2) > math.MaxInt32/4*3: // numbers have 32 bits
		return Memory
	}
	return ""
}

// expand adds the edges of state v, and reports whether a run can end there.
func (s *search) expand(v uint32) (ends bool) {
	s.at, s.failed, ends = v, nil, true
	state := s.state(v)
	for i := range s.n {
		before := s.edges.count
		s.look(state, i)
		idle, known := s.recall(state, i)
		if !known {
			idle = s.act(state, i)
		}
		if ends = ends && idle; idle && s.edges.count > before {
			s.link(label(i)|opens|leaves|rests, state)
		}
	}
	s.ends.push(uint32(s.edges.count))
	return ends
}

// act is recall for a view that takes the world.
func (s *search) act(state []uint32, i int) (idle bool) {
	a := &s.activation
	if a.reset(); s.turning {
		s.activateTurning(a, state, i)
	} else {
		s.activate(a, state, i)
	}
	if s.due = true; s.failed == nil {
		s.failed = a.failed
	}
	for k, r := range a.results {
		s.follow(r.label, a.state(k))
	}
	if a.failed != nil || s.memo.views.get(s.memo.view) == nil {
		s.compareTwins(a, state, i)
	}
	s.learn(a, state, i)
	return a.idle
}

// follow adds the edge of a result.
func (s *search) follow(l label, to []uint32) {
	s.cut = s.cut || l.is(leaves)
	s.link(l, to)
}

func (s *search) startsWell() bool {
	p := s.program
	measures := p.Ending == action.Endless && len(p.Metrics) > 0 // it has no end at which to try them
	if len(p.Invariants) == 0 && p.Candidate == nil && !measures {
		return true
	}
	s.load(s.state(s.at))
	if s.observer.CheckStart(); measures {
		s.observer.Metrics()
	}
	return s.observer.Violation == nil
}

func (s *search) endsWell() bool {
	s.load(s.state(s.at))
	s.observer.Finish()
	s.observer.Metrics() // one that panics fails every run that ends here
	return s.observer.Violation == nil && !s.unsure
}
