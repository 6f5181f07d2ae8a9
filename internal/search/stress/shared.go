package stress

import (
	"context"
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/search/share"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Shared is stress on hosts. A case is the number of a run.
var Shared = share.Kind[Config, uint64, sent]{
	Name:     "stress",
	Describe: func(number uint64) string { return fmt.Sprint("run ", number+1) },
	Prepare: func(c Config, p *action.Program) (int, share.Work[uint64, sent], error) {
		c.Program = p
		// A host with too little memory would draw other cases in place of those that do not fit.
		return c.workers(), c.runOnHost, c.fits()
	},
}

// sent is an attempt on its way from a host.
type sent struct {
	Case                        Case
	Violation                   *observer.Violation
	Actions                     uint64
	Diverged, Faulted, Expanded bool
	// These are the witness, if Start is set.
	Start  *pb.Configuration
	Events []*pb.Event
	Ending *pb.Violation
}

func (c Config) runOnHost(ctx context.Context, p *action.Program, number uint64) (sent, error) {
	c.Program = p
	a := c.try(ctx, number, 0, c.records())
	s := sent{Case: a.Case, Violation: a.violation, Actions: a.actions, Diverged: a.diverged, Faulted: a.faulted, Expanded: a.expanded}
	if w := a.witness; w != nil {
		s.Start, s.Events, s.Ending = w.Start, w.Events, w.Violation
	}
	return s, a.err
}

func (c *Config) received(ctx context.Context, s sent) attempt {
	a := attempt{Case: s.Case, violation: s.Violation, actions: s.Actions, diverged: s.Diverged, faulted: s.Faulted, expanded: s.Expanded}
	if v := a.violation; v != nil && v.Particles == nil {
		v.Particles = []int32{} // its JSON is a list
	}
	if s.Start != nil {
		// Which variant of the program has run depends on the start.
		config, err := c.prepare(ctx, s.Case)
		if err != nil {
			return attempt{err: err}
		}
		a.witness = &witness.Witness{Program: config.World.Program, Start: s.Start, Events: s.Events, Violation: s.Ending, Engine: c.Engine, Relaxed: c.Relaxed}
	}
	return a
}

// source returns the function that does all runs and passes them on in order, on the hosts if there are any. Call it once.
func (c *Config) source(ctx context.Context) (each func(take func(attempt) bool), err error) {
	if c.Hosts == nil {
		return func(take func(attempt) bool) { c.each(ctx, c.Runs, 0, c.records(), take) }, nil
	}
	search, err := Shared.Open(ctx, *c.Hosts, *c, c.Program, c.running())
	return func(take func(attempt) bool) {
		defer search.Close()
		err := search.Ordered(ctx, numbers(c.Runs), func(_ uint64, s sent) bool { return take(c.received(ctx, s)) }, nil)
		if err != nil && ctx.Err() == nil {
			take(attempt{err: err})
		}
	}, err
}
