package check

import (
	"encoding/binary"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

// names gives each string of bytes a small number.
type names struct {
	numbers map[string]uint32
	strings []string
	size    uint64
}

func (t *names) number(b []byte) (k uint32, isNew bool) {
	k, known := t.numbers[string(b)]
	if !known {
		if t.numbers == nil {
			t.numbers = map[string]uint32{}
		}
		k, t.strings = uint32(len(t.strings)), append(t.strings, string(b))
		t.numbers[t.strings[k]] = k
		t.size += uint64(len(b)) + 64 // for the map and the list
	}
	return k, !known
}

// parts numbers what states are made of: the snapshots of particles, and the totals of counts.
// There are far fewer of them than states. No two particles share a number.
type parts struct {
	names
	// These two are by part.
	places    []uint32 // the number of its place, from 1
	candidate []bool   // it is known to be one
	// seen has, for each part and each particle, the face that it last showed to that.
	seen []sight

	placeNumbers map[topology.Place]uint32
	faces        names
	buffer       []byte
}

// sight is a face, as seen from a place.
type sight struct{ from, face uint32 }

func (p *parts) bytes() uint64 {
	return p.size + p.faces.size + bytesOf(p.places) + bytesOf(p.candidate) + bytesOf(p.seen) + 48*uint64(len(p.placeNumbers))
}

// part returns the number of particle i's snapshot, or of the totals if i is n. It may append to content.
func (s *search) part(i int, content []byte) uint32 {
	p := &s.parts
	k, isNew := p.number(append(content, byte(i)))
	if !isNew {
		return k
	}
	var place uint32
	if i < s.n {
		at := model.PlaceIn(content)
		if place = p.placeNumbers[at]; place == 0 {
			place = uint32(len(p.placeNumbers) + 1)
			p.placeNumbers[at] = place
		}
	}
	p.places, p.candidate, p.seen = append(p.places, place), append(p.candidate, false), append(p.seen, make([]sight, s.n)...)
	return k
}

// content returns what has the number k. It is valid until the next use of the buffer.
func (p *parts) content(k uint32) []byte {
	p.buffer = append(p.buffer[:0], p.strings[k]...)
	return p.buffer[:len(p.buffer)-1]
}

// save returns the number of particle i as it is in the world.
func (s *search) save(i int) uint32 {
	s.parts.buffer = s.world.Save(s.parts.buffer[:0], i)
	return s.part(i, s.parts.buffer)
}

func (s *search) saveTotals(totals []int64) uint32 {
	s.parts.buffer = s.parts.buffer[:0]
	for _, total := range totals {
		s.parts.buffer = binary.LittleEndian.AppendUint64(s.parts.buffer, uint64(total))
	}
	return s.part(s.n, s.parts.buffer)
}

// totalsIn returns those of a state, in place of the given ones.
func (s *search) totalsIn(state []uint32, totals []int64) []int64 {
	totals = totals[:0]
	for _, k := range state[s.n:] {
		for b := s.parts.content(k); len(b) > 0; b = b[8:] {
			totals = append(totals, int64(binary.LittleEndian.Uint64(b)))
		}
	}
	return totals
}

// face returns a number for what particle i can see of particle j in a state. That depends
// only on j's snapshot and i's place.
func (s *search) face(state []uint32, j, i int) uint32 {
	if seen := s.parts.seen[int(state[j])*s.n+i]; seen.from == s.parts.places[state[i]] {
		return seen.face
	}
	return s.lookAt(state, j, i)
}

func (s *search) lookAt(state []uint32, j, i int) uint32 {
	s.load(state)
	p := &s.parts
	p.buffer = s.world.Face(p.buffer[:0], j, i)
	face, _ := p.faces.number(p.buffer)
	p.seen[int(state[j])*s.n+i] = sight{p.places[state[i]], face}
	return face
}

// load puts the world into a state.
func (s *search) load(state []uint32) {
	moved := false
	for i, k := range state {
		switch {
		case s.loaded[i] == k:
			continue
		case i == s.n:
			s.world.Counts = s.totalsIn(state, s.world.Counts)
		default:
			moved = s.world.Load(i, s.parts.content(k)) || moved
		}
		s.loaded[i], s.stale = k, true
	}
	if moved {
		s.world.Rebond()
	}
	if s.stale || s.observer.Violation != nil {
		s.observer.Resync()
		for i, k := range state[:s.n] {
			s.parts.candidate[k] = s.observer.Violation == nil && s.observer.IsCandidate(i)
		}
		s.stale = false
	}
}

// turn gives particle i another rotation in the world.
func (s *search) turn(i int, rotation topology.Dir) {
	s.world.Turn(i, rotation, s.parts.content(s.loaded[i]))
}
