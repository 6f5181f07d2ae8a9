package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
)

// sweeper is one `amoebot sweep`.
type sweeper struct {
	*cli
	flags   *pflag.FlagSet
	plan    sweep.Plan
	start   run.Recipe
	config  run.Config
	params  *[]string
	sharing *hostsFlags

	atomicity                   atomicity
	csv, plot, plotFormat, x, y string
	json                        bool
}

func sweepCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep ALGORITHM",
		Short: "Run sizes × parameters × seeds on all cores, to CSV and a plot",
		Long: "Run an algorithm many times at each size and each combination of its parameters.\n" +
			"Fit an exponent to its growth, or plot it against a parameter.\n" +
			"It also takes the synchronous algorithms. Failed runs are counted and written, but not fitted.",
		Example: "  amoebot sweep election -n 100,1000 --runs 20 --csv election.csv --plot election.svg\n" +
			"  amoebot sweep line --given-leader --shape hexagon -n 50,100,200,400\n" +
			"  amoebot sweep compression -n 100 --param lambda=1,2,3,4,6 --adversary uniform --rounds 20000 --runs 2 --plot lambda.svg\n" +
			"  amoebot sweep sync-whp --shape cycle -n 100,1000,10000 --runs 1000 --y phases",
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	s := &sweeper{cli: c, flags: flags}
	flags.IntSliceVarP(&s.plan.Sizes, "particles", "n", []int{50, 100, 200, 400}, "the sizes")
	flags.IntVar(&s.plan.Runs, "runs", 20, "the runs of each size and combination of parameters")
	recipeFlags(flags, &s.start)
	seed := seedFlag(flags)
	s.params = paramFlag(flags)
	flags.Lookup("param").Usage = "`NAME=V1,V2,…` of one of the algorithm's parameters, from \"amoebot list\"; may be repeated, for all combinations"
	roundsFlag(flags, &s.config.Rounds, fmt.Sprint(run.DefaultRounds))
	flags.StringVar(&s.config.Engine, "engine", "model", "model, sim or nats (on an embedded server)")
	flags.BoolVar(&s.config.GivenLeader, "given-leader", false, "skip the election: the first particle leads")
	flags.StringArrayVar(&s.config.Adversaries, "adversary", nil, "`NAME[:key=value,…]`, from \"amoebot list\"; may be repeated")
	atomicityFlag(flags, &s.atomicity)
	flags.DurationVar(&s.config.Timeout, "timeout", 0, "fail a run that takes longer (default no limit)")
	flags.Uint64Var(&s.config.MaxActions, "max-actions", 0, "fail a run that takes more actions (default no limit)")
	flags.IntVar(&s.plan.Workers, "workers", 0, "how many runs go at once (default one on each core)")
	flags.StringVar(&s.csv, "csv", "", "write a row for each run to `FILE`; - is standard output, and then the summary goes to standard error")
	flags.StringVar(&s.plot, "plot", "", "draw the summary in `FILE`.svg, .pdf or .png")
	flags.StringVar(&s.y, "y", "", "the `COLUMN` to summarise (default an endless algorithm's first metric, work if particles move, else rounds)")
	flags.StringVar(&s.x, "x", "", "the `COLUMN` or parameter to plot against (default a parameter if only that varies, boundary_max for an election's rounds, else n)")
	flags.BoolVar(&s.json, "json", false, "print the summary as one JSON object")
	s.sharing = newHostsFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s.plan.Seed = seed()
		return s.execute(cmd.Context(), args[0])
	}
	return cmd
}

func (s *sweeper) subject(name string) (subject sweep.Subject, err error) {
	if s.hides(name) {
		s.warn(name + " is this program's own algorithm, and not the synchronous one of that name")
	} else if a := synchronous.Find(name); a != nil {
		for _, flag := range []string{"engine", "given-leader", "adversary", "atomicity", "timeout", "max-actions", "param", "rounds", "expanded"} {
			if s.flags.Changed(flag) {
				return subject, usage("--%s cannot go with %s, which is synchronous and runs on no engine", flag, name)
			}
		}
		return sweep.Synchronous(a, s.start), nil
	}
	if s.config.Program, err = s.algorithm(name); err != nil {
		for _, a := range s.yardsticks() {
			err = fmt.Errorf("%w, %s", err, a.Name)
		}
		return subject, err
	}
	if s.config.Program, err = s.atomicity.of(s.config.Program); err != nil {
		return subject, err
	}
	s.config.Relaxed = s.atomicity == relaxedActions
	grid, err := sweep.NewGrid(s.config.Program, *s.params...)
	if err != nil {
		return subject, err
	}
	if !s.flags.Changed("shape") {
		s.start.Shape = s.config.DefaultShape()
	}
	return sweep.OverGrid(s.config, s.start, grid), nil
}

func (s *sweeper) validate(subject sweep.Subject) (err error) {
	if err := s.plan.Validate(subject); err != nil {
		return err
	}
	if err := exclude(s.flags, "hosts", "workers"); err != nil {
		return err
	}
	if s.plan.Hosts, err = s.sharing.hosts(s.cli); err != nil {
		return err
	}
	if s.plot != "" {
		if s.plotFormat, err = chart.FormatOf(s.plot); err != nil {
			return usage("--plot %w", err)
		}
	}
	switch {
	case s.config.Timeout < 0:
		return usage("--timeout %v is negative", s.config.Timeout)
	case s.csv == "-" && s.json:
		return usage("--json cannot go with --csv -: both write to standard output")
	}
	if s.x, s.y, err = subject.FindColumns(s.x, s.y); err != nil {
		return err
	}
	if s.csv == "-" {
		return checkOutput(s.plot)
	}
	if err := checkOutput(s.csv); err != nil {
		return err
	}
	return checkOutput(s.plot, s.csv)
}

func (s *sweeper) execute(ctx context.Context, name string) error {
	subject, err := s.subject(name)
	if err != nil {
		return err
	}
	if err := s.validate(subject); err != nil {
		return err
	}
	bar := s.newProgress(int64(len(s.plan.Sizes) * subject.Grid.Settings() * s.plan.Runs))
	s.plan.Progress = func(done, total int) {
		bar.set(int64(done), func() string { return fmt.Sprintf("%d of %d runs", done, total) })
	}
	table, err := sweep.Run(ctx, subject, s.plan)
	if bar.clear(); table == nil || len(table.Rows) == 0 {
		return err
	}
	if refused := table.AllRefused(); refused != nil {
		return errors.Join(err, refused)
	}
	// The runs that finished are kept, whatever ended the sweep.
	if err := errors.Join(err, s.write(table, err == nil)); err != nil {
		return err
	}
	if passed, err := table.Conclude(); passed || err != nil {
		return err
	}
	return errFailed
}

func (s *sweeper) write(t *sweep.Table, complete bool) (err error) {
	summary, to := t.Summarise(s.x, s.y, complete), s.stdout
	s.warn(summary.Warnings...)
	if s.csv == "-" {
		err, to = t.WriteCSV(s.stdout), s.stderr
	} else if s.csv != "" {
		err = createWith(s.ctx, s.csv, t.WriteCSV)
	}
	if s.plot != "" {
		err = errors.Join(err, createWith(s.ctx, s.plot, func(w io.Writer) error { return t.Chart(summary.X, summary.Y).Write(w, s.plotFormat) }))
	}
	if s.json {
		return errors.Join(err, s.printJSON(summary))
	}
	return errors.Join(err, printSummary(to, summary))
}
