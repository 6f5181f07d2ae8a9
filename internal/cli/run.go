package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// runner is one `amoebot run`.
type runner struct {
	*cli
	flags  *pflag.FlagSet
	args   []string
	config run.Config
	// files are those that the run reads or writes; see output.
	files []string
	// ending is done once the run should end: on Ctrl-C, or when its time is up.
	ending context.Context
	// replayed is the trace that the run reads as it goes, if any.
	replayed io.Closer

	start     *startFlags
	seed      func() uint64
	params    *[]string
	atomicity atomicity
	json      bool
}

// runPart is a group of flags with what they do. Any of its functions may be nil.
type runPart struct {
	// restore may set config.World, in place of a new start.
	restore func() error
	// prepare runs once config.World is set.
	prepare func(ctx context.Context) error
	// finish runs if prepare has; result is nil if the run never began.
	finish func(result *run.Result) error
	// linger runs after the result is printed.
	linger func(ctx context.Context)
}

// runParts each add their flags. This is their order in the help, and at each stage of a run.
var runParts = []func(*runner) runPart{
	metricsPart,
	natsPart,
	seriesPart,
	svgPart,
	tracePart,
	watchPart,
}

func runCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [ALGORITHM]",
		Short: "Run an algorithm once, and check it",
		Long: "Run an algorithm once. The default, line, elects a leader and then forms a line.\n" +
			"Every action is replayed on the sequential model and checked as the run goes.",
		Example: "  amoebot run\n  amoebot run election -n 1000 --holes 0.2 --seed 7\n" +
			"  amoebot run --input shape.csv --engine sim --adversary delay:mean=5ms --svg run.svg",
		Args: cobra.MaximumNArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	r := &runner{cli: c, flags: flags, start: newStartFlags(flags), seed: seedFlag(flags)}
	r.params = paramFlag(flags)
	roundsFlag(flags, &r.config.Rounds, fmt.Sprint(run.DefaultRounds, ", or until Ctrl-C with --watch"))
	flags.StringVar(&r.config.Engine, "engine", run.Engines[0], "nats, sim or model")
	flags.BoolVar(&r.config.GivenLeader, "given-leader", false, "skip the election: the particle with the role leader leads, or else the first")
	flags.StringArrayVar(&r.config.Adversaries, "adversary", nil, "`NAME[:key=value,…]`, from \"amoebot list\"; may be repeated")
	atomicityFlag(flags, &r.atomicity)
	flags.DurationVar(&r.config.Timeout, "timeout", 0, "fail if the run takes longer (default no limit)")
	flags.Uint64Var(&r.config.MaxActions, "max-actions", 0, "fail if the run takes more actions (default no limit)")
	flags.BoolVar(&r.json, "json", false, "print the result as one JSON object")
	var parts []runPart
	for _, define := range runParts {
		parts = append(parts, define(r))
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		r.args = args
		return r.execute(cmd.Context(), parts)
	}
	return cmd
}

// output claims a file that the run will write.
func (r *runner) output(name string) error {
	err := checkOutput(name, r.files...)
	r.files = append(r.files, name)
	return err
}

func (r *runner) configure(parts []runPart) (err error) {
	c := &r.config
	if err := r.atomicity.validate(); err != nil {
		return err
	}
	c.Relaxed = r.atomicity == relaxedActions
	r.files = []string{r.start.input, r.start.graph}
	for _, p := range parts {
		if p.restore != nil {
			if err := p.restore(); err != nil {
				return err
			}
		}
	}
	if c.World == nil {
		if c.Program, err = r.algorithm(append(r.args, "line")[0], *r.params...); err != nil {
			return err
		}
		if c.Program, err = r.atomicity.of(c.Program); err != nil {
			return err
		}
		c.Seed = r.seed()
		if err := c.Fits(r.start.size(), 1); err != nil {
			return err
		}
		if err := r.loadStart(); err != nil {
			return err
		}
	}
	if split := c.Program.Operations(); r.flags.Changed("atomicity") && split != (r.atomicity == operations) {
		return usage("--atomicity %s does not fit the trace: a run has its actions split into operations from its start, or never", r.atomicity)
	}
	return cmp.Or(c.Validate(), c.Fits(c.World.N(), 1))
}

func (r *runner) loadStart() (err error) {
	c := &r.config
	if !r.start.chosen() {
		return c.StartByDefault(r.start.recipe, r.start.n)
	}
	if err := c.Takes(r.start.recipe); err != nil {
		return err
	}
	var scene topology.Scene
	if scene, c.Graph, err = r.start.load(r.cli, c.Seed); err != nil {
		return err
	}
	c.SetScene(scene)
	c.World, err = c.Start()
	return err
}

func (r *runner) execute(ctx context.Context, parts []runPart) error {
	if r.config.Timeout < 0 {
		return usage("--timeout %v is negative", r.config.Timeout)
	}
	abandoned, err := r.config.SetUp(ctx, r.watch, func() error { return r.configure(parts) })
	if abandoned {
		return err
	}
	if r.replayed != nil {
		defer r.replayed.Close()
	}
	r.ending = ctx
	if r.config.Timeout > 0 {
		var release func()
		r.ending, release = context.WithTimeoutCause(ctx, r.config.Timeout, errors.New(run.TimeUp))
		defer release()
	}
	prepared := 0
	for ; err == nil && prepared < len(parts); prepared++ {
		if prepare := parts[prepared].prepare; prepare != nil {
			if err = prepare(ctx); err != nil {
				break
			}
		}
	}
	var result *run.Result
	if err == nil {
		result, err = r.run(ctx)
	}
	written := result
	if err != nil && result != nil && result.Actions == 0 {
		written = nil // nothing has happened that is worth an older file
	}
	for _, p := range parts[:prepared] {
		if p.finish != nil {
			if failed := p.finish(written); err == nil {
				err = failed
			}
		}
	}
	if result == nil {
		return errors.Join(err, r.printFailure(err))
	}
	if err != nil {
		result.OK, result.Error = false, err.Error()
	}
	if err := errors.Join(err, r.printResult(result)); err != nil {
		return err
	}
	for _, p := range parts {
		if p.linger != nil {
			p.linger(ctx)
		}
	}
	if !result.OK {
		return errFailed
	}
	return nil
}

func (r *runner) run(ctx context.Context) (*run.Result, error) {
	n := int64(r.config.World.N())
	bar, tick := r.newProgress(2*n), r.config.Tick
	defer bar.clear()
	r.config.Tick = func(o *observer.Observer) {
		if tick != nil {
			tick(o)
		}
		bar.set(n-int64(o.Candidates)+int64(o.Halted), func() string {
			return fmt.Sprintf("%d candidates, %d halted, %d actions", o.Candidates, o.Halted, o.Actions)
		})
	}
	return run.Run(ctx, r.config)
}
