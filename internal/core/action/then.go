package action

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
)

// stage is the first byte of the memory of a program made by Then. The first
// byte of each slot is the flag of the leader's broadcast.
type stage uint8

const (
	electing stage = iota
	waiting        // the election has halted here, and the broadcast has not come yet
	informed
)

// Informed reports whether the broadcast has reached a particle of a Staged program.
func Informed(memory []byte) bool { return stage(memory[0]) >= informed }

// Waiting reports whether the election has halted in a particle that the broadcast has not reached.
func Waiting(memory []byte) bool { return stage(memory[0]) == waiting }

func (s stage) String() string { return [...]string{"electing", "waiting", "informed"}[s] }

// WithBroadcast completes an election: the leader's broadcast halts everyone.
func WithBroadcast(contest *Program) *Program {
	p := compose(contest, &Program{
		Name: contest.Name, Summary: contest.Summary, General: true, ExpandedStart: true,
		Params: contest.Params, Roles: contest.Roles, Objects: contest.Objects, Shape: contest.Shape,
		Act:   func(f *Frame, _ Offsets) { f.Halt = true },
		State: func([]byte) string { return "non-leader" },
		Look:  Look{States: []string{"non-leader"}},
	})
	p.contest = contest
	return p
}

// Then returns the program in which each particle runs next from the moment
// that the leader's broadcast reaches it.
func Then(election, next *Program) (*Program, error) {
	if election.contest == nil {
		return nil, fmt.Errorf("%s cannot come first: it is not just an election (its rules need Candidate)", election.Name)
	}
	if next.Candidate != nil {
		return nil, fmt.Errorf("%s cannot follow %s: it elects a leader itself", next.Name, election.Name)
	}
	for _, d := range next.Params {
		if k := election.paramIndex(d.Name); k >= 0 && !reflect.DeepEqual(d, election.Params[k]) {
			return nil, fmt.Errorf("%s and %s declare the parameter %s differently", election.Name, next.Name, d.Name)
		}
	}
	if min(election.Objects, next.Objects) == NoObjects && max(election.Objects, next.Objects) == NeedsObjects {
		return nil, fmt.Errorf("%s cannot follow %s: one needs objects, and the other accepts none", next.Name, election.Name)
	}
	return compose(election.contest, next), nil
}

// stages runs one program after the other, each on its own part of memory and slots.
type stages struct {
	first, next     *Program
	firstAt, nextAt Offsets
}

func compose(first, next *Program) *Program {
	given := *next
	given.given = true
	p := &Program{
		Name: next.Name, Summary: next.Summary, Given: &given, Staged: true,
		General: first.General && next.General, ExpandedStart: first.ExpandedStart && next.ExpandedStart,
		Memory: Layout{Size: 1, Fields: []Field{{"stage", 0, 1, reflect.Uint8, valueNames(reflect.TypeFor[stage]())}}},
		Slot:   Layout{Size: 1, Fields: []Field{{"elected", 0, 1, reflect.Bool, nil}}},
	}
	p.Ending, p.Shape, p.Counts = next.Ending, cmp.Or(next.Shape, first.Shape), union(first.Counts, next.Counts)
	p.Params = unionBy(first.Params, next.Params, func(d Param) string { return d.Name })
	p.Roles = unionBy(first.Roles, next.Roles, func(r Role) string { return r.Name })
	if first.Objects != NoObjects && next.Objects != NoObjects {
		p.Objects = max(first.Objects, next.Objects)
	}
	s := &stages{first: first, next: next}
	if first.Init != nil || next.Init != nil {
		p.Init = s.init
	}
	s.firstAt = Offsets{p.Memory.extend(first.Memory, ""), p.Slot.extend(first.Slot, "")}
	s.nextAt = Offsets{p.Memory.extend(next.Memory, next.Name+"."), p.Slot.extend(next.Slot, next.Name+".")}
	p.Act, p.Moved = s.act, s.moved
	p.Accepts, p.AcceptsGraph = both(first.Accepts, next.Accepts), both(first.AcceptsGraph, next.AcceptsGraph)
	p.AcceptsStart = both(first.AcceptsStart, next.AcceptsStart)
	p.Look = first.Look.then(next.Look, s.firstAt, s.nextAt)
	p.Candidate = func(m []byte) bool { return !Informed(m) && first.Candidate(m[s.firstAt.Memory:]) }
	p.State = func(m []byte) string {
		if Informed(m) {
			return next.State(m[s.nextAt.Memory:])
		}
		return first.State(m[s.firstAt.Memory:])
	}
	if p.Ending == Endless { // it may be cut off before the second stage has begun
		p.Goals = append(p.Goals, Check{Name: Elected, Function: "a check", Holds: allInformed})
	}
	p.addClaims(first, s.firstAt, true)
	p.addClaims(next, s.nextAt, false)
	return p
}

