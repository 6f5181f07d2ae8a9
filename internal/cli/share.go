package cli

import (
	"log/slog"
	"time"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/queue"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/share"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

// hostsFlags are those with which a search shares its cases.
type hostsFlags struct {
	*accessFlags
	count int
	wait  time.Duration
}

func newHostsFlags(flags *pflag.FlagSet) *hostsFlags {
	h := new(hostsFlags)
	flags.IntVar(&h.count, "hosts", 0, "wait for `K` \"amoebot host\" processes on the server, and share the work among them")
	flags.DurationVar(&h.wait, "wait", nats.DefaultWait, "how long to wait for each further host, and to do without any host or the server")
	h.accessFlags = newAccessFlags(flags)
	return h
}

// hosts returns nil for a search on this machine.
func (h *hostsFlags) hosts(c *cli) (*share.Hosts, error) {
	if !h.flags.Changed("hosts") {
		for _, flag := range []string{"wait", h.given()} {
			if h.flags.Changed(flag) {
				return nil, usage("--%s needs --hosts", flag)
			}
		}
		return nil, nil
	}
	access, err := h.access()
	switch {
	case err != nil:
		return nil, err
	case h.count < 1 || h.count > nats.MaxHosts:
		return nil, usage("--hosts %d is not from 1 to %d", h.count, nats.MaxHosts)
	case access.URL == "":
		return nil, usage("--hosts needs the hosts' server: give --nats URL")
	case h.wait <= 0:
		return nil, usage("--wait %v is not positive", h.wait)
	}
	return &share.Hosts{Access: access, Group: nats.Everyone, Hosts: h.count, Wait: h.wait, Log: c.logger(slog.LevelInfo)}, nil
}

// searchHost returns the part of a host that works for searches. Close it.
func (c *cli) searchHost(s nats.Service, access link.Access) (*queue.Host, error) {
	server, err := link.Open(access)
	if err != nil {
		return nil, err
	}
	return queue.NewHost(s.Name, server, s.Log, share.Accept(s.Name, c.programs, stress.Shared, sweep.Shared, check.Shared)), nil
}
