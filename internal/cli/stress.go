package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/topology"
)

// stresser is one `amoebot stress`.
type stresser struct {
	*cli
	flags  *pflag.FlagSet
	config stress.Config

	seed      func() uint64
	dir       func() (string, error)
	sharing   *hostsFlags
	params    *[]string
	atomicity atomicity
	input     string
	expanded  float64
	json      bool
}

func stressCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stress ALGORITHM",
		Short: "Run an algorithm many times under adversaries, and shrink the first failure",
		Long: "Run an algorithm on many shapes, seeds and adversaries, on all cores. The first failure\n" +
			"is shrunk, told as a story and saved as a trace, with the command that reproduces it.",
		Example: "  amoebot stress election-literal\n  amoebot stress line --runs 500 --engine sim --seed 1\n" +
			"  amoebot stress election --engine sim --atomicity relaxed --keep-going",
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	s := &stresser{cli: c, flags: flags}
	flags.Uint64Var(&s.config.Runs, "runs", 1000, "the number of runs")
	flags.IntVarP(&s.config.N, "particles", "n", stress.DefaultN, "the most particles in a run")
	flags.StringSliceVar(&s.config.Shapes, "shape", nil, "draw only from these shapes or graphs (default all that suit the algorithm)")
	flags.Float64Var(&s.expanded, "expanded", 0, "about this share of the particles start expanded (default a random one in some runs, if the algorithm takes that)")
	flags.StringVar(&s.input, "input", "", "use the shape in `FILE` for every run; - is standard input")
	coordinatesFlag(flags)
	s.seed, s.params = seedFlag(flags), paramFlag(flags)
	roundsFlag(flags, &s.config.Rounds, "100, and 20 n more if it has goals")
	flags.StringVar(&s.config.Engine, "engine", stress.DefaultEngine, "model, sim or nats; sim is the default with --atomicity relaxed")
	flags.BoolVar(&s.config.GivenLeader, "given-leader", false, "skip the election: the first particle leads")
	flags.StringArrayVar(&s.config.Adversaries, "adversary", nil, "use `NAME[:key=value,…]` in every run, in place of random ones; may be repeated")
	atomicityFlag(flags, &s.atomicity)
	flags.Uint64Var(&s.config.MaxActions, "max-actions", 0, "fail a run that takes more actions (default 200,000 + 2,000 n²)")
	flags.DurationVar(&s.config.Timeout, "timeout", 0, "fail a run that takes longer (default no limit)")
	flags.BoolVar(&s.config.KeepGoing, "keep-going", false, "do all runs and count the failures, instead of stopping at the first")
	s.dir = failureDirFlag(flags)
	flags.BoolVar(&s.json, "json", false, "print the result as one JSON object")
	s.sharing = newHostsFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return s.execute(cmd.Context(), args[0]) }
	return cmd
}

func (s *stresser) configure(algorithm string) (err error) {
	c := &s.config
	if c.Program, err = s.algorithm(algorithm, *s.params...); err != nil {
		return err
	}
	if c.Program, err = s.atomicity.of(c.Program); err != nil {
		return err
	}
	c.Relaxed = s.atomicity == relaxedActions
	if c.Seed = s.seed(); c.Relaxed && !s.flags.Changed("engine") {
		c.Engine = "sim"
	}
	if c.Timeout < 0 {
		return usage("--timeout %v is negative", c.Timeout)
	}
	if err := exclude(s.flags, "input", "particles", "shape", "expanded"); err != nil {
		return err
	}
	if s.flags.Changed("expanded") {
		c.Expanded = &s.expanded
	}
	if err = checkCoordinates(s.flags); s.flags.Changed("input") {
		var scene topology.Scene
		scene, err = s.readScene(s.flags)
		c.Input, c.Roles, c.Objects = scene.Shape, scene.Roles, scene.Objects
	}
	switch flag := s.sharing.given(); {
	case err != nil:
	case s.flags.Changed("hosts") || s.flags.Changed("wait"):
		c.Hosts, err = s.sharing.hosts(s.cli)
	case c.Engine == "nats":
		c.NATS.Access, err = s.sharing.access()
	case flag != "":
		err = usage("--%s needs --engine nats, not %s; or else --hosts", flag, c.Engine)
	}
	return err
}

// stressReport adds the first failure to the totals.
type stressReport struct {
	*stress.Result
	First      *firstFailure        `json:"first_failure"`
	Error      string               `json:"error,omitempty"`
	Violations []observer.Violation `json:"violations,omitempty"` // if the error is the algorithm's
}

