package check

import (
	"encoding/binary"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// An action is a function of its view and its coins, and the same view comes up in many
// states. So an action without a movement is run in the world once for each view (and
// there twice, to see that it repeats), and after that only looked up. The memo changes
// no state and no edge, and whatever it does not know for sure is left to the world:
//
//   - A view is the particle's rotation, its snapshot and the face of every other. With the
//     objects, which are the same in a whole case, that is all that an action.Frame holds.
//   - Such an action changes only the particle's snapshot, its neighbours' faces and the
//     totals. A patch says what one such change has made of one part.
//   - A check that has read only the particle's own new state gives the same verdict wherever
//     that is the same. Any other is asked again, in the state to which the action leads,
//     and a lasting one before that in the state from which it starts.
//   - Likewise the leaders and candidates are counted again, unless the action makes no new
//     leader, and either a candidate is known to remain, or none withdraws and an earlier
//     action has passed that check.
type memo struct {
	views   tuples // a view, and then the first of its effects, their end, and 1 if it may be idle
	patches tuples // a part and a change, and then the changed part
	effects []effect
	changes []change

	view, next []uint32
	// room is how many bytes it may take. Once it is full it learns no more.
	room uint64
}

// effect is a result, in terms that hold in every state with its view.
type effect struct {
	result
	changeCount      uint8
	own, firstChange uint32
}

// change is the new face of a neighbour or, for the totals, the amounts added to them.
type change struct{ index, number uint32 }

// anyRotation stands in a view for the rotation of a particle that is turning.
const anyRotation = 6

func (m *memo) bytes() uint64 {
	return m.views.bytes() + m.patches.bytes() + bytesOf(m.effects) + bytesOf(m.changes)
}

// look sets the memo's view to particle i's.
func (s *search) look(state []uint32, i int) {
	view := s.memo.view[:s.n+1]
	for j, k := range state[:s.n] {
		if view[j] = k; j != i {
			view[j] = s.face(state, j, i)
		}
	}
	view[s.n] = uint32(i)<<3 | uint32(s.rotations[i])
}

// recall adds the edges of the view that look has just set. If it does not know them all, or
// one breaks a check, it adds none.
func (s *search) recall(state []uint32, i int) (idle, known bool) {
	m := &s.memo
	entry := m.views.get(m.view)
	if entry == nil {
		return false, false
	}
	effects := m.effects[entry[0]:entry[1]]
	m.next = m.next[:0]
	for _, e := range effects {
		m.next = append(m.next, state...)
		next := m.next[len(m.next)-len(state):]
		next[i] = e.own
		for _, c := range m.changes[e.firstChange:][:e.changeCount] {
			patched := m.patches.get([]uint32{state[c.index], c.number})
			if patched == nil {
				return false, false
			}
			next[c.index] = patched[0]
		}
	}
	if !s.passAgain(state, i, effects) {
		return false, false
	}
	for k, e := range effects {
		s.follow(e.label, m.next[k*len(state):][:len(state)])
	}
	return entry[2] != 0, true
}

// passAgain asks those checks whose verdict on particle i's effects may depend on more than its view.
func (s *search) passAgain(state []uint32, i int, effects []effect) bool {
	var due []action.Check
	if slices.ContainsFunc(effects, func(e effect) bool { return !e.local }) {
		if s.observer.Lasting() {
			s.load(state)
		}
		if due = s.observer.Due(i); s.observer.Lasting() && s.observer.Violation != nil {
			return false
		}
	}
	for k, e := range effects {
		next := s.memo.next[k*len(state):][:len(state)]
		if e.leads || !e.local && len(due) > 0 || (e.candidates < 0 || int(s.at) < s.roots) && !s.keepsCandidate(next) {
			if s.load(next); !s.observer.WouldPass(i, due) {
				return false
			}
		}
	}
	return true
}

func (s *search) keepsCandidate(state []uint32) bool {
	return s.program.Candidate == nil || slices.ContainsFunc(state[:s.n], func(k uint32) bool { return s.parts.candidate[k] })
}

// learn remembers what particle i has done with the view that look has set.
func (s *search) learn(a *activation, state []uint32, i int) {
	m := &s.memo
	if a.moves || a.failed != nil || m.bytes() > m.room {
		return
	}
	isNew, first := m.views.get(m.view) == nil, len(m.effects)
	for k, r := range a.results {
		next := a.state(k)
		e := effect{result: r, own: next[i], firstChange: uint32(len(m.changes))}
		for j := range next {
			if j == i || next[j] == state[j] {
				continue
			}
			c := change{uint32(j), s.changeOf(state, next, j, i)}
			if m.patches.add([]uint32{state[j], c.number, next[j]}); isNew {
				m.changes, e.changeCount = append(m.changes, c), e.changeCount+1
			}
		}
		if isNew {
			m.effects = append(m.effects, e)
		}
	}
	entry := append(m.view[:s.n+1], uint32(first), uint32(len(m.effects)), 0)
	if a.idle {
		entry[len(entry)-1] = 1
	}
	m.views.add(entry)
}

// changeOf returns a number for what particle i has done to part j.
func (s *search) changeOf(before, after []uint32, j, i int) uint32 {
	if j < s.n {
		return s.face(after, j, i)
	}
	var amounts []byte
	totals := s.totalsIn(before, nil)
	for k, total := range s.totalsIn(after, nil) {
		amounts = binary.AppendVarint(amounts, total-totals[k])
	}
	number, _ := s.parts.faces.number(amounts)
	return number
}
