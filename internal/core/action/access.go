package action

import (
	"fmt"
	"path"
	"runtime"
	"strings"
	"unsafe"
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

// Mine returns the particle's own slot on port, for reading.
func (f *Frame) Mine(port uint8) unsafe.Pointer {
	f.touch(port)
	_ = f.Links[port]
	return unsafe.Add(f.own, uintptr(port)*f.size)
}

// Theirs returns the slot that faces port, for reading; a zero slot without a bond.
func (f *Frame) Theirs(port uint8) unsafe.Pointer {
	f.touch(port)
	if f.Written>>Ports>>port&1 != 0 {
		return unsafe.Add(f.copies, uintptr(Ports+port)*f.size)
	}
	return unsafe.Add(f.base, f.Links[port].facing()*int(f.size))
}

// Write returns the particle's own slot on port, for writing.
func (f *Frame) Write(port uint8) unsafe.Pointer {
	if f.own != f.copies {
		f.copyOwn()
	}
	f.Written |= 1 << (port & 15)
	return f.Mine(port)
}

// copyOwn gives the action its own copy of all the particle's slots.
func (f *Frame) copyOwn() {
	copy(f.scratch, f.storedOwn())
	f.own = f.copies
}

// WriteTheirs returns the slot that faces port, for writing.
func (f *Frame) WriteTheirs(port uint8) unsafe.Pointer {
	if !f.Look(port).Bonded() {
		Illegal("it writes to a neighbour's slot on port %d, which has no bond", port)
	}
	bit := Ports + int(port)
	if f.Written>>bit&1 == 0 {
		f.Written |= 1 << bit
		copy(f.Slot(bit), f.stored(bit))
	}
	return unsafe.Add(f.copies, uintptr(bit)*f.size)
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
