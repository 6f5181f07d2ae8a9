package action

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
)

// In the canonical amoebot model an action is a sequence of operations, each atomic by
// itself, and those of neighbours interleave. That is a transformation here: each action
// of the new program is one operation, so every engine and check takes it as it is.
//
// The memory begins with the algorithm's own, as the code has left it so far. After
// that comes the action in progress. Each step runs Act again from the action's start
// on what it has read, and carries out the first operation that is not done yet.

// operations is a program's actions, split into operations.
type operations struct {
	atomic *Program
	// The offsets in the memory: of the progress, of the memory that the action began
	// with, and of the two slots that it has read on each port.
	progressAt, beganAt uintptr
	readAt              [Ports][2]uintptr
}

// progress is the fixed part of an action in progress. Between actions it is zero, as is the rest.
type progress struct {
	Busy   bool
	Led    bool   // the particle was the leader at the action's start
	Read   uint16 // a bit for each port
	Writes uint16 // how many are done
	Beyond [Ports]Shape
	Luck   tape
}

// AsOperations returns p, and its variants, with each action split into operations.
func (p *Program) AsOperations() (split *Program, err error) {
	split = p.With(func(p *Program) { err = cmp.Or(err, p.split()) })
	return split, err
}

func (p *Program) split() error {
	if p.operations != nil {
		return nil
	}
	atomic := new(*p)
	if size := 2*p.Memory.Size + 2*Ports*p.Slot.Size; size > maxTransformed-1024 {
		return fmt.Errorf("%s is too large to split into operations: an action in progress keeps its memory twice and 24 slots, "+
			"which takes %d bytes, and the limit is %d", p.Name, size, maxTransformed-1024)
	}
	o := &operations{atomic: atomic}
	fixed, _ := LayoutOf(reflect.TypeFor[progress]()) // it is of constant size
	p.Memory.Fields = slices.Clone(p.Memory.Fields)
	o.progressAt = p.Memory.extend(fixed, InProgress)
	o.beganAt = p.Memory.extend(atomic.Memory, InProgress+"began.")
	for port := range o.readAt {
		for side, name := range []string{"mine", "theirs"} {
			o.readAt[port][side] = p.Memory.extend(p.Slot, fmt.Sprintf("%sport[%d].%s.", InProgress, port, name))
		}
	}
	p.operations, p.Act, p.Moved = o, o.act, o.moved
	if atomic.Candidate != nil {
		// It may have given up its candidacy in memory, and not have led yet.
		p.Candidate = func(m []byte) bool { return atomic.Candidate(m) || o.busy(m) && atomic.Candidate(m[o.beganAt:]) }
	}
	p.Invariants = slices.Clone(p.Invariants)
	for k, c := range p.Invariants {
		if c.Lasting {
			p.Invariants[k].Holds = o.atEveryStep(c)
		} else {
			p.Invariants[k].Holds = o.betweenActions(c)
		}
	}
	return nil
}

// betweenActions tests an invariant when the particle's action has ended, as for atomic ones.
func (o *operations) betweenActions(c Check) func(System, Offsets, int) (string, []int) {
	return func(s System, at Offsets, acted int) (string, []int) {
		if o.busy(s.Memory(acted)) {
			return "", nil
		}
		return c.Holds(s, at, acted)
	}
}

// atEveryStep owns up when an invariant fails halfway through an action, since that takes no race.
func (o *operations) atEveryStep(c Check) func(System, Offsets, int) (string, []int) {
	return func(s System, at Offsets, acted int) (string, []int) {
		wrong, particles := c.Holds(s, at, acted)
		if wrong != "" && o.busy(s.Memory(acted)) {
			wrong += fmt.Sprintf(" (particle %d is only halfway through its action, but a lasting invariant is tested after each operation)", acted)
		}
		return wrong, particles
	}
}

func (o *operations) busy(memory []byte) bool { return memory[o.progressAt] != 0 }

// InProgress starts the names of the fields that hold an action between two of its operations.
const InProgress = "action."

// Operations reports whether each action of p is one operation of the algorithm's.
func (p *Program) Operations() bool { return p.inOperations || p.operations != nil }

// Atomicity is how results name p's: "operations", or "" if its actions are whole.
func (p *Program) Atomicity() string {
	if p.Operations() {
		return "operations"
	}
	return ""
}

// OwnFields returns those of the memory that are the algorithm's own.
func (p *Program) OwnFields() []Field {
	if p.operations != nil {
		return p.operations.atomic.Memory.Fields
	}
	return p.Memory.Fields
}

// Midway reports whether a particle is between two operations of one action.
func (p *Program) Midway(memory []byte) bool { return p.operations != nil && p.operations.busy(memory) }

// PortsRead returns a bit for each port that a particle's action in progress has read.
func (p *Program) PortsRead(memory []byte) uint16 {
	if p.operations == nil {
		return 0
	}
	return Decode[progress](memory, p.operations.progressAt).Read
}

// forget ends the action in progress.
func (o *operations) forget(f *Frame) { clear(f.Memory[o.progressAt:]) }

func (o *operations) moved(f *Frame, at Offsets, s Step) {
	o.forget(f) // a particle that is pushed or pulled drops its action
	if o.atomic.Moved != nil {
		o.atomic.Moved(f, at, s)
	}
}
