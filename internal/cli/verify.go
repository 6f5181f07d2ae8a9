package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
)

var _ = command(func(c *cli) *cobra.Command {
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
		var v *verdict
		err := c.read(args[0], func(in io.Reader) error {
			p, err := c.startReplay(in)
			if err == nil {
				err = c.replayAll(cmd.Context(), p, in)
			}
			if err == nil {
				v = newVerdict(p)
			}
			return aboutTrace(args[0], err)
		})
		if err != nil {
			return err
		}
		if c.warnOfTrace(args[0], v.Warning); *asJSON {
			err = c.printJSON(v)
		} else {
			err = v.print(c.stdout)
		}
		if err == nil && !v.OK {
			return errFailed
		}
		return err
	}
	return cmd
})

// aboutTrace makes an error in reading a trace the user's to mend.
func aboutTrace(name string, err error) error {
	if err == nil || errors.Is(err, errInterrupted) || errors.Is(err, context.Canceled) {
		return err
	}
	return usage("%s: %w", name, err)
}

func (c *cli) warnOfTrace(name, warning string) {
	if warning != "" {
		fmt.Fprintf(c.stderr, "amoebot: warning: %s\n", export.Printable(name+": "+warning))
	}
}

// startReplay begins a replay with the algorithm's own rules.
func (c *cli) startReplay(in io.Reader) (*trace.Replay, error) {
	r, err := trace.NewReader(in)
	if err != nil {
		return nil, err
	}
	program, err := action.Find(c.programs, r.Header.Algorithm)
	if err != nil {
		return nil, fmt.Errorf("%w; use the program that recorded the trace", err)
	}
	return trace.NewReplay(r, program, observer.Options{})
}

// sizeOf returns the size of a file, or -1 for any other input.
func sizeOf(in io.Reader) int64 {
	if f, ok := in.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return -1
}

// replayAll is p.Run with a progress bar over the file in.
func (c *cli) replayAll(ctx context.Context, p *trace.Replay, in io.Reader) error {
	bar := c.newProgress(sizeOf(in))
	defer bar.clear()
	for ctx.Err() == nil {
		for range 4096 {
			if err := p.Step(); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
		bar.set(p.Reader.Offset(), func() string { return fmt.Sprintf("%d actions replayed", p.Actions) })
	}
	return context.Cause(ctx)
}

// verdict is what verify found. Its JSON keys are a promise; docs/traces.md lists them.
type verdict struct {
	Algorithm  string          `json:"algorithm"`
	Engine     string          `json:"engine"`
	Seed       uint64          `json:"seed"`
	N          int             `json:"n"`
	OK         bool            `json:"ok"`
	Violations []run.Violation `json:"violations"`
	Complete   bool            `json:"complete"`
	Warning    string          `json:"warning,omitempty"`
	Leader     *int            `json:"leader"`
	Events     uint64          `json:"events"`
	Actions    uint64          `json:"actions"`
	Work       uint64          `json:"work"`
	Messages   uint64          `json:"messages"`
	Rounds     *uint64         `json:"rounds"`

	replay *trace.Replay
}

func newVerdict(p *trace.Replay) *verdict {
	w, r := p.World, p.Reader
	v := &verdict{
		Algorithm: w.Program.Name, Engine: r.Header.Engine, Seed: w.Seed, N: w.N(), Violations: []run.Violation{}, Warning: r.Warning(),
		Events: r.Counts.Events, Actions: p.Actions, Work: p.Work, Messages: r.Counts.Messages, replay: p,
	}
	// A relaxed run may pass its own checks, and still be no run of the model.
	for _, found := range []*run.Violation{run.NewViolation(p.Diverged, w.Seed), run.NewViolation(p.Violation, w.Seed)} {
		if found != nil {
			v.Violations = append(v.Violations, *found)
		}
	}
	v.OK, v.Complete = len(v.Violations) == 0, p.Violation == nil && v.Warning == ""
	if len(p.Leaders) > 0 {
		v.Leader = &p.Leaders[0]
	}
	if rounds, counted := p.Rounds(); counted {
		v.Rounds = &rounds
	}
	return v
}

func (v *verdict) print(out io.Writer) error {
	var b bytes.Buffer
	row := func(label string, value any) { fmt.Fprintf(&b, "  %-9s %v\n", label, value) }
	fmt.Fprintf(&b, "%s on %s: %d particles, seed %d\n", v.Algorithm, v.Engine, v.N, v.Seed)
	if v.Leader != nil {
		row("leader", fmt.Sprint("particle ", *v.Leader))
	}
	row("actions", v.Actions)
	row("work", v.Work)
	if v.replay.Reader.Header.Deliveries && v.Engine != "model" {
		row("messages", v.Messages)
	}
	if v.Rounds != nil {
		row("rounds", *v.Rounds)
	}
	for _, found := range v.Violations {
		fmt.Fprintln(&b, "FAILED", export.Printable(describeViolation(found)))
	}
	switch {
	case v.replay.Recorded:
		fmt.Fprintln(&b, "That is the run's own report; the replay finds no failed check before it.")
	case v.OK && v.Complete:
		fmt.Fprintln(&b, "ok: causality,", strings.Join(checksOf(&run.Result{World: v.replay.World}, false), ", "))
	case v.OK:
		fmt.Fprintln(&b, "ok so far: the trace ends before the run does, so the final checks were not run")
	}
	_, err := b.WriteTo(out)
	return err
}
