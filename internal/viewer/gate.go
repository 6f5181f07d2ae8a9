package viewer

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// control is what the user has asked of a live run.
type control struct {
	Paused bool    `json:"paused"`
	Pace   float64 `json:"pace"` // actions a second; 0 for full speed
}

// gate holds a run's actions back, but only on the orders of a page that is still open.
type gate struct {
	// grace is how long orders outlast the last page, so that a reload keeps them.
	grace time.Duration
	// holding spares a free run the lock.
	holding atomic.Bool

	mu      sync.Mutex
	control control
	steps   int
	due     time.Time     // of the next action, at the chosen pace
	changed chan struct{} // closed by each order
	pages   int
	visits  int
}

func newGate(paused bool) *gate {
	g := &gate{grace: 2 * time.Second, changed: make(chan struct{})}
	g.order(func(c *control) { c.Paused = paused })
	return g
}

func (g *gate) order(change func(*control)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	change(&g.control)
	if !g.control.Paused {
		g.steps = 0
	}
	g.due = time.Time{}
	g.holding.Store(g.control != control{})
	close(g.changed)
	g.changed = make(chan struct{})
}

// step pauses the run after one more action.
func (g *gate) step() {
	g.order(func(c *control) {
		c.Paused = true
		g.steps++
	})
}

func (g *gate) state() control {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.control
}

// visit notes an open page until the function that it returns is called.
func (g *gate) visit() (leave func()) {
	g.order(func(*control) { g.pages, g.visits = g.pages+1, g.visits+1 })
	return func() {
		g.order(func(*control) {
			g.pages--
			visits := g.visits
			time.AfterFunc(g.grace, func() {
				g.order(func(c *control) {
					if g.pages == 0 && g.visits == visits {
						*c = control{}
					}
				})
			})
		})
	}
}

func (g *gate) watched() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.pages > 0
}

// pass returns when the next action may go on, or ctx is done.
func (g *gate) pass(ctx context.Context) {
	for g.holding.Load() && ctx.Err() == nil {
		free, timer, changed := g.try()
		if free {
			return
		}
		select {
		case <-timer:
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// try lets an action through, or says what to wait for.
func (g *gate) try() (free bool, timer <-chan time.Time, changed <-chan struct{}) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch now := time.Now(); {
	case g.steps > 0:
		g.steps--
	case g.control.Paused:
		return false, nil, g.changed
	case g.control.Pace == 0:
	case now.Before(g.due):
		return false, time.After(g.due.Sub(now)), g.changed
	default:
		// A timer is late by more than a fast pace allows, so short delays are made up for.
		if now.Sub(g.due) > 50*time.Millisecond {
			g.due = now
		}
		g.due = g.due.Add(time.Duration(float64(time.Second) / g.control.Pace))
	}
	return true, nil, nil
}
