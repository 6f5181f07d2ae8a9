package cli

import (
	"context"
	"log/slog"
	"os"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
)

// natsPart chooses the server and the hosts.
func natsPart(r *runner) runPart {
	o, access := &r.config.NATS, newAccessFlags(r.flags)
	r.flags.IntVar(&o.Hosts, "hosts", 0, "wait for `K` \"amoebot host\" processes on the server, and place the particles on them")
	processes := r.flags.Int("processes", 0, "start `K` local host processes; as many as there are particles gives each its own")
	r.flags.DurationVar(&o.Wait, "wait", nats.DefaultWait, "how long to wait for each further host")
	r.flags.DurationVar(&o.Patience, "patience", nats.DefaultPatience, "how long a host or the server may stay out of reach before it counts as lost")
	r.flags.BoolVar(&o.Recover, "recover", false, "go on without a host that is lost, from the last consistent state")
	// The memory that a start needs depends on where its particles go.
	restore := func() error {
		if r.flags.Changed("processes") {
			o.Hosts, o.Launch = *processes, r.launcher(*processes)
		}
		return nil
	}
	return runPart{restore: restore, prepare: func(context.Context) (err error) {
		if r.config.Engine != "nats" {
			for _, flag := range []string{access.given(), "hosts", "processes", "wait", "patience", "recover"} {
				if r.flags.Changed(flag) {
					return usage("--%s needs --engine nats, not %s", flag, r.config.Engine)
				}
			}
			return nil
		}
		if o.Access, err = access.access(); err != nil {
			return err
		}
		o.Log = r.logger(slog.LevelInfo)
		return r.checkCluster()
	}}
}

func (r *runner) checkCluster() error {
	if err := exclude(r.flags, "hosts", "processes"); err != nil {
		return err
	}
	o, flag := &r.config.NATS, "hosts"
	if o.Launch != nil {
		flag = "processes"
	}
	switch n, spread := r.config.World.N(), r.flags.Changed(flag); {
	case spread && (o.Hosts < 1 || o.Hosts > nats.MaxHosts):
		return usage("--%s %d is not from 1 to %d", flag, o.Hosts, nats.MaxHosts)
	case o.Hosts > n:
		return usage("--%s %d is more than the %d particles", flag, o.Hosts, n)
	case spread && o.Launch == nil && o.URL == "":
		return usage("--hosts needs the hosts' server: give --nats URL, or start local hosts with --processes")
	case o.Launch != nil && os.Getenv(groupVariable) != "":
		return usage("--processes cannot be used by a process that --processes has started")
	case r.flags.Changed("wait") && !spread:
		return usage("--wait needs --hosts or --processes")
	case o.Recover && !spread:
		return usage("--recover needs --hosts or --processes")
	case o.Wait <= 0:
		return usage("--wait %v is not positive", o.Wait)
	case o.Patience < nats.MinPatience || o.Patience > nats.MaxPatience:
		return usage("--patience %v is not from %v to %v", o.Patience, nats.MinPatience, nats.MaxPatience)
	}
	return nil
}
