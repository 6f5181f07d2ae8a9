package actor_test

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	maxParticles = 4
	maxInFlight  = 24
)

// state is the whole system. Two states are merged only if they are equal.
type state struct {
	actors      [maxParticles]part
	due         [maxParticles]bool // the actor is owed a step
	coordinator part
	replay      id
	inFlight    mail // sorted by lane, and oldest first within one
}

// mail is a list of letters that can be part of a map's key.
type mail struct {
	length uint16
	store  [maxInFlight]part
}

func (m *mail) all() []part { return m.store[:m.length] }

func (m *mail) insert(k int, l part) {
	if m.length == maxInFlight {
		panic(errTooLarge)
	}
	m.length++
	copy(m.store[k+1:m.length], m.store[k:])
	m.store[k] = l
}

func (m *mail) remove(k int) { m.length = uint16(len(slices.Delete(m.all(), k, k+1))) }

// move is one choice of an engine: a receiver takes some letters, and perhaps steps.
type move struct {
	receiver int32
	taken    mail
	stepped  bool
	atOnce   uint16
	heard    ranks // what the actor held when it stepped
	to       state // its ranks are still those of the state before, and fresh
}

// rules says which moves a state allows.
type rules struct {
	*replays
	midway []state // those that the present actor has been through since its move began
}

func (r *rules) first() (s state) {
	config := &actor.Config{Program: r.start.Program}
	for i := range r.start.N() {
		s.actors[i], s.due[i] = r.addActor(actor.New(config, r.start.Spawn(i))), true
	}
	return s
}

// moves passes each move from s to visit, which must not keep it.
func (r *rules) moves(s *state, visit func(*move)) {
	for k, l := range s.inFlight.all() {
		if r.mayArrive(s, k, pb.Coordinator) {
			m := move{receiver: pb.Coordinator, to: *s}
			m.take(k)
			r.apply(&m.to, &m.to.coordinator, call{verb: coordinates, letter: l})
			visit(&m)
		}
	}
	for i := range int32(r.start.N()) {
		r.midway = r.midway[:0]
		r.carryOn(&move{receiver: i, to: *s}, visit)
	}
}

// carryOn finds every way to finish an actor's move.
//
// A move goes on while the actor takes letters and puts nothing out. Nobody else can
// tell when it took those, and they cannot be taken from it. So any run equals one in
// which it took them just before its next step or output, and nothing is lost by
// letting nobody else move in between.
func (r *rules) carryOn(begun *move, visit func(*move)) {
	i := begun.receiver
	for atOnce, waits := uint16(0), begun.to.due[i]; waits; atOnce++ {
		m := *begun
		m.stepped, m.atOnce, m.heard = true, atOnce, m.to.actors[i].ranks
		did := r.apply(&m.to, &m.to.actors[i], call{verb: steps, atOnce: atOnce})
		m.to.due[i], waits = did.more, did.waits
		visit(&m)
	}
	for k, l := range begun.to.inFlight.all() {
		if !r.mayArrive(&begun.to, k, i) {
			continue
		}
		m := *begun
		m.take(k)
		m.to.due[i] = true
		did := r.apply(&m.to, &m.to.actors[i], call{verb: receives, letter: l})
		if len(did.sent)+len(did.logged) > 0 {
			visit(&m)
		} else if !slices.Contains(r.midway, m.to) {
			r.midway = append(r.midway, m.to)
			r.carryOn(&m, visit)
		}
	}
}

func (m *move) take(k int) {
	m.taken.insert(int(m.taken.length), m.to.inFlight.store[k])
	m.to.inFlight.remove(k)
}

func (r *rules) lane(l part) int { return r.letters.values[l.id].lane }

// mayArrive reports whether letter k is for receiver, and the first of its lane.
func (r *rules) mayArrive(s *state, k int, receiver int32) bool {
	all := s.inFlight.all()
	return r.letters.values[all[k].id].to == receiver && (k == 0 || r.lane(all[k-1]) != r.lane(all[k]))
}

// apply makes a call to callee, which is a part of s.
func (r *rules) apply(s *state, callee *part, c call) *reaction {
	// The callee sees no priority but these, so the call is the same wherever the others lie.
	seen := callee.ranks | c.letter.ranks
	c.callee, c.letter.ranks = part{callee.id, callee.ranks.among(seen)}, c.letter.ranks.among(seen)
	did := r.react(c)
	*callee = part{did.callee.id, did.callee.ranks.outOf(seen)}
	for _, l := range did.sent {
		r.post(s, part{l.id, l.ranks.outOf(seen)})
	}
	for _, e := range did.logged {
		s.replay = r.take(s.replay, e)
	}
	return did
}

func (r *rules) post(s *state, l part) {
	k := int(s.inFlight.length)
	for k > 0 && r.lane(s.inFlight.store[k-1]) > r.lane(l) {
		k--
	}
	s.inFlight.insert(k, l)
}

// results appends the states that m may lead to: one for each place of its fresh priority.
func (m *move) results(states []state) []state {
	var live ranks
	s := m.to
	s.mapRanks(func(r ranks) ranks {
		live |= r
		return r
	})
	s.mapRanks(func(r ranks) ranks { return r.among(live) })
	if live&fresh == 0 {
		return append(states, s)
	}
	last := live.among(live).end()
	if 1<<last == fresh {
		panic(errTooLarge)
	}
	older := live & (1<<m.heard.end() - 1)
	for place := older.among(live).end(); place <= last; place++ {
		states = append(states, s)
		states[len(states)-1].mapRanks(func(r ranks) ranks { return r.placing(place) })
	}
	return states
}

func (s *state) mapRanks(f func(ranks) ranks) {
	for i := range s.actors {
		s.actors[i].ranks = f(s.actors[i].ranks)
	}
	for k, l := range s.inFlight.all() {
		s.inFlight.store[k].ranks = f(l.ranks)
	}
}
