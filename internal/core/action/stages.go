package action

import (
	"cmp"
	"math"
	"reflect"
)

// stage is the first byte of the memory of a program of two stages. The first
// byte of each slot is the flag of the leader's broadcast.
type stage uint8

const (
	electing stage = iota // or whatever else comes first
	waiting               // the first stage has halted here, and the broadcast has not come yet
	informed
)

// Informed reports whether the broadcast has reached a particle of a Staged program.
func Informed(memory []byte) bool { return stage(memory[0]) >= informed }

// Waiting reports whether the election has halted in a particle that the broadcast has not reached.
func Waiting(memory []byte) bool { return stage(memory[0]) == waiting }

func (s stage) String() string { return [...]string{"electing", "waiting", "informed"}[s] }

// stages runs one program after the other, each on its own part of memory and slots.
// The leader's broadcast takes each particle from the first to the next.
type stages struct {
	first, next     *Program
	firstAt, nextAt Offsets
	// election means that the leader broadcasts as soon as it is one, and not once it has halted.
	election bool
}

// program returns the two stages as one program, named like the next. flag names the broadcast's.
func (s *stages) program(flag string) *Program {
	first, next := s.first, s.next
	p := &Program{
		Name: next.Name, Summary: next.Summary,
		General: first.General && next.General, ExpandedStart: first.ExpandedStart && next.ExpandedStart,
		Memory: Layout{Size: 1, Fields: []Field{{"stage", 0, 1, reflect.Uint8, valueNames(reflect.TypeFor[stage]())}}},
		Slot:   Layout{Size: 1, Fields: []Field{{flag, 0, 1, reflect.Bool, nil}}},
	}
	p.Ending, p.Shape, p.Counts = next.Ending, cmp.Or(next.Shape, first.Shape), union(first.Counts, next.Counts)
	p.Params = unionBy(first.Params, next.Params, func(d Param) string { return d.Name })
	p.Roles = unionBy(first.Roles, next.Roles, func(r Role) string { return r.Name })
	if first.Objects != NoObjects && next.Objects != NoObjects {
		p.Objects = max(first.Objects, next.Objects)
	}
	if first.Init != nil || next.Init != nil {
		p.Init = s.init
	}
	s.firstAt = Offsets{p.Memory.extend(first.Memory, ""), p.Slot.extend(first.Slot, "")}
	s.nextAt = Offsets{p.Memory.extend(next.Memory, next.Name+"."), p.Slot.extend(next.Slot, next.Name+".")}
	p.Act, p.Moved = s.act, s.moved
	p.Accepts, p.AcceptsGraph = both(first.Accepts, next.Accepts), both(first.AcceptsGraph, next.AcceptsGraph)
	p.AcceptsStart = both(first.AcceptsStart, next.AcceptsStart)
	p.Look = first.Look.then(next.Look, s.firstAt, s.nextAt)
	p.State = func(m []byte) string {
		if Informed(m) {
			return next.State(m[s.nextAt.Memory:])
		}
		return first.State(m[s.firstAt.Memory:])
	}
	p.addClaims(first, s.firstAt, true)
	p.addClaims(next, s.nextAt, false)
	return p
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
		return Check{Name: c.Name, Function: c.Function, OfElection: ofElection, Lasting: c.Lasting, Holds: func(sys System, base Offsets, acted int) (string, []int) {
			// An invariant speaks of its own stage's actions only.
			if acted >= 0 && Informed(sys.Memory(acted)[base.Memory:]) == ofElection {
				if c.Lasting && !ofElection {
					return "its stage has not begun", nil
				}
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

func (s *stages) init(f *Frame, at Offsets, role string) {
	if s.first.Init != nil {
		s.first.Init(f, at.plus(s.firstAt), role)
	}
	if s.next.Init != nil {
		s.next.Init(f, at.plus(s.nextAt), role)
	}
}

func (s *stages) act(f *Frame, at Offsets) {
	now := Memory[stage](f, at.Memory)
	// A particle that can see the broadcast leaves the first stage before anything else,
	// since its informed neighbours may be moving already.
	if *now < informed && (f.Self.Leader && (s.election || *now == waiting) || hears(f, at)) {
		*now = informed
		if s.election {
			f.Note("passes on the news that a leader is elected")
		} else {
			f.Note("passes on the news that all are ready")
		}
		clear(f.Memory[at.Memory+s.firstAt.Memory:][:s.first.Memory.Size])
		s.broadcast(f, at)
	}
	switch *now {
	case electing:
		if s.first.Act(f, at.plus(s.firstAt)); f.Halt {
			*now, f.Halt = waiting, false
		}
	case waiting:
	default:
		s.next.Act(f, at.plus(s.nextAt))
	}
}

func ports(f *Frame) uint8 {
	if f.Self.TailDir == NoTail {
		return 6
	}
	return Ports
}

// hears reports whether a neighbour shows the broadcast's flag. It is asked before
// every action of the first stage, and before that action has written to a neighbour.
func hears(f *Frame, at Offsets) bool {
	n, flags := ports(f), byte(0)
	for port := uint8(0); f.barred != 0 && port < n; port++ {
		f.touch(port)
	}
	for _, l := range f.Links[:n] {
		flags |= f.facingByte(l, at.Slot)
	}
	f.Read |= 1<<n - 1
	return flags != 0
}

// broadcast raises the flag on every port, and drops the first stage's tokens there.
func (s *stages) broadcast(f *Frame, at Offsets) {
	part := Span{at.Slot, s.firstAt.Slot + uintptr(s.first.Slot.Size)}
	for port := range ports(f) {
		f.WriteMine(port, part)
		slot := f.Slot(int(port))[part.Offset:][:part.Size]
		clear(slot)
		slot[0] = 1
	}
}

func (s *stages) moved(f *Frame, at Offsets, step Step) {
	part, partAt := s.first, s.firstAt
	if Informed(f.Memory[at.Memory:]) {
		part, partAt = s.next, s.nextAt
		s.broadcast(f, at)
	}
	if part.Moved != nil {
		part.Moved(f, at.plus(partAt), step)
	}
}
