// Package particletest runs, stresses and checks an algorithm from `go test`:
//
//	func TestMine(t *testing.T) {
//		particletest.Stress(t, mine.Algorithm, particletest.Options{})
//		particletest.Check(t, mine.Algorithm, particletest.Options{N: 3})
//	}
//
// A failure ends the test, with its story, and so does a function of the algorithm
// that has not returned after ten seconds. Warnings are logged.
package particletest

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

// Options are the flags of the commands of the same names. The zero value will
// do, and an option that does not apply fails the test.
type Options struct {
	// N is the number of particles for Run (20 if 0), and the most for Stress (20) and Check (3).
	N           int
	GivenLeader bool
	Params      []string // each NAME=VALUE
	Operations  bool     // --atomicity operations

	Shape   topology.Shape  // in place of N and generated shapes
	Roles   []string        // with Shape: one for each particle, or nil
	Objects []topology.Node // with Shape

	// These are for Run and Stress.
	Expanded    float64 // without Shape; if it is 0, Stress draws it
	Rounds      uint64
	Seed        uint64
	Engine      string   // "model" if empty, "sim", or "nats" on an embedded server
	Adversaries []string // each NAME[:key=value,…]
	Relaxed     bool
	MaxActions  uint64 // of a run; 200,000 + 2,000 n² if 0

	Runs int // for Stress; 500 if 0

	// These are for Check.
	Rotations int             // try only so many choices of rotations; all if 0
	MaxStates uint64          // no limit if 0
	Fairness  string          // "weak" if empty, or "unfair"
	Graph     *topology.Graph // in place of N and shapes

	// Out is a directory in which Stress and Check save the trace of a failure.
	Out string
}

// Result is the end of a run that has passed every check.
type Result struct {
	Leader                int // -1 if there is none
	Actions, Work, Rounds uint64
	Shape                 topology.Shape // where the particles are
	States                []string       // of each particle
	Metrics               map[string]float64
	// StableSince is the round from which the goals of an endless algorithm have held; Run fails if they do not.
	StableSince uint64
	// Warnings say what a reader of the result should know, though no check has failed.
	Warnings []string
}

// Run runs the algorithm once, on its default shape unless one is given.
func Run(t testing.TB, a particle.Algorithm, o Options) Result {
	t.Helper()
	p := o.open(t, a, "Run", o.Runs == 0 && !o.forCheck() && o.Out == "" && (o.N == 0 || o.Shape == nil))
	var result Result
	supervise(t, p, func(ctx context.Context) (err error) {
		result, err = o.run(ctx, p)
		return err
	})
	return result
}

func (o Options) run(ctx context.Context, p *action.Program) (_ Result, err error) {
	n := cmp.Or(len(o.Shape), o.N, stress.DefaultN)
	c := run.Config{
		Program: p, GivenLeader: o.GivenLeader, Seed: o.Seed, Shape: o.Shape, Engine: cmp.Or(o.Engine, stress.DefaultEngine),
		Adversaries: o.Adversaries, Relaxed: o.Relaxed, MaxActions: cmp.Or(o.MaxActions, stress.DefaultMaxActions(p, n)),
		Roles: o.Roles, Objects: o.Objects, Rounds: o.Rounds, MustSettle: true,
	}
	if o.Shape == nil {
		if c, err = c.Generated(ctx, run.Recipe{Shape: c.DefaultShape(), Expanded: o.Expanded}, n); err != nil {
			return Result{}, err
		}
	}
	r, err := run.Run(ctx, c)
	if err != nil {
		return Result{}, err
	}
	if !r.OK {
		return Result{}, fmt.Errorf("%s fails after %d actions with seed %d: %s: %s", p.Name, r.Actions, r.Seed, r.Violations[0].Check, r.Violations[0].Message)
	}
	result := Result{Leader: *cmp.Or(r.Leader, new(-1)), Actions: r.Actions, Work: r.Work, Rounds: *cmp.Or(r.Rounds, new(uint64)), Metrics: r.Metrics}
	result.StableSince = *cmp.Or(r.StableSince, new(uint64))
	for i := range r.N {
		result.Shape, result.States = append(result.Shape, r.World.Place(i)), append(result.States, r.World.State(i))
	}
	if r.Diverged != nil {
		r.Warnings = append(r.Warnings, "the relaxed run has left the model: "+r.Diverged.Message)
	}
	for _, warning := range r.Warnings {
		p.Watch.Warn(warning, warning)
	}
	result.Warnings = p.Watch.Warnings()
	return result, nil
}

