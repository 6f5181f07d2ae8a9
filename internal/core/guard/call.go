// Package guard stands between the engines and the functions that a user supplies.
// It turns a panic or a call that never returns into a report with the function's
// name and the user's own file and line, and passes warnings on.
package guard

import (
	"fmt"
	"runtime"
	"strings"
)

// Nobody is the particle of a call that concerns no single one.
const Nobody = -1

// Call is the place from which one goroutine at a time calls a user's functions.
// A Watch can follow it. It must not be copied.
type Call struct {
	// Seed is that of the run, for reports.
	Seed uint64

	watch    *Watch
	turn     uint // odd during Do, and different for each function called
	function string
	particle int
}

// Do runs body, which calls the named function for a particle. It returns nil
// unless that panics.
//
//go:noinline
func (c *Call) Do(function string, particle int, body func()) (p *Panic) {
	c.function, c.particle = function, particle
	c.turn++
	returned := false
	defer func() {
		if !returned {
			p = c.brokeOff(recover())
		}
		c.turn++
	}()
	body()
	returned = true
	runtime.KeepAlive(c) // so that a stack dump shows it; see siteOf
	return nil
}

// brokeOff describes a call that has not returned. Without a panic's value it is ending its
// goroutine, which nothing can prevent, so only the watch can tell anyone.
func (c *Call) brokeOff(value any) *Panic {
	p := &Panic{Function: c.function, Particle: c.particle, Value: value, Site: Site()}
	if value == nil && c.watch != nil {
		p.Value = Mistake("it calls runtime.Goexit, as t.Fatal does,")
		c.watch.exit(p)
	}
	return p
}

// Next says, within Do, that body goes on to another function.
func (c *Call) Next(function string, particle int) {
	c.function, c.particle = function, particle
	c.turn += 2
}

// Mistake is the value of a panic with which the API refuses a wrong use of it.
type Mistake string

// Panic is a user's function that has panicked.
type Panic struct {
	Function string
	Particle int
	Value    any
	Site     string
}

func (p *Panic) Error() string {
	text, ok := p.Value.(Mistake)
	if !ok {
		text = Mistake(fmt.Sprint("panic: ", p.Value))
	}
	return string(text) + At(p.Site) + ", in " + p.Function
}

// Culprit implements Fault.
func (p *Panic) Culprit() (particle int) { return p.Particle }

// Fault is an error for which the algorithm is to blame, and neither the input nor the machine.
type Fault interface {
	error
	// Culprit returns the particle concerned, or Nobody.
	Culprit() (particle int)
}

// At returns the words that put a site into a sentence; none for no site.
func At(site string) string { return strings.TrimSuffix(" at "+site, " at ") }
