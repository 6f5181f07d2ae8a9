package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

// chainLength is how many causes --why shows without --limit.
const chainLength = 30

// tracer is one `amoebot trace`.
type tracer struct {
	*cli
	flags  *pflag.FlagSet
	name   string
	filter query.Filter

	json, fields, stats, all bool
	chrome, why, run         string
	limit                    int
}

func traceCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trace [FILE]",
		Short: "Read, filter and export a trace, or follow a running system",
		Long: "Print the events of a trace in an order consistent with causality. FILE may be - for\n" +
			"standard input. With --nats instead, print the messages of running systems as they pass.\n" +
			"An event must meet every filter given, and any one item of a filter's list.",
		Example: "  amoebot trace run.trace --particle 7 --type action\n  amoebot trace run.trace --why 7:withdrawn\n" +
			"  amoebot trace run.trace --stats\n  amoebot trace run.trace --events :5000 --chrome perfetto.json\n" +
			"  amoebot trace --nats nats://127.0.0.1:4222 --carries candidacy",
		Args: cobra.MaximumNArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	t := &tracer{cli: c, flags: flags}
	addFilterFlags(flags, &t.filter)
	flags.IntVar(&t.limit, "limit", 0, fmt.Sprintf("stop after `N` events; with --why, go back N causes (default all, and %d causes)", chainLength))
	flags.BoolVar(&t.stats, "stats", false, "print counts by kind, latency percentiles and the busiest bonds")
	flags.StringVar(&t.why, "why", "", "print the chain of causes of an `EVENT`: its number, PARTICLE:STATE, or violation")
	flags.BoolVar(&t.all, "all", false, "with --why, print everything that the event depends on")
	flags.BoolVar(&t.fields, "fields", false, "list fields even where tokens or an operation's words stand for them")
	flags.BoolVar(&t.json, "json", false, "print JSON, one object a line")
	flags.StringVar(&t.chrome, "chrome", "", "write Chrome trace events for Perfetto to `FILE`; - is standard output")
	flags.StringVar(&t.run, "run", "", "with --nats, follow only the run with this `ID`")
	access := newAccessFlags(flags)
	// The nats tool has taken the name, but a file needs no login.
	token := flags.Lookup("token")
	token.Usage = "with a FILE, the same as --carries; with --nats, " + token.Usage
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := t.checkFlags(); err != nil {
			return err
		}
		if len(args) == 0 {
			return t.tail(cmd.Context(), access)
		}
		if token.Changed {
			token.Changed = false
			if err := flags.Set("carries", token.Value.String()); err != nil {
				return err
			}
		}
		if flag := access.given(); flag != "" || flags.Changed("run") {
			return usage("--%s is for following a running system, and cannot go with a FILE", cmp.Or(flag, "run"))
		}
		t.name = args[0]
		return t.file(cmd.Context())
	}
	return cmd
}

func (t *tracer) checkFlags() error {
	switch {
	case t.flags.Changed("limit") && t.limit < 1:
		return usage("--limit must be at least 1, not %d", t.limit)
	case t.flags.Changed("chrome") && t.chrome == "":
		return usage("--chrome needs the name of a file")
	case t.all && !t.flags.Changed("why"):
		return usage("--all needs --why")
	}
	return cmp.Or(exclude(t.flags, "chrome", "json", "stats"), exclude(t.flags, "fields", "json", "stats", "chrome"))
}

