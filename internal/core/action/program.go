package action

import (
	"errors"

	"github.com/amoebot-emu/amoebot/topology"
)

// Offsets locate one stage's part of the memory and of each slot.
type Offsets struct{ Memory, Slot uintptr }

func (o Offsets) plus(p Offsets) Offsets { return Offsets{o.Memory + p.Memory, o.Slot + p.Slot} }

// Program is an algorithm with its types erased; particle.Rules documents the fields.
type Program struct {
	Name, Summary string
	Memory, Slot  Layout

	Act   func(*Frame, Offsets)
	Moved func(*Frame, Offsets, Step) // may be nil

	State     func(memory []byte) string
	Candidate func(memory []byte) bool // nil unless the program elects a leader

	Invariants []Check
	Goals      []Check
	Metrics    []Metric
	Look       Look

	General       bool // also runs on graphs
	ExpandedStart bool
	Accepts       func(topology.Shape) error // may be nil
	AcceptsGraph  func(topology.Graph) error // may be nil

	// Given is what runs when the leader is given; nil means the program itself.
	Given *Program
	given bool // it is another program's Given
	// contest is an election without its broadcast, for Then.
	contest *Program
}

// StateOf names a particle's state for people.
func (p *Program) StateOf(memory []byte, leader bool) string {
	if leader {
		return "leader"
	}
	return orEmpty(func() string { return p.State(memory) })
}

// System is the whole configuration, as checks see it. Ports are as in Frame.
type System interface {
	N() int
	Start() topology.Shape // nil on a graph
	Place(i int) topology.Place
	Direction(i int, port uint8) topology.Dir
	Self(i int) Self
	Memory(i int) []byte
	Slot(i int, port uint8) []byte
	// Neighbour returns the particle beyond a port and its port of the bond.
	Neighbour(i int, port uint8) (j int, facing uint8, bonded bool)
}

// Check is a claim about a System. It returns "" if the claim holds, and
// otherwise what is wrong and with which particles. For an invariant, acted is
// the particle that has just changed; for a goal it is -1.
type Check struct {
	Name  string
	Holds func(s System, at Offsets, acted int) (wrong string, particles []int)
}

// Metric is a number that describes a System at the end of a run.
type Metric struct {
	Name    string
	Measure func(s System, at Offsets) float64
}

// Handle carries a Program, or the reason why there is none, through public code.
type Handle struct {
	program *Program
	err     error
}

// Seal wraps the outcome of a definition.
func Seal(p *Program, err error) Handle { return Handle{p, err} }

// Open returns what a Handle carries.
func Open[H ~struct {
	program *Program
	err     error
}](h H) (*Program, error) {
	if v := Handle(h); v.program != nil || v.err != nil {
		return v.program, v.err
	}
	return nil, errUndefined
}

var errUndefined = errors.New("the algorithm is a zero value; make one with particle.Define")
