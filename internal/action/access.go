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

func (f *Frame) touch(port uint8) {
	f.Read |= 1 << (port & 15)
	if f.calls++; port >= Ports || f.calls > maxCalls {
		f.refuse(port)
	}
}

func (f *Frame) refuse(port uint8) {
	if port >= Ports {
		Illegal("there is no port %d", port)
	}
	Illegal("it does not end, after %d looks at ports and coins", maxCalls)
}

// Look returns what lies beyond port.
func (f *Frame) Look(port uint8) Shape {
	f.touch(port)
	return f.Links[port].Shape
}

// Mine returns the particle's own slot on port, for reading.
func (f *Frame) Mine(port uint8) unsafe.Pointer {
	f.touch(port)
	if f.Written>>port&1 != 0 {
		return unsafe.Add(Pointer(f.scratch), uintptr(port)*f.size)
	}
	return unsafe.Add(Pointer(f.Slots), (uintptr(f.First)+uintptr(port))*f.size)
}

// Theirs returns the slot that faces port, for reading; nil without a bond.
func (f *Frame) Theirs(port uint8) unsafe.Pointer {
	f.touch(port)
	link := f.Links[port]
	if !link.Shape.Bonded() {
		return nil
	}
	if f.Written>>(Ports+port)&1 != 0 {
		return unsafe.Add(Pointer(f.scratch), uintptr(Ports+port)*f.size)
	}
	return unsafe.Add(Pointer(f.Slots), uintptr(link.Slot)*f.size)
}

// Write returns the particle's own slot on port, for writing.
func (f *Frame) Write(port uint8) unsafe.Pointer {
	f.touch(port)
	return f.copyOf(int(port))
}

// WriteTheirs returns the slot that faces port, for writing.
func (f *Frame) WriteTheirs(port uint8) unsafe.Pointer {
	if !f.Look(port).Bonded() {
		Illegal("it writes to a neighbour's slot on port %d, which has no bond", port)
	}
	return f.copyOf(Ports + int(port))
}

func (f *Frame) copyOf(bit int) unsafe.Pointer {
	if f.Written>>bit&1 == 0 {
		f.Written |= 1 << bit
		copy(f.Slot(bit), f.stored(bit))
	}
	return unsafe.Add(Pointer(f.scratch), uintptr(bit)*f.size)
}

// Flip returns the next coin.
func (f *Frame) Flip() bool {
	if f.calls++; f.calls > maxCalls {
		f.refuse(0)
	}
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
