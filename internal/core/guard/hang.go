package guard

import (
	"context"
	"fmt"
	"maps"
	"time"
)

// Hang is a user's function that has not returned. Go cannot end it, so it keeps
// a core busy until the process exits.
type Hang struct {
	Function string
	Particle int
	Seed     uint64
	Site     string
	For      time.Duration
}

func (h *Hang) Error() string {
	who := ""
	if h.Particle != Nobody {
		who = fmt.Sprintf(" of particle %d (seed %d)", h.Particle, h.Seed)
	}
	return fmt.Sprintf("%s%s has not returned after %v, and is%s; it seems to loop or wait for ever", h.Function, who, h.For, At(h.Site))
}

// Culprit implements Fault.
func (h *Hang) Culprit() (particle int) { return h.Particle }

// peek and describe read a call while its goroutine may be writing it. Atomic writes
// would slow every action, and Go does promise that a racy read of one word sees a
// value that was written. The rest is read only once the word has long stood still.
//
//go:norace
//go:noinline
func (c *Call) peek() uint { return c.turn }

//go:norace
//go:noinline
func (c *Call) describe() *Hang {
	return &Hang{Function: c.function, Particle: c.particle, Seed: c.Seed}
}

// looks is how often a call is looked at before it counts as stuck. Counting looks,
// and not time, makes nothing of a process that a debugger or Ctrl-Z has stopped.
const looks = 20

// sightings are the calls that were under way at the last look.
type sightings map[*Call]sighting

type sighting struct{ turn, looks uint }

// look returns the next sightings, and a call that has been under way for all of patience.
func (w *Watch) look(before sightings, patience time.Duration) (now sightings, hang *Hang) {
	w.mu.Lock()
	now = sightings{}
	for _, p := range w.calls {
		if c := p.Value(); c != nil {
			seen := before[c]
			if turn := c.peek(); turn != seen.turn {
				seen.turn, seen.looks = turn, 0
			}
			if seen.looks++; seen.turn%2 == 1 {
				now[c] = seen
			}
		}
	}
	w.mu.Unlock()
	for c, seen := range now {
		if seen.looks%looks != 1 || seen.looks == 1 {
			continue
		}
		// Without a site it waits in the emulator's code, say for a viewer that has paused.
		if site := siteOf(c); site != "" && c.peek() == seen.turn {
			hang = c.describe()
			hang.Site, hang.For = site, patience
			break
		}
	}
	return now, hang
}

// Patrol warns of each function that takes longer than patience, until ctx is done.
func (w *Watch) Patrol(ctx context.Context, patience time.Duration) {
	ticker := time.NewTicker(patience / looks)
	defer ticker.Stop()
	for seen := (sightings{}); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		var hang *Hang
		if seen, hang = w.look(seen, patience); hang != nil {
			w.Warn("hang in "+hang.Function, hang.Error())
		}
	}
}

// Patience is how long a function may take once the time is up.
const Patience = time.Second

// Await runs work, and waits for it. Once ctx is done, a call on any goroutine that
// takes longer than patience ends the wait with a *Hang. One that ends its goroutine does
// so at any time, with a *Panic. Work is then abandoned, and the caller must leave alone whatever it writes.
func (w *Watch) Await(ctx context.Context, patience time.Duration, work func()) error {
	if w == nil {
		work()
		return nil
	}
	done := make(chan struct{})
	go func() {
		work()
		close(done)
	}()
	var ticks <-chan time.Time
	for seen, overdue := sightings(nil), ctx.Done(); ; {
		select {
		case <-done:
			return context.Cause(w.exited) // whatever work has concluded, it has lost a goroutine
		case <-w.exited.Done():
			return context.Cause(w.exited)
		case <-overdue:
			overdue, ticks = nil, time.Tick(patience/looks)
		case <-ticks:
		}
		var hang *Hang
		if seen, hang = w.look(seen, patience); hang != nil {
			return hang
		}
	}
}

// Settle waits for the calls that are under way now. It returns a *Hang if one takes longer than Patience.
func (w *Watch) Settle() error {
	if w == nil {
		return nil
	}
	var seen sightings
	for count := uint(1); count <= looks+1; count++ {
		var hang *Hang
		if seen, hang = w.look(seen, Patience); hang != nil {
			return hang
		}
		maps.DeleteFunc(seen, func(_ *Call, s sighting) bool { return s.looks < count })
		if len(seen) == 0 {
			break
		}
		time.Sleep(Patience / looks)
	}
	return nil
}
