package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/viewer"
)

// farewell is how long a script waits for an open page to fetch the end of the run.
const farewell = 2 * time.Second

// watchPart shows the run in the browser.
func watchPart(r *runner) runPart {
	watch := r.flags.Bool("watch", false, "show the run in the browser as it goes")
	port := r.flags.Int("watch-port", 0, "the viewer's port (default any free one)")
	paused := r.flags.Bool("paused", false, "with --watch, wait before the first action until the viewer says go")
	stay := r.flags.Bool("stay", false, "with --watch, keep the viewer until Ctrl-C (default on a terminal)")
	noBrowser := r.flags.Bool("no-browser", false, "with --watch, only print the address")
	var (
		live    *viewer.Live
		server  *viewer.Server
		release = func() {}
	)
	return runPart{
		restore: func() error {
			for _, flag := range []string{"watch-port", "paused", "stay", "no-browser"} {
				if r.flags.Changed(flag) && !*watch {
					return usage("--%s needs --watch", flag)
				}
			}
			return checkPort("watch-port", *port)
		},
		prepare: func(ctx context.Context) (err error) {
			if !*watch {
				return nil
			}
			if r.config.Timeout > 0 { // a paused run must time out too
				ctx, release = context.WithTimeout(ctx, r.config.Timeout+100*time.Millisecond)
			}
			c := &r.config
			live = viewer.NewLive(ctx, c.World, viewer.Info{Engine: c.Engine}, *paused)
			if server, err = live.Serve(*port); err != nil {
				release()
				return err
			}
			c.Sinks, c.Deliveries, c.UntilCancelled = append(c.Sinks, live), true, true
			fmt.Fprintln(r.stderr, "Watch at", server.URL)
			r.openBrowser(server.URL, !*noBrowser)
			return nil
		},
		finish: func(result *run.Result) error {
			release()
			switch {
			case live == nil:
			case result == nil || result.Error != "": // the command ends at once
				return server.Close()
			case result.OK:
				live.Finish("finished", result.Metrics)
			default:
				live.Finish("failed", result.Metrics)
			}
			return nil
		},
		linger: func(ctx context.Context) {
			if live == nil {
				return
			}
			defer server.Close()
			if ctx.Err() != nil { // the Ctrl-C that ends an endless run ends the command too
				return
			}
			if *stay || !r.flags.Changed("stay") && r.attended() {
				fmt.Fprintf(r.stderr, "The viewer stays at %s until you press Ctrl-C.\n", server.URL)
				<-ctx.Done()
			} else if live.Watched() {
				select {
				case <-ctx.Done():
				case <-time.After(farewell):
				}
			}
		},
	}
}
