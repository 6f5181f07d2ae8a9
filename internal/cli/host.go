package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
)

func hostCommand(c *cli) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "host",
		Short: "Work for whichever run or search asks",
		Long: "Run particles for any \"amoebot run --hosts K\" on the same NATS server, one run after another\n" +
			"or several at once, until stopped. Also work for stress, sweep and check with --hosts, on all cores.",
		Example: "  amoebot host --nats nats://127.0.0.1:4222\n  NATS_URL=tls://broker:4222 amoebot host --creds lab.creds --metrics 127.0.0.1:9100",
		Args:    cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	access, metrics := newAccessFlags(flags), metricsFlag(flags)
	s := nats.Service{Meter: new(nats.Meter)}
	flags.StringVar(&s.Name, "name", "", "the `NAME` by which runs speak of this host (default the machine's name and the process id)")
	flags.DurationVar(&s.Wait, "wait", 5*time.Second, "how long to keep trying a server that is not up at the start")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if len(s.Name) > 100 || !utf8.ValidString(s.Name) {
			return usage("--name must be text of at most 100 bytes")
		} else if s.Wait < 0 {
			return usage("--wait %v is negative", s.Wait)
		}
		server, err := access.server()
		if err != nil {
			return err
		}
		defer server.Close()
		machine, _ := os.Hostname() // the process id will do without it
		s.Name, s.Programs, s.Log = cmp.Or(s.Name, fmt.Sprint(machine, "/", os.Getpid())), c.programs, c.logger(slog.LevelInfo)
		ctx, cancel := context.WithCancel(cmd.Context())
		defer cancel()
		if s.Group = os.Getenv(groupVariable); s.Group == "" {
			s.Group = nats.Everyone
			if s.Searches, err = c.searchHost(s, server.Access()); err != nil {
				return err
			}
			defer s.Searches.Close()
		} else if !subject.Token(s.Group) {
			return usage("%s is for run --processes to set", groupVariable)
		} else {
			s.Log = c.logger(slog.LevelError) // the parent reports
			c.followParent(cancel)
		}
		stop, err := metrics.serve(s.Log, connected(s.Meter), hostMetrics(s.Meter))
		if err != nil {
			return err
		}
		defer stop()
		if err := nats.Serve(ctx, server, s); !errors.Is(err, context.Canceled) {
			return err
		}
		return nil
	}
	return cmd
}

// followParent ends a host that run --processes has started when its parent ends.
func (c *cli) followParent(cancel func()) {
	signal.Ignore(os.Interrupt) // a terminal sends it to the parent too
	go func() {
		_, _ = io.Copy(io.Discard, c.stdin) // any end will do
		cancel()
	}()
}