// Elected is the first goal of an endless program that follows an election.
const Elected = "elected"

func allInformed(s System, _ Offsets, _ int) (wrong string, particles []int) {
	for i := range s.N() {
		if !Informed(s.Memory(i)) && !s.Self(i).Crashed {
			return fmt.Sprintf("the election is not over for particle %d", i), []int{i}
		}
	}
	return "", nil
}

// addClaims takes over the checks and metrics of one stage. The broadcast clears an
// election's memory, so those of the election see what it found.
func (p *Program) addClaims(part *Program, at Offsets, ofElection bool) {
	view := func(sys System) System {
		if ofElection {
			return sys.Election()
		}
		return sys
	}
	within := func(c Check) Check {
		return Check{Name: c.Name, Function: c.Function, OfElection: ofElection, Holds: func(sys System, base Offsets, acted int) (string, []int) {
			// An invariant speaks of its own stage's actions only.
			if acted >= 0 && Informed(sys.Memory(acted)) == ofElection {
				return "", nil
			}
			if sys = view(sys); sys == nil {
				return "", nil
			}
			return c.Holds(sys, base.plus(at), acted)
		}}
	}
	for _, c := range part.Invariants {
		p.Invariants = append(p.Invariants, within(c))
	}
	for _, c := range part.Goals {
		p.Goals = append(p.Goals, within(c))
	}
	for _, m := range part.Metrics {
		p.Metrics = append(p.Metrics, Metric{m.Name, func(sys System, base Offsets) float64 {
			if sys = view(sys); sys == nil {
				return math.NaN()
			}
			return m.Measure(sys, base.plus(at))
		}})
	}
}

// both accepts what each of two functions, which may be nil, accepts.
func both[T any](first, next func(T) error) func(T) error {
	switch {
	case first == nil:
		return next
	case next == nil:
		return first
	}
	return func(start T) error { return cmp.Or(first(start), next(start)) }
}

func (s *stages) init(f *Frame, _ Offsets, role string) {
	if s.first.Init != nil {
		s.first.Init(f, s.firstAt, role)
	}
	if s.next.Init != nil {
		s.next.Init(f, s.nextAt, role)
	}
}

func (s *stages) act(f *Frame, _ Offsets) {
	now := Memory[stage](f, 0)
	// A particle that can see the broadcast stops electing before anything else,
	// since its informed neighbours may be moving already.
	if *now < informed && (f.Self.Leader || hears(f)) {
		*now = informed
		f.Note("passes on the news that a leader is elected")
		clear(f.Memory[s.firstAt.Memory:][:s.first.Memory.Size])
		s.broadcast(f)
	}
	switch *now {
	case electing:
		if s.first.Act(f, s.firstAt); f.Halt {
			*now, f.Halt = waiting, false
		}
	case waiting:
	default:
		s.next.Act(f, s.nextAt)
	}
}

func ports(f *Frame) uint8 {
	if f.Self.TailDir == NoTail {
		return 6
	}
	return Ports
}

// hears reports whether a neighbour shows the broadcast's flag. It is asked before
// every action of an election, and before that action has written anything.
func hears(f *Frame) bool {
	n, flags := ports(f), byte(0)
	for _, l := range f.Links[:n] {
		flags |= f.firstByte(l)
	}
	f.Read |= 1<<n - 1
	return flags != 0
}

// broadcast raises the flag on every port, and drops the election's tokens there.
func (s *stages) broadcast(f *Frame) {
	for port := range ports(f) {
		f.WriteMine(port)
		slot := f.Slot(int(port))
		slot[0] = 1
		clear(slot[s.firstAt.Slot:][:s.first.Slot.Size])
	}
}

func (s *stages) moved(f *Frame, _ Offsets, step Step) {
	part, at := s.first, s.firstAt
	if stage(f.Memory[0]) >= informed {
		part, at = s.next, s.nextAt
		s.broadcast(f)
	}
	if part.Moved != nil {
		part.Moved(f, at, step)
	}
}
