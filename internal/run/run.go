// Package run carries out one run on any engine, and says how it went.
package run

import (
	"cmp"
	"context"
	"errors"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/sequential"
	"github.com/amoebot-emu/amoebot/internal/engine/sim"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// Run runs c. A failed check is not an error but part of the result. Reaching the
// Timeout or ctx's deadline is a failed check; when ctx is cancelled, the error
// is its cause. There is a result, perhaps beside an error, once the run has begun,
// unless a function of the algorithm hangs: that error is a Failure.
func Run(ctx context.Context, c Config) (*Result, error) {
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	w, err := c.Start()
	if err != nil {
		return nil, err
	}
	set, err := c.adversaries(w)
	if err != nil {
		return nil, err
	}
	var (
		result *Result
		failed error
		watch  = w.Program.Watch
	)
	if hang := watch.Await(ctx, guard.Patience, func() { result, failed = c.carryOut(ctx, w, set) }); hang != nil {
		return nil, Blame(ctx, hang)
	}
	return result, failed
}

func (c Config) carryOut(ctx context.Context, w *model.World, set *adversary.Set) (r *Result, err error) {
	endless := w.Program.Ending == action.Endless
	if endless && c.Rounds == 0 && !c.UntilCancelled && c.recording == nil {
		c.Rounds = DefaultRounds
		if w.Program.Staged { // an election takes about 11 L, and seldom 15 L
			c.Rounds += 20 * uint64(cmp.Or(w.Start().BoundaryMax(), w.N()))
		}
	}
	o := observer.New(w, observer.Options{
		Relaxed: c.Relaxed, RecordedCoins: c.recording != nil, MaxActions: c.MaxActions, Sinks: c.Sinks,
		NoRounds: c.NoRounds && !endless && c.Rounds == 0 && !set.Timed, KeepRound: set.Timed, MaxRounds: c.Rounds, MustSettle: c.MustSettle, EachRound: c.EachRound,
	})
	o.Diverged = c.diverged
	if c.recording != nil && !c.midRun && c.recording.sameLayouts {
		trace.CheckInit(o, "as-recorded")
	}
	if !c.midRun {
		o.CheckStart()
	}
	job := &engine.Job{Observer: o, Adversaries: set, Specs: c.Adversaries, Relaxed: c.Relaxed, Deliveries: c.Deliveries}
	if c.recording != nil {
		c.recording.observer, job.Director = o, c.recording
	} else {
		job.Director = engine.Schedule(o, set)
	}
	defer context.AfterFunc(ctx, func() { job.Done.Store(true) })()
	if c.Tick != nil {
		job.Tick = func() { c.Tick(o) }
	}
	var out engine.Outcome
	switch c.Engine {
	case "model":
		out = sequential.Run(ctx, job)
	case "sim":
		out = sim.Run(ctx, job, nil)
	default:
		out, err = nats.Run(ctx, job, c.NATS)
		if err != nil && o.Actions == 0 {
			return nil, err
		}
		if hang := findHang(ctx, o, c.NATS.Hosts > 0); hang != nil {
			return nil, Blame(ctx, hang)
		}
	}
	if endless && c.UntilCancelled && c.Rounds == 0 && errors.Is(ctx.Err(), context.Canceled) {
		o.Over, err = true, nil
	}
	if err == nil {
		err = conclude(ctx, o, out)
	}
	r = newResult(c, o, out, err)
	if o.DeclinedByChance > 0 && job.Director == nil && !c.Relaxed {
		r.Warnings = append(r.Warnings, handoverBias)
	}
	if r.OK && o.Unmet != nil {
		r.Unmet = observer.NewViolation(o.Unmet, w.Seed)
	}
	if r.StableSince != nil && o.GoalsLost > 0 && (o.Relapsed || !set.Spent(o.Round)) {
		r.Warnings = append(r.Warnings, "the goals have held and been lost again, so stable_since may show no more than a lucky end")
	}
	if r.OK && set.Corrupt != nil && o.Overwrites == 0 {
		r.Warnings = append(r.Warnings, "corrupt has struck no particle in a run, so that run's ok says nothing about faults")
	}
	r.Warnings = MergeWarnings(r.Warnings, w.Program.Watch.Warnings())
	return r, err
}

// findHang looks for an action that has kept a run on nats from ending in time. The
// engine does not wait for its particles, so it ends all the same.
func findHang(ctx context.Context, o *observer.Observer, onHosts bool) error {
	if !errors.Is(ctx.Err(), context.DeadlineExceeded) || o.Stopped() {
		return nil
	}
	// An action that hangs in another process does so here too, where it can be seen.
	for i := 0; onHosts && o.World.Program.Watch != nil && i < o.World.N(); i++ {
		o.World.Try(i)
	}
	return o.World.Program.Watch.Settle()
}

// handoverBias is the one way in which coins can be unfair; docs/architecture.md gives its size.
const handoverBias = "a handover that coins had chosen was declined, so such outcomes are rarer than their probability; " +
	"for statistics, add --adversary uniform or use --engine model"

func conclude(ctx context.Context, o *observer.Observer, out engine.Outcome) error {
	switch running := o.World.N() - o.Halted; {
	case o.Over:
		o.CutOff()
	case o.Stopped():
	case out.AtRest && out.Running != running:
		o.Fail("replay", nil, "the coordinator counts %d particles that have not halted, and the model %d", out.Running, running)
	case out.AtRest:
		o.Finish()
	case errors.Is(ctx.Err(), context.DeadlineExceeded) && o.World.Program.Ending != action.Halts:
		o.Fail("limit", nil, TimeUp+", after %d actions", o.Actions)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		o.Fail("limit", nil, TimeUp+", and %d of %d particles have not halted", running, o.World.N())
	default:
		return context.Cause(ctx)
	}
	return o.Err
}
