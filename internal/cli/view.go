package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/viewer"
)

var _ = command(func(c *cli) *cobra.Command {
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
})

func checkPort(flag string, port int) error {
	if port < 0 || port > 65535 {
		return usage("--%s %d is not between 0 and 65535", flag, port)
	}
	return nil
}

// recordingOf reads a whole trace. Without its algorithm it can still follow the recorded effects.
func (c *cli) recordingOf(ctx context.Context, name string, in io.Reader) (*viewer.Recording, error) {
	r, err := trace.NewReader(in)
	if err != nil {
		return nil, aboutTrace(name, err)
	}
	info := viewer.Info{Engine: r.Header.Engine, Source: filepath.Base(name), Remark: r.Header.Note}
	program, err := action.Find(c.programs, r.Header.Algorithm)
	if err != nil {
		program, info.Remark = r.Program, err.Error()+", so states and tokens have no names"
		c.warnOfTrace(name, info.Remark)
	}
	w, err := model.Restore(program, r.Header.Configuration)
	if err != nil {
		return nil, aboutTrace(name, err)
	}
	replay, bar, outcome := viewer.NewReplay(w, info), c.newProgress(-1), "finished"
	defer bar.clear()
	for err == nil {
		e, unread := r.Next()
		if errors.Is(unread, io.EOF) {
			c.warnOfTrace(name, cmp.Or(r.Miscount(), r.Warning()))
			return replay.Finish(cmp.Or(r.Miscount(), r.Warning(), outcome)), nil
		}
		if err = aboutTrace(name, unread); err != nil {
			break
		}
		if e.Violation != nil {
			outcome = "failed"
		}
		if err = replay.Add(e); errors.Is(err, viewer.ErrMisfit) {
			err = aboutTrace(name, err)
		}
		if r.Counts.Events%4096 == 0 {
			bar.set(r.Offset(), func() string { return fmt.Sprintf("%d events read", r.Counts.Events) })
			err = cmp.Or(err, context.Cause(ctx))
		}
	}
	return nil, cmp.Or(err, replay.Finish("").Close())
}

// lazyFile creates its file at the first write, so that a refusal leaves an older one alone.
type lazyFile struct {
	ctx  context.Context
	name string
	file *os.File
}

func (f *lazyFile) Write(b []byte) (n int, err error) {
	if err = context.Cause(f.ctx); err == nil && f.file == nil {
		f.file, err = os.Create(f.name)
	}
	if err != nil {
		return 0, err
	}
	return f.file.Write(b)
}

func (c *cli) savePage(ctx context.Context, recording *viewer.Recording, name string, last int64) error {
	file := &lazyFile{ctx: ctx, name: name}
	var to io.Writer = file
	if name == "-" {
		to = c.stdout
	}
	err := recording.WritePage(to, last)
	if errors.Is(err, viewer.ErrTooLong) {
		return run.Bad(fmt.Errorf("%w; keep the end with --last N, or leave out --out", err))
	}
	if file.file != nil {
		err = cmp.Or(err, file.file.Close())
	}
	return err
}

// attended reports whether a person is at the terminal.
func (c *cli) attended() bool {
	f, ok := c.stdout.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// openBrowser is a convenience for a person at a desktop. The address is printed anyway, so it may fail.
func (c *cli) openBrowser(url string, wanted bool) {
	if !wanted || !c.attended() {
		return
	}
	var cmd *exec.Cmd
	switch {
	case runtime.GOOS == "darwin":
		cmd = exec.Command("open", url)
	case runtime.GOOS == "windows":
		cmd = exec.Command("rundll32", "url.dll,FileProtocolHandler", url)
	case os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "":
		cmd = exec.Command("xdg-open", url)
	default:
		return
	}
	go func() { _ = cmd.Run() }()
}
