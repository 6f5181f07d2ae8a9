package guard

import (
	"context"
	"slices"
	"sync"
	"weak"
)

// Watch follows the calls of one command or test, and gathers its warnings. A nil
// Watch does neither.
type Watch struct {
	tell func(warning string)
	idle sync.Pool // of calls
	// exited is done once a function has ended its goroutine, which is its cause.
	exited context.Context
	exit   context.CancelCauseFunc

	mu       sync.Mutex
	calls    []weak.Pointer[Call]
	warnings []string
	given    []Warning
	causes   map[string]bool
}

// NewWatch returns a watch that passes each new warning to tell, one at a time.
func NewWatch(tell func(warning string)) *Watch {
	w := &Watch{tell: tell, causes: map[string]bool{}}
	w.exited, w.exit = context.WithCancelCause(context.Background())
	w.idle.New = func() any {
		c := new(Call)
		w.Follow(c)
		return c
	}
	return w
}

// Follow watches c for as long as anything else refers to it.
func (w *Watch) Follow(c *Call) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.calls) == cap(w.calls) {
		w.calls = slices.DeleteFunc(w.calls, func(p weak.Pointer[Call]) bool { return p.Value() == nil })
		w.calls = slices.Grow(w.calls, len(w.calls))
	}
	c.watch = w
	w.calls = append(w.calls, weak.Make(c))
}

// Do is Call.Do for those who have no Call of their own.
func (w *Watch) Do(function string, body func()) *Panic {
	if w == nil {
		return new(Call).Do(function, Nobody, body)
	}
	c := w.idle.Get().(*Call)
	defer w.idle.Put(c)
	return c.Do(function, Nobody, body)
}

// Warn gives a warning, unless there has been one with the same cause.
func (w *Watch) Warn(cause, warning string) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.causes[cause] && !slices.Contains(w.warnings, warning) {
		w.causes[cause], w.warnings = true, append(w.warnings, warning)
		w.given = append(w.given, Warning{cause, warning})
		w.tell(warning)
	}
}

// WarnHere warns of what the user's code is doing now, once for each line of it.
func (w *Watch) WarnHere(mistake string) {
	if w != nil {
		warning := mistake + At(Site())
		w.Warn(warning, warning)
	}
}

// Warning is a call of Warn, which another Watch can repeat.
type Warning struct{ Cause, Text string }

// Given is Warnings with their causes.
func (w *Watch) Given() []Warning {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.given)
}

// Warnings returns those given so far.
func (w *Watch) Warnings() []string {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.warnings)
}
