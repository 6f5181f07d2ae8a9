// Package stress runs an algorithm on many shapes, seeds and adversaries, and
// shrinks the first failure.
package stress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/parallel"
	"github.com/amoebot-emu/amoebot/internal/search/share"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// The defaults of the command and of particletest.
const (
	DefaultN      = 20
	DefaultEngine = "model"
)

// Config says what to run. Hosts get it as JSON.
type Config struct {
	Program     *action.Program `json:"-"`
	GivenLeader bool
	Engine      string
	Relaxed     bool
	NATS        nats.Options `json:"-"`
	Seed        uint64
	Runs        uint64

	N        int            // the most particles
	Shapes   []string       // to draw from; nil for all that suit the algorithm
	Expanded *float64       // the share of particles that start expanded; nil to draw it, if the algorithm takes them
	Input    topology.Shape // if set, the shape of every run, with these roles and objects
	Roles    []string
	Objects  []topology.Node
	// Adversaries are those of every run. Unless a harmless one is among them, each run draws more.
	Adversaries []string

	MaxActions uint64        // of a run; 0 for DefaultMaxActions
	Rounds     uint64        // of a run; 0 for no limit, or an endless algorithm's default
	Timeout    time.Duration // of a run; 0 for none
	KeepGoing  bool          // do not stop at the first failure
	Workers    int           `json:"-"` // 0 to fill the cores
	// Hosts, if set, do the runs. Shrinking stays here.
	Hosts *share.Hosts `json:"-"`
	// Progress, if set, is called after each run, by one goroutine at a time.
	Progress func(*Result) `json:"-"`

	// engine, if set, stands in for run.Run. Tests plant faults there.
	engine func(context.Context, run.Config) (*run.Result, error)
}

// Result is how the runs went. Its JSON keys are a promise; the manual lists them.
type Result struct {
	Algorithm string         `json:"algorithm"`
	Engine    string         `json:"engine"`
	Seed      uint64         `json:"seed"`
	Params    map[string]any `json:"params"`
	Atomicity string         `json:"atomicity,omitempty"`
	OK        bool           `json:"ok"`
	Runs      uint64         `json:"runs"`
	Failures  uint64         `json:"failures"`
	// Diverged counts the relaxed runs with an action that the model would not take.
	Diverged uint64 `json:"diverged"`
	Actions  uint64 `json:"actions"`
	// Faulted counts the runs in which a memory was overwritten or a particle crashed.
	Faulted uint64 `json:"faulted"`
	// Expanded counts the runs in which some particles started expanded.
	Expanded uint64 `json:"expanded"`
	// These are the sizes that were run. An algorithm may refuse most that are drawn.
	Smallest int `json:"smallest_n"`
	Largest  int `json:"largest_n"`
	// These count the failures by check, and the runs by adversary and by shape.
	Checks      map[string]uint64 `json:"failed_checks"`
	Adversaries map[string]uint64 `json:"adversaries"`
	Shapes      map[string]uint64 `json:"shapes"`
	Seconds     float64           `json:"seconds"` // without shrinking
	Warnings    []string          `json:"warnings,omitempty"`

	First *Failure `json:"-"`

	firstCase Case
}

// Failure is a run that failed.
type Failure struct {
	Run       uint64 // counted from 1
	Case      Case
	Violation observer.Violation
	Actions   uint64
	// Witness is the smallest failure found from it; nil if none could be recorded.
	Witness *witness.Witness
	// Rerun is set if the witness is no schedule of the model that fails by itself,
	// so that only running this case shows the failure again.
	Rerun *Case

	timedOut bool
}

// attempt is how one run went.
type attempt struct {
	Case
	violation                   *observer.Violation
	actions                     uint64
	diverged, faulted, expanded bool
	witness                     *witness.Witness // if it was recorded, and failed
	err                         error
}

// Run does the runs. Their number, outcomes and first failure depend on the seed
// and not on the cores. If ctx is cancelled, there is a result beside the error.
func Run(ctx context.Context, c Config) (*Result, error) {
	if err := c.complete(ctx); err != nil {
		return nil, cmp.Or(context.Cause(ctx), run.Bad(err))
	}
	r := &Result{
		Algorithm: c.Program.Name, Engine: c.Engine, Seed: c.Seed, Params: c.Program.Values(), Atomicity: c.Program.Atomicity(),
		Checks: map[string]uint64{}, Adversaries: map[string]uint64{}, Shapes: map[string]uint64{},
	}
	each, err := c.source(ctx)
	if err != nil {
		return nil, err
	}
	defer engine.CollectRarely()()
	began := time.Now()
	each(func(a attempt) bool {
		if err = a.err; err != nil {
			return false
		}
		if r.add(a); c.Progress != nil {
			c.Progress(r)
		}
		return r.First == nil || c.KeepGoing
	})
	if r.Seconds = time.Since(began).Seconds(); err != nil && r.Runs == 0 {
		return nil, err
	}
	if r.First != nil {
		c.shrink(ctx, r.First)
	} else if err == nil && ctx.Err() != nil { // a run that hangs has not been passed on
		err = run.Blame(ctx, c.Program.Watch.Settle())
	}
	if err = cmp.Or(err, context.Cause(ctx)); err == nil {
		r.failMemo(c.Program.Memo.Check())
	}
	if r.Faulted == 0 && slices.ContainsFunc(c.Adversaries, adversary.Harms) {
		c.Program.Watch.Warn("faults", "no run had a fault, so none was put to that test")
	}
	r.OK, r.Warnings = err == nil && r.Failures == 0, c.Program.Watch.Warnings()
	return r, err
}

