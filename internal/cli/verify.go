package cli

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
)

func verifyCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Replay a trace on the sequential model",
		Long: "Replay a trace on the sequential model: run every check, count the rounds, and name\n" +
			"the first action that differs or is out of order. FILE may be - for standard input.",
		Example: "  amoebot run --trace run.trace\n  amoebot verify run.trace",
		Args:    cobra.ExactArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print the verdict as one JSON object")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var p *trace.Replay
		err := c.read(args[0], func(in io.Reader) (err error) {
			p, err = trace.StartReplay(in, c.programs)
			if err == nil {
				err = c.replayAll(cmd.Context(), p, in)
			}
			return aboutTrace(args[0], err)
		})
		if err != nil {
			return err
		}
		v := p.Verdict()
		c.warnOfTrace(args[0], v.Warning)
		if *asJSON {
			err = c.printJSON(v)
		} else {
			err = printVerdict(c.stdout, p, v)
		}
		if err == nil && !v.OK {
			return errFailed
		}
		return err
	}
	return cmd
}

func printVerdict(out io.Writer, p *trace.Replay, v *trace.Verdict) error {
	var b bytes.Buffer
	row := func(label string, value any) { fmt.Fprintf(&b, "  %-9s %v\n", label, value) }
	fmt.Fprintf(&b, "%s on %s: %d particles, seed %d\n", v.Algorithm, v.Engine, v.N, v.Seed)
	if params := paramsOf(p.World.Program); params != "" {
		row("params", params)
	}
	if v.Leader != nil {
		row("leader", fmt.Sprint("particle ", *v.Leader))
	}
	if v.Atomicity != "" {
		row("atomicity", inOperations)
	}
	row("actions", v.Actions)
	row("work", v.Work)
	if trace.HasMessages(p.Reader.Header) {
		row("messages", v.Messages)
	}
	if v.Rounds != nil {
		row("rounds", *v.Rounds)
	}
	if v.Recoveries > 0 {
		row("recovered", counted(v.Recoveries, "time"))
	}
	if v.StableSince != nil {
		row("stable", fmt.Sprint("the goals have held since round ", *v.StableSince))
	}
	for _, found := range v.Violations {
		fmt.Fprintln(&b, "FAILED", export.Printable(describeViolation(found)))
	}
	for _, gap := range v.Gaps {
		fmt.Fprintf(&b, "Note: %s.\n", gap)
	}
	switch {
	case p.Recorded:
		fmt.Fprintln(&b, "That is the run's own report; the replay finds no failed check before it.")
	case v.OK && v.Complete:
		fmt.Fprintln(&b, "ok:", strings.Join(p.Checks(), ", "))
	case v.OK:
		fmt.Fprintln(&b, "ok so far: the trace ends before the run does, so the final checks were not run")
	}
	_, err := b.WriteTo(out)
	return err
}
