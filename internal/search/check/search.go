package check

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// maxFlips is how many coins of one action are taken both ways.
const maxFlips = 12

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
	// unrepeatable is a Violation without a path: an action has come out in two ways.
	unrepeatable *pb.Violation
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
	cut      bool  // an action has flipped more than maxFlips coins
	turning  *turning
	drift    drift
	// report, if set, is told now and then how many more states have been found.
	report func(states int)
}

func (s *search) run(w *model.World, b bounds) (out outcome) {
	s.reset(w.N())
	s.world, s.observer = w, observer.New(w, observer.Options{NoRounds: true})
	s.loaded, s.changed, s.cut = s.loaded[:0], false, false
	for i := range w.N() {
		s.loaded = append(s.loaded, s.number(w.Save(nil, i)))
	}
	s.add(s.loaded, 0)
	out = s.explore(b)
	out.states = uint64(s.count())
	if v := w.Unrepeatable(); v != nil {
		return outcome{states: out.states, limit: Violation, unrepeatable: v}
	}
	if out.limit != Violation && out.limit != Time && out.limit != drifted && b.depth == 0 {
		if entry, size, loop := s.livelock(); size > 0 {
			out.limit, out.path, out.loop, out.trap = Violation, s.path(entry), loop, size
		}
	}
	if out.limit == "" && s.cut {
		out.limit = Coins
	}
	return out
}

func (s *search) explore(b bounds) (out outcome) {
	depth, layerEnd, reported := 0, 1, 0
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
		switch {
		case out.limit != "":
		case v%256 == 0 && b.over():
			return outcome{limit: Time}
		case s.drift.far:
			return outcome{limit: drifted}
		case uint64(s.count()) > b.states:
			return outcome{limit: States}
		case s.bytes() > b.bytes || len(s.edges) > math.MaxInt32:
			return outcome{limit: Memory}
		}
		if ends := s.expand(uint32(v)); ends && !s.endsWell() {
			return outcome{limit: Violation, path: s.path(s.at)}
		}
		if s.turning != nil && (s.failed != nil || s.turning.unsure) {
			return outcome{limit: Violation}
		}
		if s.failed != nil && out.limit == "" && depth+1 != b.depth {
			out = outcome{limit: Violation, path: append(s.path(s.at), *s.failed)}
		}
	}
	return out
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
	s.observer.Resync()
	s.changed = false
}

// activate adds an edge for each outcome of particle i's coins, and reports
// whether it has anything to do.
func (s *search) activate(i int) bool {
	flags := uint8(opens)
	for coins := uint16(0); ; flags = 0 {
		s.restore()
		f := s.world.TryCoins(i, uint64(coins))
		if f == nil { // so it has flipped no coin
			return false
		}
		flips := int(f.Flips)
		if flips > maxFlips {
			flips, flags, s.cut = maxFlips, flags|leaves, true
		}
		if s.turning != nil && f.Move.Handover() {
			s.turning.unsure = true // the partner's rotation would have to be chosen before the coins
		}
		s.commit(s.world.Prepare(i), edge{coins: coins, particle: uint8(i), flags: flags})
		// The next outcome: the last tails becomes heads, and what followed it is forgotten.
		for flips > 0 && coins>>(flips-1)&1 != 0 {
			flips--
		}
		if flips == 0 {
			return true
		}
		coins = coins&(1<<flips-1) | 1<<(flips-1)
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
		e.to = s.add(state, s.at)
		s.edges = append(s.edges, e)
	} else if s.failed == nil {
		s.failed = new(e)
	}
}

// witness plays a violation from its start. If it does not come again, there is no witness.
func (out outcome) witness(start *model.World) (*witness.Witness, *pb.Violation) {
	var steps []witness.Step
	for _, e := range slices.Concat(out.path, out.loop) {
		steps = append(steps, witness.Step{Particle: int(e.particle), Coins: uint64(e.coins)})
	}
	w := witness.Play(start, steps, 0)
	if out.trap > 0 && w.Violation == nil && len(w.Events) == len(steps) {
		w.Loop, w.Violation = len(out.loop), &pb.Violation{Check: Livelock, Message: fmt.Sprintf(
			"after action %d a fair scheduler can keep the run among the same %d states for ever, however the coins fall", len(out.path), out.trap)}
		for _, e := range out.loop {
			w.Violation.Particles = append(w.Violation.Particles, int32(e.particle))
		}
		slices.Sort(w.Violation.Particles)
		w.Violation.Particles = slices.Compact(w.Violation.Particles)
	}
	switch {
	case w.Violation == nil:
		return nil, &pb.Violation{Check: action.Repeatable, Message: "some actions fail a check, and the same actions again do not, but " + action.Impure}
	case w.Violation.Check == action.Repeatable:
		return nil, w.Violation
	}
	return w, w.Violation
}

// Shortest searches at most so many states from the start of w, and returns the
// shortest failure of any kind among them, or nil.
func Shortest(ctx context.Context, w *witness.Witness, states uint64) *witness.Witness {
	if w.N() > MaxN {
		return nil
	}
	start := func(p *action.Program) *model.World { return (&witness.Witness{Program: p, Start: w.Start}).World() }
	out := new(search).runFrom(w.Program, start, bounds{states: states, bytes: 256 << 20, over: ended(ctx)})
	if out.limit != Violation || out.unrepeatable != nil {
		return nil
	}
	found, _ := out.witness(w.World()) // nil is the answer then, too
	return found
}
