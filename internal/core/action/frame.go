// Package action runs one action of an algorithm on one particle's view, and
// notes what it read and wrote. Every engine runs actions through it, so they
// cannot differ in what an action means.
package action

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Self is a particle's state beside its memory and slots.
type Self struct {
	Draws   uint64 // actions that have flipped coins or drawn
	TailDir uint8  // local direction from head to tail, or NoTail
	Leader  bool
	Stop
}

// Stop says whether a particle acts no more. It is a struct of its own because Go
// keeps one of up to four fields in registers, and Self is copied in every action.
type Stop struct {
	Halted  bool
	Crashed bool // with Halted: a fault has stopped it
}

// Frame is the view of one action. The action writes to copies, so an engine
// can run it, look at the outcome, and then commit it or let it go.
type Frame struct {
	Program *Program
	Call    guard.Call

	// The engine sets these before Run.
	Particle int // for reports; the algorithm never sees it
	Self     Self
	Stored   []byte       // the local memory
	Slots    []byte       // from NewSlots; holds the particle's slots and those that face them
	First    int32        // the index in Slots of the slot of port 0
	Links    *[Ports]Link // what lies beyond each port
	Luck
	Graph bool      // no geometry, so no movement
	Notes *[]string // if not nil, receives what the algorithm says of the action

	// The outcome.
	Memory        []byte
	MemoryChanged bool
	Read          uint32 // a bit for each port
	Written       uint32 // see pb.Effect.Written
	Move          Move
	Flips         uint32
	Drawn         []Draw
	Counted       []int64 // empty, or by the program's Counts
	Lead, Halt    bool
	Failure       string

	// Unrepeatable is set, and left for the engine to find, once an action has come out in two ways.
	Unrepeatable                     *pb.Violation
	unrepeated, repeatAfter, repeats uint
	first                            pb.Effect // of an action that is being repeated
	warnedOfPort, warnedOfCount      bool
	warnedOfOrder                    bool

	size    uintptr // of a slot
	scratch []byte  // the written slots, by their bit
	calls   uint32
	words   uint64 // taken from the stream of draws
	port    uint8  // the last one looked at
	// The addresses of Slots, of scratch, and of the particle's slots in one of them.
	base, copies, own Address

	nesting
}

// maxCalls ends an action that loops for ever over its ports.
const maxCalls = 1 << 22

// Init prepares f for actions of p.
func (f *Frame) Init(p *Program) {
	f.allocate(p)
	p.Watch.Follow(&f.Call)
}

func (f *Frame) allocate(p *Program) {
	f.Program, f.size, f.inner = p, uintptr(p.Slot.Size), nil
	f.Memory, f.scratch = Bytes(p.Memory.Size), Bytes(2*Ports*p.Slot.Size)
	f.copies = addressOf(f.scratch)
}

// NewSlots returns room for n of p's slots. A zero slot lies before the first, for
// ports without a bond to face.
func NewSlots(p *Program, n int) []byte {
	lead := (p.Slot.Size + 7) &^ 7
	return Bytes(lead + n*p.Slot.Size)[lead:]
}

func (f *Frame) reset() {
	copy(f.Memory, f.Stored)
	f.Read, f.Written, f.Move, f.Flips, f.calls, f.port = 0, 0, Move{}, 0, 0, 0
	f.Drawn, f.Counted, f.words = f.Drawn[:0], f.Counted[:0], 0
	f.locate()
	f.MemoryChanged, f.Lead, f.Halt, f.Failure = false, false, false, ""
}

// Run runs one action, and reports whether it is worth committing: whether it
// changed something, was random or failed.
func (f *Frame) Run() bool { return f.run(true) }

// Enabled returns what Run would, with less work and no outcome.
func (f *Frame) Enabled() bool { return f.run(false) }

func (f *Frame) run(complete bool) bool {
	due := f.repeatIsDue()
	f.reset()
	f.guarded(Step{}, complete || due)
	if due || complete && f.isMilestone() {
		f.repeat(func() {
			f.reset()
			f.guarded(Step{}, true)
		})
		f.Program.Memo.keep(f)
	}
	if f.worthwhile() {
		return true
	}
	if len(f.Counted) > 0 && !f.warnedOfCount && slices.ContainsFunc(f.Counted, func(amount int64) bool { return amount != 0 }) {
		f.warnedOfCount = true
		f.Program.Watch.Warn("count", "an action counts, but changes and draws nothing, so it does not take place and the count is too low")
	}
	return false
}

