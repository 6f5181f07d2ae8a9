package nats_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	natsgo "github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// serve starts a host that may fail. Its error comes on the channel.
func serve(t *testing.T, a link.Access) (*nats.Meter, chan error) {
	s := nats.Service{Name: "h", Group: nats.Everyone, Programs: []*action.Program{lineProgram}, Log: slog.New(slog.DiscardHandler), Meter: new(nats.Meter)}
	ended := make(chan error, 1)
	go func() { ended <- nats.Serve(t.Context(), must(link.Open(a)), s) }()
	return s.Meter, ended
}

// With an hour's patience and wait, only the denial can end these runs.
func TestNATSADenialEndsTheRunWithItsSubject(t *testing.T) {
	t.Parallel()
	for _, denied := range []string{
		"run publish amoebot.hosts.call.all", "run publish amoebot.hosts.join.>", "run publish amoebot.r.link.>", "run subscribe _INBOX.>", "run subscribe amoebot.r.move.>",
		"host publish amoebot.r.bond.>", "host publish amoebot.r.link.>", "host subscribe amoebot.r.bond.>",
	} {
		t.Run(denied, func(t *testing.T) {
			t.Parallel()
			words, rule := strings.Fields(denied), new(server.Permissions)
			if deny := (&server.SubjectPermission{Deny: words[2:]}); words[1] == "publish" {
				rule.Publish = deny
			} else {
				rule.Subscribe = deny
			}
			rules := map[string]*server.Permissions{words[0]: rule}
			c := newCluster(t, server.Options{Users: []*server.User{
				{Username: "run", Password: "p", Permissions: rules["run"]}, {Username: "host", Password: "p", Permissions: rules["host"]},
			}})
			meter, ended := serve(t, link.Access{URL: c.url, User: "host", Password: "p"})
			config := c.config(5, 1, 1)
			o := &config.NATS
			o.User, o.Password, o.RunID, o.Patience, o.Wait, o.Recover = "run", "p", "r", time.Hour, time.Hour, true
			_, err := run.Run(t.Context(), config)
			says := `Permissions Violation for \w+ to "` + strings.TrimSuffix(words[2], ">")
			require.Error(t, err)
			assert.Regexp(t, says, err.Error())
			if words[0] == "host" {
				assert.ErrorContains(t, err, `host "h"`)
				assert.ErrorIs(t, <-ended, natsgo.ErrPermissionViolation)
				assert.False(t, meter.Connected())
			}
		})
	}
}

func TestNATSTooFewSubscriptionsAreNamed(t *testing.T) {
	c := newCluster(t, server.Options{MaxSubs: 1})
	_, ended := serve(t, link.Access{URL: c.url})
	err := <-ended
	assert.ErrorIs(t, err, natsgo.ErrMaxSubscriptionsExceeded)
	assert.ErrorContains(t, err, subject.Call(nats.Everyone))
	_, err = run.Run(t.Context(), c.config(5, 0, 1))
	assert.ErrorIs(t, err, natsgo.ErrMaxSubscriptionsExceeded)
	assert.ErrorContains(t, err, `"amoebot.`)
}

func TestNATSAServerThatDiesWhileHostsAreAwaitedIsNamed(t *testing.T) {
	t.Parallel()
	for _, o := range []nats.Options{{Wait: time.Hour, Patience: time.Second}, {Wait: 2 * time.Second, Patience: time.Hour}} {
		c := newCluster(t, server.Options{})
		conn := c.client()
		must(conn.Subscribe(subject.Call(nats.Everyone), func(*natsgo.Msg) { c.server.Shutdown() }))
		require.NoError(t, conn.Flush())
		config := c.config(5, 1, 1)
		config.NATS.Wait, config.NATS.Patience = o.Wait, o.Patience
		_, err := run.Run(t.Context(), config)
		assert.ErrorContains(t, err, c.url+" has been out of reach")
	}
}

func TestNATSAHostOutlivesAnErrorThatTheClientDoesNotKnow(t *testing.T) {
	t.Parallel()
	c := newCluster(t, server.Options{}, "a")
	pass(t, c.config(2, 1, 1))
	conn := c.meters[0].Conn()
	must(conn.SubscribeSync("no.>.subject"))
	<-conn.Done()
	assert.ErrorIs(t, conn.Err(), link.ErrClosed)
	pass(t, c.config(2, 1, 1))
}

// lateContext has its deadline pass when it is told to.
type lateContext struct{ context.Context }

func (c lateContext) Err() error {
	if c.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestNATSATimeOutBlamesTheAlgorithmOnlyIfAllWereThere(t *testing.T) {
	t.Parallel()
	for says, fault := range map[string]func(*cluster){
		"":                        func(*cluster) {},
		`no answer from host "b"`: func(c *cluster) { c.meters[1].Conn().Close() },
		"has been out of reach":   func(c *cluster) { c.server.Shutdown() },
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			c := newCluster(t, server.Options{}, "a", "b")
			config := c.config(4, 2, 1, "delay:mean=1ms")
			config.Program, config.NATS.Patience = endless, time.Hour
			ctx, expire := context.WithCancel(t.Context())
			amid(&config, func() {
				fault(c)
				expire()
			})
			config.World = must(config.Start())
			file := new(buffer)
			record := config.Record(file, "")
			r, err := run.Run(lateContext{ctx}, config)
			require.NoError(t, record.Close(r))
			replay := must(trace.StartReplay(file, []*action.Program{endless}))
			require.NoError(t, replay.Run(t.Context()))
			assert.Equal(t, r.Violations, replay.Verdict().Violations)
			if says == "" {
				require.NoError(t, err)
				assert.Equal(t, "limit", r.Violations[0].Check)
				return
			}
			assert.ErrorContains(t, err, says)
			assert.Contains(t, replay.Verdict().Warning, says)
			assert.Empty(t, r.Violations)
		})
	}
}