// Stress runs the algorithm on many shapes, seeds and adversaries, and shrinks the first failure.
func Stress(t testing.TB, a particle.Algorithm, o Options) {
	t.Helper()
	p := o.open(t, a, "Stress", o.Runs >= 0 && !o.forCheck() && (o.N == 0 || o.Shape == nil))
	supervise(t, p, func(ctx context.Context) error {
		var expanded *float64
		if o.Expanded != 0 {
			expanded = &o.Expanded
		}
		r, err := stress.Run(ctx, stress.Config{
			Program: p, GivenLeader: o.GivenLeader, Seed: o.Seed, Runs: uint64(cmp.Or(o.Runs, 500)), N: cmp.Or(o.N, stress.DefaultN), Input: o.Shape,
			Engine: cmp.Or(o.Engine, stress.DefaultEngine), Adversaries: o.Adversaries, Relaxed: o.Relaxed, MaxActions: o.MaxActions,
			Roles: o.Roles, Objects: o.Objects, Rounds: o.Rounds, Expanded: expanded,
		})
		if err != nil || r.OK {
			return err
		}
		f := r.First
		return fmt.Errorf("%s fails in run %d, %+v: %s: %s%s", p.Name, f.Run, f.Case, f.Violation.Check, f.Violation.Message, o.tell(f.Witness))
	})
}

// Check tries every schedule, coin flip and rotation on every shape of up to N
// particles, or on the given Shape or Graph. A search that stops at a limit fails the test too.
func Check(t testing.TB, a particle.Algorithm, o Options) {
	t.Helper()
	p := o.open(t, a, "Check", (o.N == 0 || o.Shape == nil && o.Graph == nil) && o.Seed == 0 && cmp.Or(o.Engine, "model") == "model" &&
		o.Adversaries == nil && !o.Relaxed && o.MaxActions == 0 && o.Rounds == 0 && o.Runs == 0 && o.Rotations >= 0)
	supervise(t, p, func(ctx context.Context) error {
		c := check.Config{
			Program: p, GivenLeader: o.GivenLeader, N: cmp.Or(o.N, check.DefaultN), Graph: o.Graph,
			Fairness: check.Fairness(o.Fairness), Rotations: uint64(o.Rotations), MaxStates: o.MaxStates,
		}
		if o.Shape != nil {
			c.Input = &topology.Scene{Shape: o.Shape, Roles: o.Roles, Objects: o.Objects}
		}
		r, err := check.Run(ctx, c)
		switch {
		case err != nil || r.OK:
			return err
		case r.Witness != nil:
			return fmt.Errorf("%s fails the check %s%s", p.Name, r.Witness.Violation.Check, o.tell(r.Witness))
		case len(r.Violations) > 0:
			return fmt.Errorf("%s fails the check %s: %s", p.Name, r.Violations[0].Check, r.Violations[0].Message)
		}
		return fmt.Errorf("the check of %s is incomplete: %s; it has covered %v", p.Name, r.Stopped.Explain(), r.Sizes)
	})
}

// forCheck reports whether an option is set that only Check takes.
func (o Options) forCheck() bool {
	return o.Rotations != 0 || o.MaxStates != 0 || o.Fairness != "" || o.Graph != nil
}

// patience is how long a function of the algorithm may take. Nobody attends a test, so a warning would not do.
var patience = 10 * time.Second

// supervise runs work, logs its warnings, and ends the test if it fails or hangs.
func supervise(t testing.TB, p *action.Program, work func(context.Context) error) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	overdue, now := context.WithCancel(ctx)
	now()
	var err error
	hang := p.Watch.Await(overdue, patience, func() { err = work(ctx) })
	for _, warning := range p.Watch.Warnings() {
		t.Logf("warning: %s", warning)
	}
	must(t, hang)
	must(t, err)
}

func (o Options) open(t testing.TB, a particle.Algorithm, function string, optionsApply bool) *action.Program {
	t.Helper()
	if !optionsApply || o.Shape == nil && (o.Roles != nil || o.Objects != nil) ||
		o.Expanded != 0 && (o.Shape != nil || function == "Check") || o.Operations && o.Relaxed {
		t.Fatalf("an option is negative, does not apply to %s, or gives both N and Shape; see particletest.Options", function)
	}
	p, err := action.Open(a)
	must(t, err)
	p, err = p.Bind(o.Params...)
	must(t, err)
	if o.Operations {
		p, err = p.AsOperations()
		must(t, err)
	}
	return p.Under(guard.NewWatch(func(string) {}))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func (o Options) tell(w *witness.Witness) string {
	if w == nil {
		return ""
	}
	story := "\n\n" + strings.Join(w.Story(), "\n")
	if o.Out == "" {
		return story
	}
	name, err := w.Save(o.Out)
	if err != nil {
		return story + "\n\nNot saved: " + err.Error()
	}
	return story + "\n\nSaved as " + name
}
