package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/topology"
)

// A claim may read anything, and every short cut of the search holds only for claims that
// leave something unread. So all claims read through a spy.

// reading says what a claim has read, beside what is the same in all states of a start.
type reading uint8

const (
	aMemory reading = 1 << iota
	another         // particle than the one that has acted
	aPlace
	aPort
	aCount
)

// local reports whether the acting particle's snapshot has decided the claim, in every kind of search.
func (r reading) local() bool { return r&^aMemory == 0 }

// spied returns p with claims and metrics that tell s what they read.
func (s *search) spied(p *action.Program) *action.Program {
	spied := *p
	spied.Given, spied.Expanded = nil, nil // no world may run a variant that is not spied on
	spied.Invariants, spied.Goals, spied.Metrics = slices.Clone(p.Invariants), slices.Clone(p.Goals), slices.Clone(p.Metrics)
	for _, list := range [][]action.Check{spied.Invariants, spied.Goals} {
		for k, c := range list {
			var ever reading
			list[k].Holds = func(sys action.System, at action.Offsets, acted int) (string, []int) {
				wrong, particles := c.Holds(s.spies.on(sys, acted), at, acted)
				// Its verdict on an action rests on two calls, one before it and one after.
				if c.Lasting {
					ever |= s.spies.read
					s.twins.note(ever)
				}
				if !s.heeds(c.Name, acted, s.spies.read) {
					return "", nil
				}
				return wrong, particles
			}
		}
	}
	for k, m := range p.Metrics {
		spied.Metrics[k].Measure = func(sys action.System, at action.Offsets) float64 {
			value := m.Measure(s.spies.on(sys, -1), at)
			s.note(s.spies.read)
			return value
		}
	}
	return &spied
}

func (s *search) note(read reading) {
	s.read |= read
	s.twins.note(read)
}

// heeds notes what a claim has read, and reports whether its verdict counts in this search.
func (s *search) heeds(name string, acted int, read reading) bool {
	s.note(read)
	if read&aPort != 0 && s.turning { // it might depend on the rotation of a particle that has not acted
		s.unsure = true
	}
	if read&aCount != 0 && !slices.Contains(s.counting, name) {
		s.counting = append(s.counting, name)
	}
	if read&aPlace != 0 && s.drift.mode == withoutPlaces {
		s.drift.asked = true
		return false
	}
	// A later turn of the same loop may meet an endless algorithm's goal.
	return read&aCount == 0 || acted >= 0 || s.program.Ending != action.Endless
}

// spies follow one claim at a time.
type spies struct {
	acted           int
	read            reading
	world, election spy
}

func (s *spies) on(sys action.System, acted int) action.System {
	s.acted, s.read, s.world = acted, 0, spy{System: sys, spies: s}
	return &s.world
}

type spy struct {
	action.System
	spies *spies
	// In an election's view, what lies round a particle is found from places, and its halt from its memory.
	around, halt reading
}

func (s *spy) reads(i int, what reading) {
	if s.spies.read |= what; i != s.spies.acted {
		s.spies.read |= another
	}
}

func (s *spy) Election() action.System {
	view := s.System.Election()
	if view == nil {
		return nil
	}
	s.spies.election = spy{System: view, spies: s.spies, around: aPlace, halt: aMemory}
	return &s.spies.election
}

func (s *spy) Self(i int) action.Self {
	s.reads(i, 0)
	return s.System.Self(i)
}

func (s *spy) Halted(i int) bool {
	s.reads(i, s.halt)
	return s.System.Halted(i)
}

func (s *spy) Memory(i int) []byte {
	s.reads(i, aMemory)
	return s.System.Memory(i)
}

func (s *spy) Place(i int) topology.Place {
	s.reads(i, aPlace)
	return s.System.Place(i)
}

func (s *spy) Direction(i int, port uint8) topology.Dir {
	s.reads(i, aPort)
	return s.System.Direction(i, port)
}

func (s *spy) Slot(i int, port uint8) []byte {
	s.reads(i, aPort)
	return s.System.Slot(i, port)
}

func (s *spy) Neighbour(i int, port uint8) (int, uint8, bool) {
	s.reads(i, aPort|another|s.around)
	return s.System.Neighbour(i, port)
}

func (s *spy) Near(i int, offset topology.Node) (int, action.Shape) {
	s.reads(i, another|s.around)
	return s.System.Near(i, offset)
}

func (s *spy) Count(name string) int64 {
	s.spies.read |= aCount
	return s.System.Count(name)
}
