package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/viewer"
)

func viewCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view FILE",
		Short: "Show a trace in the browser, or save it as one page",
		Long: "Show a trace in the browser: the lattice with its tokens and messages, at any moment.\n" +
			"It serves on this machine only, until Ctrl-C. FILE may be - for standard input.",
		Example: "  amoebot run -n 30 --trace run.trace\n  amoebot view run.trace\n  amoebot view run.trace --out run.html",
		Args:    cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	out := flags.String("out", "", "write one self-contained page to `FILE` (- for standard output) instead of serving")
	last := flags.Int64("last", 0, "with --out, leave out most of what comes before the last `N` events")
	port := flags.Int("port", 0, "the port to serve on (default any free one)")
	noBrowser := flags.Bool("no-browser", false, "only print the address")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := cmp.Or(exclude(flags, "out", "port", "no-browser"), checkPort("port", *port)); err != nil {
			return err
		}
		switch {
		case flags.Changed("out") && *out == "":
			return usage("--out needs the name of a file")
		case flags.Changed("last") && *out == "":
			return usage("--last shortens a saved page, so it needs --out")
		case flags.Changed("last") && *last < 1:
			return usage("--last %d leaves nothing to show", *last)
		case *out != "-":
			if err := checkOutput(*out, args[0]); err != nil {
				return err
			}
		}
		var recording *viewer.Recording
		if err := c.read(args[0], func(in io.Reader) (err error) {
			recording, err = c.recordingOf(cmd.Context(), args[0], in)
			return err
		}); err != nil {
			return err
		}
		defer recording.Close()
		if *out != "" {
			return c.savePage(cmd.Context(), recording, *out, *last)
		}
		server, err := recording.Serve(*port)
		if err != nil {
			return err
		}
		defer server.Close()
		fmt.Fprintln(c.stdout, server.URL)
		fmt.Fprintln(c.stderr, "The viewer is at that address until you press Ctrl-C.")
		c.openBrowser(server.URL, !*noBrowser)
		<-cmd.Context().Done()
		return nil
	}
	return cmd
}

func (c *cli) recordingOf(ctx context.Context, name string, in io.Reader) (*viewer.Recording, error) {
	bar := c.newProgress(-1)
	defer bar.clear()
	recording, err := viewer.Read(ctx, in, viewer.ReadOptions{
		Programs: c.programs,
		Source:   filepath.Base(name),
		Warn:     func(warning string) { c.warnOfTrace(name, warning) },
		Progress: func(r *trace.Reader) {
			bar.set(r.Offset(), func() string { return fmt.Sprintf("%d events read", r.Counts.Events) })
		},
	})
	if errors.As(err, new(run.BadInput)) {
		return nil, aboutTrace(name, err)
	}
	return recording, err
}

func (c *cli) savePage(ctx context.Context, recording *viewer.Recording, name string, last int64) error {
	file := &outputFile{ctx: ctx, name: name}
	var to io.Writer = interruptible{ctx, file}
	if name == "-" {
		to = c.stdout
	}
	err := recording.WritePage(to, last)
	if errors.Is(err, viewer.ErrTooLong) {
		return run.Bad(fmt.Errorf("%w; keep the end with --last N, or leave out --out", err))
	}
	return cmp.Or(err, file.Close())
}

// interruptible ends a long page at Ctrl-C.
type interruptible struct {
	ctx context.Context
	io.Writer
}

func (w interruptible) Write(b []byte) (int, error) {
	if err := context.Cause(w.ctx); err != nil {
		return 0, err
	}
	return w.Writer.Write(b)
}
