package action

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// illegal is the panic of an action that breaks a rule of the model.
type illegal string

// Illegal ends the action, which has broken a rule of the model.
func Illegal(format string, args ...any) {
	panic(illegal("illegal action: " + fmt.Sprintf(format, args...)))
}

// panicSite names the line that is panicking. It leaves out the directory, so
// that the same failure reads the same on every host.
func panicSite() string {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for panicking := false; ; {
		fr, more := frames.Next()
		inRuntime := strings.HasPrefix(fr.Function, "runtime.")
		if panicking && !inRuntime {
			return fmt.Sprintf(" at %s:%d", path.Base(fr.File), fr.Line)
		}
		if panicking = panicking || fr.Function == "runtime.gopanic"; !more {
			return ""
		}
	}
}

// count panics when an action has gone on for too long. Like a port that does
// not exist, this fails an index check, which keeps the accessors cheap enough
// to inline; explain tells the two from the algorithm's own panics.
func (f *Frame) count() {
	f.calls++
	_ = [1]bool{}[f.calls/maxCalls]
}

func (f *Frame) touch(port uint8) {
	f.port = port
	f.Read |= 1 << (port & 15)
	f.count()
}

func (f *Frame) explain(panicked any) string {
	if text, ok := panicked.(illegal); ok {
		return string(text)
	}
	switch {
	case f.port >= Ports:
		return fmt.Sprintf("illegal action: there is no port %d", f.port)
	case f.calls >= maxCalls:
		return fmt.Sprintf("illegal action: it does not end, after %d looks at ports and coins", maxCalls)
	}
	return fmt.Sprintf("panic: %v%s", panicked, panicSite())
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

// writeMine returns the particle's own slot on port, for writing.
func (f *Frame) writeMine(port uint8) address {
	f.copyOwn()
	f.Written |= 1 << (port & 15)
	return f.mine(port)
}

// writeTheirs returns the slot that faces port, for writing.
func (f *Frame) writeTheirs(port uint8) address {
	if !f.Bonded(port) {
		Illegal("it writes to a neighbour's slot on port %d, which has no bond", port)
	}
	bit := Ports + int(port)
	if f.Written>>bit&1 == 0 {
		f.Written |= 1 << bit
		copy(f.Slot(bit), f.stored(bit))
	}
	return f.copyOf(Ports + port)
}

// Flip returns the next coin.
func (f *Frame) Flip() bool {
	f.count()
	word := f.Coins
	if f.Flips >= 64 {
		word = Mix(word + uint64(f.Flips/64))
	}
	f.Flips++
	return word>>((f.Flips-1)%64)&1 != 0
}

// Note adds a sentence to the action's story, if one is being told.
func (f *Frame) Note(format string, args ...any) {
	if f.Notes != nil {
		*f.Notes = append(*f.Notes, fmt.Sprintf(format, args...))
	}
}