func (t *tracer) file(ctx context.Context) error {
	if t.chrome != "-" {
		if err := checkOutput(t.chrome, t.name); err != nil {
			return err
		}
	}
	if !t.flags.Changed("why") {
		return t.read(t.name, func(in io.Reader) error { return t.show(ctx, in, nil) })
	}
	question, err := query.ParseQuestion(t.why)
	if err != nil {
		return usage("--why: %w", err)
	}
	length := 0
	if !t.all {
		length, t.limit = cmp.Or(t.limit, chainLength), 0
	}
	return t.reread(t.name, func(in io.ReadSeeker) error {
		log, err := t.open(in)
		if err != nil {
			return err
		}
		history, err := query.Why(ctx, log, question, length)
		if t.warnOfTrace(t.name, log.Reader.Warning()); err != nil {
			return aboutTrace(t.name, err)
		}
		if history.Shortened {
			fmt.Fprintf(t.stderr, "amoebot: these are the last %d causes; --limit shows more\n", length)
		}
		if _, err := in.Seek(0, io.SeekStart); err != nil {
			return err
		}
		return t.show(ctx, in, history)
	})
}

func (t *tracer) open(in io.Reader) (*query.Log, error) {
	r, program, reason, err := trace.Narrator(in, t.programs)
	if err != nil {
		return nil, aboutTrace(t.name, err)
	}
	if errors.Is(reason, trace.ErrChanged) {
		t.warnOfTrace(t.name, reason.Error()+", so states, tokens and notes are left out")
	}
	log, err := query.NewLog(r, program)
	if err == nil {
		log.Warn = func(warning string) { t.warnOfTrace(t.name, warning) }
		err = t.filter.Check(log.World.Program, r.N())
	}
	if err == nil && t.filter.Time != nil && !trace.HasMessages(r.Header) {
		return nil, usage("--time needs a trace with messages, and %s has none; use --events or --actions", t.name)
	}
	return log, aboutTrace(t.name, err)
}

// show prints what is selected of the trace, or of a history in it.
func (t *tracer) show(ctx context.Context, in io.Reader, history *query.History) error {
	log, err := t.open(in)
	if err != nil {
		return err
	}
	selection := query.Selection{Filter: &t.filter, History: history, Limit: t.limit}
	if !t.stats {
		return t.export(ctx, log, selection)
	}
	stats, bar := query.NewStats(), t.newProgress(sizeOf(in))
	err = t.each(ctx, log, selection, func(e *query.Entry) error {
		if stats.Add(e); e.Event%4096 == 0 {
			bar.set(log.Reader.Offset(), func() string { return fmt.Sprintf("%d events", e.Event) })
		}
		return nil
	})
	if bar.clear(); err != nil {
		return err
	}
	t.warnOfTrace(t.name, log.Reader.Warning())
	if stats.Finish(); t.json {
		return t.printJSON(stats)
	}
	return export.Stats(t.stdout, stats)
}

func (t *tracer) export(ctx context.Context, log *query.Log, selection query.Selection) (err error) {
	h, out := log.Reader.Header, t.stdout
	file, toFile := &outputFile{ctx: ctx, name: t.chrome}, t.chrome != "" && t.chrome != "-"
	if toFile {
		defer func() { err = cmp.Or(err, file.Close()) }()
		out = file
	}
	format := t.format(out, h.Algorithm.GetName()+" on "+h.Engine, trace.HasMessages(h))
	whole := selection.Whole()
	if whole {
		err = format.Start(log)
	}
	if err == nil {
		err = t.each(ctx, log, selection, format.Entry)
	}
	if err == nil && whole {
		err = format.End(log.Reader)
	}
	if err == nil || !toFile || file.file != nil { // else an older file is worth more
		err = cmp.Or(err, format.Close())
	}
	t.warnOfTrace(t.name, log.Reader.Warning())
	return err
}

func (t *tracer) format(out io.Writer, title string, timed bool) export.Format {
	switch {
	case t.chrome != "":
		return export.Chrome(out, title, timed)
	case t.json:
		return export.Lines(out)
	}
	return export.Text(out, timed, t.fields)
}

// each visits the selected entries. The visitor's errors are about the output, and not about the trace.
func (t *tracer) each(ctx context.Context, log *query.Log, selection query.Selection, visit func(*query.Entry) error) error {
	var failed error
	err := log.Select(ctx, selection, func(e *query.Entry) error {
		failed = visit(e)
		return failed
	})
	return cmp.Or(failed, aboutTrace(t.name, err))
}
