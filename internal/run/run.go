// Package run carries out one run on any engine, and says how it went.
package run

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/sequential"
	"github.com/amoebot-emu/amoebot/internal/engine/sim"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Engines are the names of the engines, the default first.
var Engines = []string{"nats", "sim", "model"}

// DefaultRounds is how long an endless algorithm runs, unless it is told.
const DefaultRounds = 1000

// Config is one run.
type Config struct {
	Program     *action.Program
	GivenLeader bool
	Seed        uint64
	// The start: a shape with its roles and objects, a graph, or a world that is already under way. A world
	// is taken over, and brings its own program and seed.
	Shape   topology.Shape
	Roles   []string
	Objects []topology.Node
	Graph   *topology.Graph
	World   *model.World

	Engine      string
	Adversaries []string
	Relaxed     bool
	MaxActions  uint64
	Timeout     time.Duration // 0 for no limit
	// Rounds ends an endless run, and is a limit for any other. 0 is no limit, or DefaultRounds.
	Rounds uint64
	// UntilCancelled lets an endless run without Rounds go on until its context is cancelled.
	UntilCancelled bool
	// MustSettle fails an endless run whose goals do not hold at its end.
	MustSettle bool
	NoRounds   bool
	NATS       nats.Options

	// Sinks follow the run; with Deliveries they see its messages too.
	Sinks      []observer.Sink
	Deliveries bool
	// Tick, if set, is called now and then while the observer is between events.
	Tick func(*observer.Observer)

	// EachRound, if set, is called at the start and after each round. Its error ends the run.
	EachRound func(*observer.Observer) error

	midRun    bool       // set by Resume and Replay
	recording *recording // set by Replay
	// diverged is set by Resume, if the run so far has left the model.
	diverged *pb.Violation
}

// BadInput marks an error as the user's to mend. Any other is the infrastructure's.
type BadInput struct{ error }

func (e BadInput) Unwrap() error { return e.error }

// Bad returns err as bad input, unless it is nil or a Failure.
func Bad(err error) error {
	if err == nil || Failure(err) != nil {
		return err
	}
	return BadInput{err}
}

// Failure returns the failed check that err stands for, or nil. It is for what goes
// wrong with an algorithm where there is no Result to say so.
func Failure(err error) *observer.Violation {
	v := &observer.Violation{Check: "limit", Message: ErrTimeUp.Error(), Particles: []int32{}}
	fault, ok := errors.AsType[guard.Fault](err)
	switch {
	case errors.Is(err, ErrTimeUp):
		return v
	case !ok:
		return nil
	case fault.Culprit() != guard.Nobody:
		v.Particles = append(v.Particles, int32(fault.Culprit()))
	}
	if hang, ok := fault.(*guard.Hang); ok {
		v.Seed = hang.Seed
	}
	v.Check, v.Message = "algorithm", fault.Error()
	return v
}

// program returns what runs.
func (c *Config) program() *action.Program {
	if c.GivenLeader && c.Program.Given != nil {
		return c.Program.Given
	}
	return c.Program
}

// SetScene makes s the start.
func (c *Config) SetScene(s topology.Scene) {
	c.Shape, c.Roles, c.Objects = s.Shape, s.Roles, s.Objects
}

// DefaultShape names the start of c where the user names none.
func (c *Config) DefaultShape() string { return DefaultShape(c.program()) }

// Start returns the world that the run starts from.
func (c *Config) Start() (w *model.World, err error) {
	if c.World != nil {
		return c.World, nil
	}
	if err := c.Fits(len(c.Shape), 1); err != nil {
		return nil, err
	}
	if p := c.program(); c.Graph != nil {
		w, err = model.NewGraph(p, *c.Graph, c.Seed)
	} else {
		w, err = model.NewScene(p, topology.Scene{Shape: c.Shape, Roles: c.Roles, Objects: c.Objects}, c.Seed, nil)
	}
	if err == nil {
		err = w.Begin(c.GivenLeader)
	}
	if err == nil && !c.GivenLeader && slices.Contains(c.Roles, topology.RoleLeader) {
		w.Program.Watch.Warn("leader", "the role leader has no effect without --given-leader")
	}
	return w, Bad(err)
}

// Validate returns the error, if any, that Run would give for c as bad input.
func (c *Config) Validate() error {
	w, err := c.Start()
	if err == nil {
		_, err = c.adversaries(w)
	}
	return err
}

func (c *Config) adversaries(w *model.World) (*adversary.Set, error) {
	if !slices.Contains(Engines, c.Engine) {
		return nil, Bad(suggest.Unknown("engine", c.Engine, Engines))
	}
	if c.Relaxed && c.Engine == "model" {
		return nil, Bad(errors.New("relaxed atomicity needs messages: choose --engine sim or nats"))
	}
	if at := slices.IndexFunc(c.Adversaries, adversary.Steers); at >= 0 && c.Relaxed {
		return nil, Bad(fmt.Errorf("adversary %s chooses among the actions of the model, which a relaxed run leaves; use clocks", adversary.Name(c.Adversaries[at])))
	}
	if err := c.checkReplay(); err != nil {
		return nil, Bad(err)
	}
	env := adversary.Env{Engine: c.Engine, Seed: w.Seed, Program: w.Program, N: w.N(), Start: w.Start(), World: w}
	set, err := adversary.Build(c.Adversaries, env)
	return set, Bad(err)
}

func (c *Config) checkReplay() error {
	if c.recording == nil {
		return nil
	}
	if c.Relaxed {
		return errors.New("a replay takes atomic actions, so it cannot be relaxed")
	}
	for _, spec := range c.Adversaries {
		if adversary.Steers(spec) || adversary.Harms(spec) {
			return fmt.Errorf("adversary %s cannot go with a replay, whose actions and faults are the trace's", adversary.Name(spec))
		}
	}
	return nil
}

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
	}
	o := observer.New(w, observer.Options{
		Relaxed: c.Relaxed, RecordedCoins: c.recording != nil, MaxActions: c.MaxActions, Sinks: c.Sinks,
		NoRounds: c.NoRounds && !endless && c.Rounds == 0, MaxRounds: c.Rounds, MustSettle: c.MustSettle, EachRound: c.EachRound,
	})
	o.Diverged = c.diverged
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
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		o.Fail("limit", nil, TimeUp+", and %d of %d particles have not halted", running, o.World.N())
	default:
		return context.Cause(ctx)
	}
	return o.Err
}
