package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
)

// checker is one `amoebot check`.
type checker struct {
	*cli
	config    check.Config
	start     *startFlags
	sharing   *hostsFlags
	seed      uint64
	atomicity atomicity
	params    *[]string
	megabytes uint32
	dir       func() (string, error)
	json      bool
}

func checkCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check ALGORITHM",
		Short: "Try every schedule and coin flip on every small shape",
		Long: "Try every schedule, coin flip and rotation on every shape of up to n particles, on the\n" +
			"model, or on one start of yours. Report the shortest way to a violation or a stall, or a\n" +
			"loop in which the scheduler can prevent the end for ever. At a limit, say what is covered\n" +
			"and exit with 1.",
		Example: "  amoebot check election-literal -n 3\n  amoebot check line --given-leader -n 5\n" +
			"  amoebot check election -n 4 --rotations 1 --timeout 10m\n  amoebot check election --input shape.csv --fairness unfair",
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	k := &checker{cli: c, start: &startFlags{flags: flags}}
	flags.IntVarP(&k.config.N, "particles", "n", check.DefaultN, "the most particles")
	flags.StringVar(&k.start.input, "input", "", "search only the shape in `FILE`; - is standard input")
	coordinatesFlag(flags)
	flags.StringVar(&k.start.graph, "graph", "", "search only the graph in `FILE`; - is standard input")
	flags.Uint64Var(&k.seed, "seed", 0, "with --graph, draws the ports that the file leaves out")
	flags.StringVar((*string)(&k.config.Fairness), "fairness", string(check.Weak), "weak: the scheduler activates every particle again and again; unfair: it may neglect any for ever")
	atomicityFlag(flags, &k.atomicity)
	flags.Lookup("atomicity").Usage = "atomic, or operations: the reads, writes and movement of an action interleave with those of others"
	flags.BoolVar(&k.config.GivenLeader, "given-leader", false, "skip the election: each particle in turn leads")
	k.params = paramFlag(flags)
	flags.Uint64Var(&k.config.Rotations, "rotations", 0, "try only the first `K` of the 6^n choices of rotations (default all)")
	flags.Uint64Var(&k.config.MaxStates, "max-states", 0, "stop after so many states (default no limit)")
	flags.Uint32Var(&k.megabytes, "max-memory", check.DefaultMemory>>20, "stop when the states of one start need more than so many `MiB`")
	flags.DurationVar(&k.config.Timeout, "timeout", 0, "stop after this time (default no limit)")
	k.dir = failureDirFlag(flags)
	flags.BoolVar(&k.json, "json", false, "print the result as one JSON object")
	k.sharing = newHostsFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return k.execute(cmd.Context(), args[0]) }
	return cmd
}

type checkReport struct {
	*check.Result
	Failure *handedBack `json:"failure"`
	Error   string      `json:"error,omitempty"`
}

func (k *checker) execute(ctx context.Context, algorithm string) (err error) {
	if k.config.Program, err = k.algorithm(algorithm, *k.params...); err != nil {
		return err
	}
	if k.atomicity == relaxedActions {
		return usage("check cannot search relaxed atomicity, which needs messages; use --atomicity operations, or stress --atomicity relaxed")
	}
	if k.config.Program, err = k.atomicity.of(k.config.Program); err != nil {
		return err
	}
	if k.megabytes == 0 || k.config.Timeout < 0 {
		return usage("--max-memory must be at least 1, and --timeout cannot be negative")
	}
	if k.config.Hosts, err = k.sharing.hosts(k.cli); err != nil {
		return err
	}
	start, err := k.loadStart()
	if err != nil {
		return err
	}
	dir, err := k.dir()
	if err != nil {
		return err
	}
	result, err := k.search(ctx)
	if result == nil {
		return err
	}
	report := checkReport{Result: result}
	if w := result.Witness; w != nil {
		var unsaved error
		report.Failure, unsaved = handBack(w, dir, k.config.Reproduce(result, start...))
		err = errors.Join(err, unsaved)
	}
	if err != nil {
		report.Error = err.Error()
	}
	if err := errors.Join(err, k.print(report)); err != nil || result.OK {
		return err
	}
	return errFailed
}

// loadStart reads the one start, if the user has named one, and returns the flags that name it.
func (k *checker) loadStart() (flags []string, err error) {
	if k.start.flags.Changed("seed") && !k.start.flags.Changed("graph") {
		return nil, usage("--seed needs --graph: check draws nothing but the ports that a graph's file leaves out")
	}
	if !k.start.chosen() {
		return nil, nil
	}
	scene, graph, err := k.start.load(k.cli, k.seed)
	if k.config.Graph = graph; graph != nil {
		return []string{"--graph", k.start.graph, "--seed", fmt.Sprint(k.seed)}, err
	}
	k.config.Input = &scene
	flags = []string{"--input", k.start.input}
	if system := k.start.flags.Lookup("coordinates"); system.Changed {
		flags = append(flags, "--coordinates", system.Value.String())
	}
	return flags, err
}

func (k *checker) search(ctx context.Context) (*check.Result, error) {
	k.config.MaxMemory = min(uint64(k.megabytes)<<20, run.Room())
	// The limit counts what is in use; this keeps garbage from doubling it.
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(k.config.MaxMemory) + 32<<20))
	bar := k.newProgress(-1)
	defer bar.clear()
	k.config.Progress = func(n int, states uint64) {
		bar.set(int64(states), func() string { return fmt.Sprintf("%s, %d states", counted(n, "particle"), states) })
	}
	return check.Run(ctx, k.config)
}

func (k *checker) print(r checkReport) error {
	if k.json {
		return k.printJSON(r)
	}
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s on model: %s in %.1f s\n", r.Algorithm, counted(r.States, "state"), r.Seconds)
	if params := paramsOf(k.config.Program); params != "" {
		fmt.Fprintln(&b, "  with", params)
	}
	if r.Atomicity != "" {
		fmt.Fprintln(&b, "  in operations, of which each counts as an action")
	}
	for _, size := range r.Sizes {
		fmt.Fprintln(&b, " ", size)
	}
	switch {
	case r.Failure == nil && len(r.Violations) > 0:
		fmt.Fprintf(&b, "FAILED %s: %s\n", r.Violations[0].Check, r.Violations[0].Message)
	case r.Failure != nil:
		fmt.Fprintf(&b, "FAILED %s: %s\n", r.Failure.Violation.Check, r.Failure.Violation.Message)
		if r.Shortest {
			r.Failure.print(&b, "The shortest failure has")
		} else {
			r.Failure.print(&b, "The shortest failure from one start has")
		}
	case !r.OK:
		fmt.Fprintf(&b, "INCOMPLETE: %s; no violation in what was searched\n", r.Stopped.Explain())
	case r.Partly != nil:
		fmt.Fprintf(&b, "ok, but complete only without %s: %s under any schedule and coins, and those rotations\n", strings.Join(r.Partly, ", "), k.config.Finding())
	case k.config.Graph != nil:
		fmt.Fprintln(&b, "ok, complete for those ports only:", k.config.Finding(), "under any schedule and coins")
	case r.AllRotations:
		fmt.Fprintln(&b, "ok, complete:", k.config.Finding(), "under any schedule, coins and rotations")
	default:
		fmt.Fprintln(&b, "ok, complete for those rotations only:", k.config.Finding(), "under any schedule and coins")
	}
	_, err := b.WriteTo(k.stdout)
	return err
}
