package run_test

import (
	"context"
	"log/slog"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// With several logs the observer's order is only a causal one, no longer that of time.
func TestNATSChaosAcrossHostsEqualsASequentialRun(t *testing.T) {
	const hosts = 4
	server, err := link.OpenLocal("token")
	require.NoError(t, err)
	defer server.Close()
	ctx, cancel := context.WithCancel(t.Context())
	var serving, runs sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	for range hosts {
		own, err := link.Open(server.Access())
		require.NoError(t, err)
		s := nats.Service{
			Group: nats.Everyone, Programs: []*action.Program{program(t, chaos)}, Log: slog.New(slog.DiscardHandler), Meter: new(nats.Meter),
		}
		serving.Go(func() { assert.NoError(t, nats.Serve(ctx, own, s)) })
	}
	const atOnce = 4
	for first := range uint64(atOnce) {
		runs.Go(func() {
			for seed := first; seed < *chaosRuns/50; seed += atOnce {
				c := chaosConfig(t, "nats", seed)
				c.NATS = nats.Options{Access: server.Access(), Hosts: min(len(c.Shape), hosts)}
				if seed%2 == 1 {
					c.Adversaries = append(c.Adversaries, "drop", "duplicate")
				}
				assert.Empty(t, do(t, c).Violations, "seed %d", seed)
			}
		})
	}
	runs.Wait()
}