type firstFailure struct {
	Run uint64 `json:"run"`
	stress.Case
	Actions   uint64             `json:"actions"`
	Violation observer.Violation `json:"violation"`
	Command   string             `json:"command"`
	Shrunk    *handedBack        `json:"shrunk"`
}

func (s *stresser) execute(ctx context.Context, algorithm string) error {
	if err := s.configure(algorithm); err != nil {
		return err
	}
	dir, err := s.dir()
	if err != nil {
		return err
	}
	bar := s.newProgress(int64(min(s.config.Runs, 1<<62)))
	s.config.Progress = func(r *stress.Result) {
		bar.set(int64(r.Runs), func() string { return fmt.Sprintf("%d runs, %d failed", r.Runs, r.Failures) })
	}
	result, err := stress.Run(ctx, s.config)
	if bar.clear(); result == nil {
		return err
	}
	s.warn(result.Warnings...)
	report := stressReport{Result: result}
	if result.First != nil {
		var unsaved error
		report.First, unsaved = s.firstFailure(result.First, dir)
		err = errors.Join(err, unsaved)
	}
	if err != nil {
		report.Error = err.Error()
	}
	if v := run.Failure(err); v != nil {
		report.Violations = []observer.Violation{*v}
	}
	if err := errors.Join(err, s.print(report)); err != nil || result.OK {
		return err
	}
	return errFailed
}

func (s *stresser) firstFailure(f *stress.Failure, dir string) (first *firstFailure, err error) {
	first = &firstFailure{Run: f.Run, Case: f.Case, Actions: f.Actions, Violation: f.Violation, Command: shellCommand(s.config.Arguments(f.Case, s.input)...)}
	if f.Witness == nil {
		return first, nil
	}
	first.Shrunk, err = handBack(f.Witness, dir, s.config.Reproduce(f, s.input))
	return first, err
}

func (s *stresser) print(r stressReport) error {
	if s.json {
		return s.printJSON(r)
	}
	var b bytes.Buffer
	row := func(label string, value any) { fmt.Fprintf(&b, "  %-12s %v\n", label, value) }
	fmt.Fprintf(&b, "%s on %s, seed %d\n", r.Algorithm, r.Engine, r.Seed)
	if params := paramsOf(s.config.Program); params != "" {
		row("params", params)
	}
	row("runs", fmt.Sprintf("%d, with %d actions, in %.1f s", r.Runs, r.Actions, r.Seconds))
	row("particles", fmt.Sprintf("%d to %d", r.Smallest, r.Largest))
	row("shapes", strings.Join(slices.Sorted(maps.Keys(r.Shapes)), ", "))
	if r.Expanded > 0 {
		row("expanded", "some particles at the start of "+counted(r.Expanded, "run"))
	}
	row("adversaries", strings.Join(slices.Sorted(maps.Keys(r.Adversaries)), ", "))
	if len(s.config.Program.Roles) > 0 && s.config.Input == nil {
		row("roles", "only those given by default; check tries all, and --input any")
	}
	if r.Faulted > 0 {
		row("faults", "in "+counted(r.Faulted, "run"))
	}
	if r.Atomicity != "" {
		row("atomicity", inOperations)
	}
	if s.config.Relaxed {
		row("relaxed", fmt.Sprintf("%s had an action that the model would not take", counted(r.Diverged, "run")))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Checks)) {
		row("failed", fmt.Sprintf("%s in %s", name, counted(r.Checks[name], "run")))
	}
	switch f := r.First; {
	case f != nil:
		fmt.Fprintf(&b, "FAILED %s\n  in run %d, after %s: %s\n", describeViolation(f.Violation), f.Run, counted(f.Actions, "action"), f.Command)
		if f.Shrunk != nil {
			f.Shrunk.print(&b, "Shrunk to")
		} else if f.Violation.Check != action.Repeatable {
			fmt.Fprintf(&b, "The run is too long to shrink and save, or does not repeat.\nReproduce: %s\n", f.Command)
		}
	case r.OK:
		fmt.Fprintln(&b, "ok: no failure")
	case r.Violations != nil:
		fmt.Fprintln(&b, "FAILED:", r.Error)
	default:
		fmt.Fprintln(&b, "NOT FINISHED: no failure so far")
	}
	_, err := b.WriteTo(s.stdout)
	return err
}
