package action

import (
	"bytes"
	"fmt"
	"sync/atomic"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Every verdict rests on an action being a function of its view and its coins. Go
// cannot enforce that, so frames run some actions twice, and compare.

// Repeatable is the name of that check.
const Repeatable = "repeatable"

// Impure names the usual reasons why the same actions come out in two ways.
const Impure = "an algorithm must depend on nothing but its arguments; the likely cause is " +
	"math/rand in place of p.Coin, a global variable, the time, or the order of a map"

// Unless a program has a Memo, a frame repeats its first actions, each milestone, and
// one in so many others. That is a prime, so that it falls in step with no schedule.
const repeatFirst, repeatEvery = 32, 251

func (f *Frame) repeatIsDue() bool {
	if f.unrepeated++; f.unrepeated < f.repeatAfter || f.Notes != nil {
		return false
	}
	f.unrepeated = 0
	if f.repeats++; f.repeats >= repeatFirst && f.Program.Memo == nil {
		f.repeatAfter = repeatEvery
	}
	return true
}

// isMilestone reports whether the action is a particle's last, or its first after an election.
func (f *Frame) isMilestone() bool {
	return (f.Halt || f.Program.Staged && f.Memory[0] != f.Stored[0]) && f.Notes == nil
}

// repeat follows an action with run, which runs it again, and leaves the second outcome.
func (f *Frame) repeat(run func()) {
	f.Effect(&f.first)
	run()
	if f.Unrepeatable == nil {
		f.Unrepeatable = f.differsFrom(&f.first)
	}
}

func (f *Frame) differsFrom(first *pb.Effect) *pb.Violation {
	if f.Matches(first) {
		return nil
	}
	return &pb.Violation{Check: Repeatable, Particles: []int32{int32(f.Particle)}, Message: fmt.Sprintf(
		"the same action of particle %d comes out in two ways, but %s. It did [%s], and then [%s]",
		f.Particle, Impure, f.Program.Describe(first), f.Program.Describe(f.Effect(new(pb.Effect))))}
}

// Memo keeps the first actions of a search, to run them again at its end. That shows
// what changes too slowly for two runs in a row, such as a clock or a threshold.
type Memo struct {
	taken atomic.Int32
	kept  [256]atomic.Pointer[Frame] // each with its outcome in first
	noted atomic.Pointer[pb.Violation]
}

func (m *Memo) keep(f *Frame) {
	if m == nil || int(m.taken.Load()) >= len(m.kept) {
		return
	}
	k, size := int(m.taken.Add(1))-1, f.Program.Slot.Size
	if k >= len(m.kept) {
		return
	}
	view := &Frame{
		Particle: f.Particle, Self: f.Self, Stored: bytes.Clone(f.Stored), Slots: NewSlots(f.Program, 2*Ports),
		Links: new(*f.Links), Luck: f.Fell(), Graph: f.Graph,
	}
	view.Init(f.Program)
	copy(view.Slots, f.storedOwn())
	for port := range Ports {
		if view.Links[port].Slot = int32(Ports + port); f.Links[port].Shape.Bonded() {
			copy(view.Slots[(Ports+port)*size:], f.stored(Ports+port))
		}
	}
	f.Effect(&view.first)
	m.kept[k].Store(view)
}

// Check runs the actions again, and returns the first that comes out otherwise, or nil.
func (m *Memo) Check() *pb.Violation {
	for range 3 {
		time.Sleep(time.Millisecond) // a search may be over within one tick of a clock
		if v := m.Again(); v != nil {
			return v
		}
	}
	return nil
}

// Again is one pass of Check, without a pause.
func (m *Memo) Again() *pb.Violation {
	for k := range m.kept {
		if f := m.kept[k].Load(); f != nil {
			f.reset()
			f.guarded(Step{}, true)
			if v := f.differsFrom(&f.first); v != nil {
				return v
			}
		}
	}
	return m.noted.Load()
}

// Note takes what a Memo in another process has found for the same search.
func (m *Memo) Note(v *pb.Violation) { m.noted.CompareAndSwap(nil, v) }
