package action

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
)

// Illegal ends the action, which has broken a rule of the model.
func Illegal(format string, args ...any) {
	panic(guard.Mistake("illegal action: " + fmt.Sprintf(format, args...)))
}

// count panics when an action has gone on for too long, or has read a barred port.
// Like a port that does not exist, this fails an index check, which keeps the accessors
// cheap enough to inline; explain tells such a panic from the algorithm's own.
func (f *Frame) count() {
	f.calls++
	_ = [1]bool{}[f.calls/maxCalls|f.Read&f.barred]
}

func (f *Frame) touch(port uint8) {
	f.port = port
	f.Read |= 1 << (port & 15)
	f.count()
}

func (f *Frame) explain(p *guard.Panic) *guard.Panic {
	switch {
	case f.port >= Ports:
		p.Value = guard.Mistake(fmt.Sprintf("illegal action: there is no port %d", f.port))
	case f.calls >= maxCalls:
		p.Value = guard.Mistake(fmt.Sprintf("illegal action: it does not end, after %d looks at ports and coins", maxCalls))
	}
	return p
}

// Look returns what lies beyond port.
func (f *Frame) Look(port uint8) Shape {
	f.touch(port)
	return f.Links[port].Shape
}

// Bonded reports whether a neighbour lies beyond port.
func (f *Frame) Bonded(port uint8) bool { return f.Look(port).Bonded() }

// copyOwn gives the action its own copy of all the particle's slots, unless it has one.
func (f *Frame) copyOwn() {
	if f.own != f.copies {
		copy(f.scratch, f.storedOwn())
		f.own = f.copies
	}
}

// Span is the part of a slot that a write concerns.
type Span struct{ Offset, Size uintptr }

// WriteMine returns the particle's own slot on port, for writing.
func (f *Frame) WriteMine(port uint8, part Span) Address {
	if port >= 6 && f.Self.TailDir == NoTail {
		f.warnOfTail(port)
	}
	f.copyOwn()
	f.Written |= 1 << (port & 15)
	if f.journal != nil {
		return f.writeUnread(port, part)
	}
	return f.Mine(port)
}

// warnOfTail only warns, since a loop over all twelve ports does no harm.
func (f *Frame) warnOfTail(port uint8) {
	if port < Ports && !f.warnedOfPort {
		f.warnedOfPort = true
		f.Program.Watch.WarnHere("a contracted particle has no ports 6 to 11, so no neighbour sees the slot that SetMine writes there")
	}
}

// WriteTheirs returns the slot that faces port, for writing.
func (f *Frame) WriteTheirs(port uint8, part Span) Address {
	if !f.Bonded(port) {
		Illegal("it writes to a neighbour's slot on port %d, which has no bond", port)
	}
	bit := Ports + int(port)
	if f.Written>>bit&1 == 0 {
		f.Written |= 1 << bit
		copy(f.Slot(bit), f.stored(bit))
	}
	if f.journal != nil {
		f.journal.note(f, Ports+port, part)
	}
	return f.copyOf(Ports + port)
}

// Count adds to one of the program's counts.
func (f *Frame) Count(name string, amount int) {
	k := f.Program.CountIndex(name)
	if len(f.Counted) == 0 {
		f.Counted = append(f.Counted, make([]int64, len(f.Program.Counts))...)
	}
	f.Counted[k] += int64(amount)
}

// Note adds a sentence to the action's story, if one is being told.
func (f *Frame) Note(format string, args ...any) {
	if f.Notes != nil {
		*f.Notes = append(*f.Notes, fmt.Sprintf(format, args...))
	}
}
