package guard

import (
	"cmp"
	"fmt"
	"path"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

var (
	// do is the name of Call.Do in a stack. What lies above it is the user's call.
	do = reflect.TypeFor[Call]().PkgPath() + ".(*Call).Do"
	// module is this one, with a slash.
	module, _, _ = strings.Cut(do, "internal/")

	mainModule = sync.OnceValue(func() string {
		if info, ok := debug.ReadBuildInfo(); ok {
			return info.Main.Path
		}
		return ""
	})
)

// isUsers reports whether a function is neither the standard library's nor the emulator's.
func isUsers(function, file string) bool {
	if strings.HasSuffix(file, "_test.go") || strings.HasPrefix(function, "main.") {
		return true
	}
	if rest, ours := strings.CutPrefix(function, module); ours {
		return strings.HasPrefix(rest, "particle/") || strings.HasPrefix(rest, "docs/")
	}
	// Only the standard library, and a module that is never fetched, have no domain.
	domain, _, nested := strings.Cut(function, "/")
	if nested && strings.Contains(domain, ".") {
		return true
	}
	own := mainModule()
	return own != "" && (strings.HasPrefix(function, own+".") || strings.HasPrefix(function, own+"/"))
}

// Site returns the innermost line of the user's in the current call, as file:line,
// or "". It leaves out the directory, so that a report reads the same on every host.
func Site() string {
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var f runtime.Frame
		if f, more = frames.Next(); f.Function == do {
			break
		}
		if isUsers(f.Function, f.File) {
			return fmt.Sprintf("%s:%d", path.Base(f.File), f.Line)
		}
	}
	return ""
}

// siteOf is Site for a call on another goroutine. Go shows those only as text, in
// which a goroutine is known by the receiver of its Do. Should a compiler ever hide
// that, any call is a better guess than none.
func siteOf(c *Call) string {
	stacks, receiver := allStacks(), fmt.Sprintf("\n%s(%p,", do, c)
	if !strings.Contains(stacks, receiver) {
		receiver = "\n" + do + "("
	}
	for stack := range strings.SplitSeq(stacks, "\n\n") {
		above, _, found := strings.Cut(stack, receiver)
		if !found {
			continue
		}
		// Each frame is a line with the function, and an indented one with "file:line +0xoffset".
		lines := strings.Split(above, "\n")
		for i := 1; i < len(lines); i++ {
			place, indented := strings.CutPrefix(lines[i], "\t")
			place, _, _ = strings.Cut(place, " +0x")
			if colon := strings.LastIndex(place, ":"); indented && colon > 0 && isUsers(lines[i-1], place[:colon]) {
				if place[colon:] == ":1" {
					place = cmp.Or(emptyLoopIn(lines[i-1]), place)
				}
				return path.Base(place)
			}
		}
	}
	return ""
}

// emptyLoopIn finds the line of a `for {}` that is running in a frame of a stack dump. The
// compiler puts its jump on line 1, and the instruction before that on the right one.
func emptyLoopIn(frame string) string {
	records := make([]runtime.StackRecord, 2*runtime.NumGoroutine())
	n, _ := runtime.GoroutineProfile(records)
	for _, r := range records[:min(n, len(records))] {
		frames := runtime.CallersFrames(r.Stack())
		for more := true; more; {
			var f runtime.Frame
			if f, more = frames.Next(); f.Line != 1 || !strings.HasPrefix(frame, f.Function+"(") {
				continue
			}
			for pc := f.PC; pc >= f.Entry; pc-- {
				if file, line := runtime.FuncForPC(pc).FileLine(pc); line > 1 {
					return fmt.Sprintf("%s:%d", file, line)
				}
			}
		}
	}
	return ""
}

func allStacks() string {
	for size := 2048 * (runtime.NumGoroutine() + 32); ; size *= 2 {
		buffer := make([]byte, size)
		if n := runtime.Stack(buffer, true); n < size {
			return string(buffer[:n])
		}
	}
}
