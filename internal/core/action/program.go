package action

import (
	"errors"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/topology"
)

// Offsets locate one stage's part of the memory and of each slot.
type Offsets struct{ Memory, Slot uintptr }

func (o Offsets) plus(p Offsets) Offsets { return Offsets{o.Memory + p.Memory, o.Slot + p.Slot} }

// Program is an algorithm with its types erased; particle.Rules documents the fields.
type Program struct {
	Name, Summary string
	Memory, Slot  Layout

	Params []Param
	Roles  []Role
	Counts []string
	Ending Ending

	Init  func(f *Frame, at Offsets, role string) // may be nil
	Act   func(*Frame, Offsets)
	Moved func(*Frame, Offsets, Step) // may be nil

	State     func(memory []byte) string
	Candidate func(memory []byte) bool               // nil unless the program elects a leader
	Leads     func(s System, at Offsets, i int) bool // nil unless it does so for ever

	Invariants []Check
	Goals      []Check
	Metrics    []Metric
	Look       Look

	General       bool // also runs on graphs
	ExpandedStart bool
	Objects       Objects
	Shape         string
	Accepts       func(topology.Shape) error // may be nil
	AcceptsGraph  func(topology.Graph) error // may be nil
	AcceptsStart  func(System) error         // may be nil

	// Watch follows the calls of all these functions, and takes their warnings. It may be nil.
	Watch *guard.Watch
	// Memo, if set, has every action run twice, instead of a sample.
	Memo *Memo

	// Staged means that an election comes first, which the leader's broadcast ends.
	Staged bool
	// Given is what runs when the leader is given; nil means the program itself.
	Given *Program
	given bool // it is another program's Given
	// Expanded, if set, is what runs when some particles start expanded.
	Expanded *Program
	expanded bool // it is another program's Expanded
	// operations is set if each action is one operation of another program's.
	operations   *operations
	inOperations bool // the same of a program that is only Described
	// contest is an election without its broadcast, for Then.
	contest *Program
}

// Role is particle.Role. Its JSON keys are a promise.
type Role struct {
	Name string `json:"name"`
	Help string `json:"help"`
	Min  int    `json:"min"`
	Max  int    `json:"max,omitempty"`
}

// Ending is particle.Ending.
type Ending uint8

// The endings.
const (
	Halts Ending = iota
	Rests
	Endless
)

func (e Ending) String() string { return [...]string{"halts", "rests", "endless"}[e] }

// Objects is particle.Objects.
type Objects uint8

// What an algorithm makes of objects.
const (
	NoObjects Objects = iota
	AcceptsObjects
	NeedsObjects
)

func (o Objects) String() string { return [...]string{"no", "accepted", "needed"}[o] }

// With returns a copy of p, and of its Given and Expanded, as change leaves them.
func (p *Program) With(change func(*Program)) *Program {
	changed := *p
	if p.Given != nil {
		changed.Given = p.Given.With(change)
	}
	if p.Expanded != nil {
		changed.Expanded = p.Expanded.With(change)
	}
	change(&changed)
	return &changed
}

// SetExpanded makes variant what runs in p's place when some particles start expanded.
func (p *Program) SetExpanded(variant *Program) {
	variant.expanded, variant.Given, variant.Expanded = true, nil, nil
	p.Expanded = variant
}

// ForExpanded returns what runs when some particles start expanded, or nil if p refuses that.
func (p *Program) ForExpanded() *Program {
	if p.ExpandedStart {
		return p
	}
	return p.Expanded
}

// Under returns p as followed by w.
func (p *Program) Under(w *guard.Watch) *Program { return p.With(func(p *Program) { p.Watch = w }) }

// Repeating returns p with a new Memo.
func (p *Program) Repeating() *Program {
	memo := new(Memo)
	return p.With(func(p *Program) { p.Memo = memo })
}

// Refusal returns why p does not accept a shape, or nil. If Accepts panics, the error is a guard.Fault.
func (p *Program) Refusal(shape topology.Shape) error {
	if p.Accepts == nil {
		return nil
	}
	return p.ask("Accepts", "shape", func() error { return p.Accepts(slices.Clone(shape)) })
}

// GraphRefusal is Refusal for a graph.
func (p *Program) GraphRefusal(g topology.Graph) error {
	if p.AcceptsGraph == nil {
		return nil
	}
	g.Edges = slices.Clone(g.Edges)
	return p.ask("AcceptsGraph", "graph", func() error { return p.AcceptsGraph(g) })
}

// StartRefusal is Refusal for a whole system, before Init.
func (p *Program) StartRefusal(s System) error {
	if p.AcceptsStart == nil {
		return nil
	}
	return p.ask("AcceptsStart", "start", func() error { return p.AcceptsStart(s) })
}

func (p *Program) ask(function, start string, accepts func() error) (refusal error) {
	if panicked := p.Watch.Do(function, func() {
		if err := accepts(); err != nil {
			refusal = fmt.Errorf("%s refuses this %s: %w", p.Name, start, err)
		}
	}); panicked != nil {
		return panicked
	}
	return refusal
}

// System is the whole configuration, as checks see it. Ports are as in Frame.
type System interface {
	N() int
	Start() topology.Shape // nil on a graph
	Nodes() *Nodes         // of the start
	Place(i int) topology.Place
	Direction(i int, port uint8) topology.Dir
	Self(i int) Self
	Halted(i int) bool
	Memory(i int) []byte
	Slot(i int, port uint8) []byte
	// Neighbour returns the particle beyond a port and its port of the bond.
	Neighbour(i int, port uint8) (j int, facing uint8, bonded bool)
	// Near returns what is on a node, given from particle i's head, and which particle if any.
	Near(i int, offset topology.Node) (j int, what Shape)
	Param(name string) any
	Count(name string) int64
	// Election returns the system as the election left it: each particle as it was
	// when the leader's broadcast reached it. It is nil if that is not on record.
	Election() System
	// Warn tells the user of a mistake that the calling line of theirs makes.
	Warn(mistake string)
}

// Check is a claim about a System. It returns "" if the claim holds, and
// otherwise what is wrong and with which particles. For an invariant, acted is
// the particle that has just changed; for a goal it is -1.
type Check struct {
	Name string
	// Function is how a report names it, such as `the goal "straight-line"`.
	Function string
	// OfElection means that it speaks of the System's Election.
	OfElection bool
	// Lasting means that an invariant need hold after an action only if it did before.
	Lasting bool
	Holds   func(s System, at Offsets, acted int) (wrong string, particles []int)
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