func (c *Config) complete(ctx context.Context) error {
	c.Program = c.Program.Repeating()
	if c.Input != nil {
		c.N = len(c.Input)
	}
	if c.N < 1 || c.N > topology.MaxParticles {
		return fmt.Errorf("the number of particles must be from 1 to %d, not %d", topology.MaxParticles, c.N)
	}
	if c.Runs == 0 {
		return errors.New("the number of runs must be at least 1")
	}
	if err := c.fits(); err != nil {
		return err
	}
	// A shape that can never be used must not vanish among those that can.
	for _, name := range c.Shapes {
		one := *c
		one.Shapes = []string{name}
		if _, _, err := one.draw(ctx, 0, 0); err != nil {
			return err
		}
	}
	for _, role := range c.Program.Roles {
		if role.Min == 0 && c.Input == nil {
			c.Program.Watch.Warn(role.Name, "no generated shape gives the role "+role.Name+"; stress that with --input")
		}
	}
	if c.Shapes == nil {
		c.Shapes = suited(c.running())
		if c.Expanded != nil && *c.Expanded == 0 {
			c.Shapes = slices.DeleteFunc(c.Shapes, func(name string) bool { return name == run.ExpandedRing })
		}
	}
	return nil
}

// fits returns an error unless the largest runs fit into this machine's memory.
func (c *Config) fits() error {
	largest := run.Config{Program: c.Program, GivenLeader: c.GivenLeader, Engine: c.Engine}
	if c.Hosts != nil {
		return largest.Fits(c.N, 1)
	}
	return largest.Fits(c.N, int(min(uint64(c.workers()), c.Runs)))
}

// records reports whether each run is recorded: one on nats cannot be had again.
func (c *Config) records() bool { return c.Engine == "nats" }

// failMemo notes that an action of the first runs, if v is not nil, has come out otherwise since.
func (r *Result) failMemo(v *pb.Violation) {
	if v == nil {
		return
	}
	if r.First == nil {
		r.First, r.Failures = &Failure{Run: 1, Case: r.firstCase}, 1
		r.Checks[v.Check]++
	}
	r.First.Violation, r.First.Witness = *observer.NewViolation(v, r.First.Case.Seed), nil
}

func (r *Result) add(a attempt) {
	if r.Runs == 0 {
		r.firstCase, r.Smallest = a.Case, a.N
	}
	r.Smallest, r.Largest = min(r.Smallest, a.N), max(r.Largest, a.N)
	r.Runs, r.Actions = r.Runs+1, r.Actions+a.actions
	r.Shapes[cmp.Or(a.Shape, "input")]++
	for _, spec := range a.Adversaries {
		r.Adversaries[adversary.Name(spec)]++
	}
	if a.faulted {
		r.Faulted++
	}
	if a.expanded {
		r.Expanded++
	}
	if a.diverged {
		r.Diverged++
	}
	if a.violation == nil {
		return
	}
	r.Failures++
	r.Checks[a.violation.Check]++
	if r.First == nil {
		r.First = &Failure{Run: r.Runs, Case: a.Case, Violation: *a.violation, Actions: a.actions, Witness: a.witness}
		r.First.timedOut = a.violation.Check == "limit" && strings.HasPrefix(a.violation.Message, run.TimeUp)
	}
}

func (c *Config) workers() int {
	cores := runtime.GOMAXPROCS(0)
	if c.Engine == "nats" {
		cores *= 4 // its runs mostly wait for timers
	}
	return cmp.Or(c.Workers, cores)
}

// each runs the first cases with n particles (0 for any number) on all cores, and passes them on in order.
func (c *Config) each(ctx context.Context, runs uint64, n int, record bool, take func(attempt) bool) {
	parallel.Ordered(ctx, c.workers(), numbers(runs), func(ctx context.Context, number uint64) attempt {
		return c.try(ctx, number, n, record)
	}, func(_ uint64, a attempt) bool { return take(a) })
}

func numbers(runs uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for number := uint64(0); number < runs && yield(number); number++ {
		}
	}
}

// try draws a case, and runs it.
func (c *Config) try(ctx context.Context, number uint64, n int, record bool) attempt {
	k, config, err := c.draw(ctx, number, n)
	if err != nil {
		return attempt{err: err}
	}
	return c.attempt(ctx, k, config, record)
}

func (c *Config) attempt(ctx context.Context, k Case, config run.Config, record bool) attempt {
	var tape recorder
	if record {
		tape.Witness, config.Sinks = witness.New(config.World), []observer.Sink{&tape}
	}
	engine := run.Run
	if c.engine != nil {
		engine = c.engine
	}
	result, err := engine(ctx, config)
	if err != nil {
		return attempt{err: err}
	}
	a := attempt{Case: k, actions: result.Actions, diverged: result.Diverged != nil, faulted: result.Faults > 0}
	a.expanded = slices.ContainsFunc(config.World.Start(), topology.Place.Expanded)
	if !result.OK {
		if a.violation, a.witness = &result.Violations[0], tape.Witness; a.witness != nil {
			a.witness.Engine, a.witness.Relaxed = config.Engine, c.Relaxed
		}
	}
	return a
}

// maxRecorded keeps the record of a run within a few hundred megabytes.
const maxRecorded = 1_000_000

// recorder gives up on a run that is too long to keep.
type recorder struct{ *witness.Witness }

func (r *recorder) Event(o *observer.Observer, e *pb.Event) error {
	if r.Witness == nil || len(r.Events) > maxRecorded {
		r.Witness = nil
		return nil
	}
	return r.Witness.Event(o, e)
}
