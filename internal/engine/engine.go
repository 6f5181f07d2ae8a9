// Package engine says what the three engines have in common. Each lives in a
// package below this one, and owns all the concurrency of a run.
package engine

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
)

// Job is one run. The engine starts from the observer's world, and feeds the
// observer from one goroutine until the run is at rest, the observer has
// stopped, or the context is done.
type Job struct {
	Observer *observer.Observer
	// Adversaries is built from Specs; other processes build their own.
	Adversaries *adversary.Set
	Specs       []string
	Relaxed     bool
	// Director chooses every action on the model engine. On the others it is nil,
	// unless the user has asked for an adversary over activations, or a replay.
	Director Director
	// Deliveries asks for a log entry for each message.
	Deliveries bool
	// Tick, if set, is called now and then from the goroutine that feeds the observer.
	Tick func()
	// Done is set as soon as the context is done. It is cheap enough to read at every
	// step, which matters where actions are slow.
	Done atomic.Bool
}

// Actors returns the configuration of the job's actors.
func (j *Job) Actors() *actor.Config {
	return Actors(j.Observer.World.Program, j.Adversaries, j.Relaxed, j.Director != nil)
}

// Actors returns the configuration of a run's actors.
func Actors(p *action.Program, set *adversary.Set, relaxed, steered bool) *actor.Config {
	c := &actor.Config{Program: p, Relaxed: relaxed}
	if !steered { // a director hands out the faults too, or it would choose in a world that is about to change
		c.Corrupt, c.Crashes = set.Corrupt, set.Crashes
	}
	return c
}

// Outcome is what only the engine knows of a run.
type Outcome struct {
	// AtRest means that no message is in flight and no particle can act.
	AtRest bool
	// Running is the coordinator's count of particles that have not halted.
	Running  int
	Messages uint64
	Elapsed  time.Duration // from the first action to the last
}

// Continue calls Tick, and reports whether the run may go on.
func (j *Job) Continue(ctx context.Context) bool {
	if j.Tick != nil {
		j.Tick()
	}
	return ctx.Err() == nil
}