func (f *Frame) worthwhile() bool {
	return f.MemoryChanged || f.Written != 0 || f.Move.Kind != 0 || f.Random() || f.Lead || f.Halt || f.Failure != ""
}

// RunPassive runs the passive side of a handover, which m describes as if this
// particle had chosen it. patch holds those of its slots that the mover's action
// may have changed.
func (f *Frame) RunPassive(m Move, patch []*pb.Slot) {
	once := func() {
		f.reset()
		for _, s := range patch {
			f.WriteMine(uint8(s.Port), Span{Size: f.size})
			copy(f.Slot(int(s.Port)), s.Value)
		}
		f.Move = m
		f.guarded(Step{Passive: true}, true)
	}
	once()
	if f.repeatIsDue() {
		f.repeat(once)
	}
}

func (f *Frame) guarded(s Step, complete bool) {
	if p := f.Call.Do("Act", f.Particle, func() { f.perform(s, complete) }); p != nil {
		f.Fail(f.explain(p).Error())
	}
}

func (f *Frame) perform(s Step, complete bool) {
	if !s.Passive {
		f.Program.Act(f, Offsets{})
	}
	compare := f.Written
	if f.Move.Kind != pb.Move_NONE {
		// A particle cannot see that its partner has crashed, so that is no mistake of its own.
		if f.Move.Handover() && f.Links[f.Move.Port].Crashed {
			f.Note("but that neighbour has crashed, so nothing happens")
			f.void()
			return
		}
		if !complete {
			return
		}
		compare &^= 1<<Ports - 1
		f.move(s)
	}
	f.Program.Memory.clean(f.Memory)
	f.MemoryChanged = !bytes.Equal(f.Memory, f.Stored)
	for ; compare != 0; compare &= compare - 1 {
		bit := bits.TrailingZeros32(compare)
		slot := f.Slot(bit)
		if f.Program.Slot.clean(slot); bytes.Equal(slot, f.stored(bit)) {
			f.Written &^= 1 << bit
		}
	}
}

// Fail replaces the outcome by a failure, which changes nothing.
func (f *Frame) Fail(text string) {
	f.void()
	f.Failure = text
}

// void takes back all that the action has done, but for its reads, coins and draws.
func (f *Frame) void() {
	read, flips, drawn := f.Read&(1<<Ports-1), f.Flips, f.Drawn
	f.reset()
	f.Read, f.Flips, f.Drawn = read, flips, drawn
}

// RunInit runs the program's Init in place of an action.
func (f *Frame) RunInit(role string) (err error) {
	once := func() {
		f.reset()
		if p := f.Call.Do("Init", f.Particle, func() {
			f.Program.Init(f, Offsets{}, role)
			f.perform(Step{Passive: true}, true)
		}); p != nil {
			err = f.explain(p)
			f.void()
		}
	}
	once()
	f.repeat(once)
	return err
}

// Commit writes the outcome, but for the links, into the storage that the frame
// was given. It returns the particle's new Self.
func (f *Frame) Commit() Self {
	s := f.Self
	copy(f.Stored, f.Memory)
	w := f.Written
	if f.Move.Kind != pb.Move_NONE {
		copy(f.storedOwn(), f.scratch)
		s.TailDir, w = f.Move.TailDir(), w&^(1<<Ports-1)
	}
	for ; w != 0; w &= w - 1 {
		bit := bits.TrailingZeros32(w)
		copy(f.stored(bit), f.Slot(bit))
	}
	if f.Random() {
		s.Draws++
	}
	s.Leader, s.Halted = s.Leader || f.Lead, s.Halted || f.Halt
	return s
}

// Slot returns the action's copy of the slot with the given bit of Written.
func (f *Frame) Slot(bit int) []byte {
	size := int(f.size)
	return f.scratch[bit*size : (bit+1)*size]
}

// Current returns the slot with the given bit as the action leaves it.
func (f *Frame) Current(bit int) []byte {
	if f.Written>>bit&1 != 0 || bit < Ports && f.Move.Kind != pb.Move_NONE {
		return f.Slot(bit)
	}
	return f.stored(bit)
}

func (f *Frame) storedOwn() []byte { return f.Slots[uintptr(f.First)*f.size:][:Ports*f.size] }

func (f *Frame) stored(bit int) []byte {
	index, size := int(f.First)+bit, int(f.size)
	if bit >= Ports {
		index = int(f.Links[bit-Ports].Slot)
	}
	return f.Slots[index*size : (index+1)*size]
}
