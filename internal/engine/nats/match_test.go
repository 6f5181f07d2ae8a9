package nats_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/coating"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/line"
)

type counter = particle.Particle[uint16, bool]

// build returns a version of an algorithm that counts to last, and then calls end.
func build(last uint16, end func(counter)) *action.Program {
	return must(action.Open(particle.Define(particle.Rules[uint16, bool]{Name: "count", Ending: particle.Rests, Act: func(p counter) {
		if *p.Memory() < last {
			*p.Memory()++
		} else {
			end(p)
		}
	}})))
}

func halt(p counter) { p.Halt() }

func TestNATSAHostOnAnotherBuildIsRefusedByName(t *testing.T) {
	t.Parallel()
	c := newCluster(t, server.Options{})
	c.host("old", build(5, halt))
	config := c.config(3, 1, 1)
	config.Program, config.Relaxed, config.NATS.Wait = build(6, halt), true, 2*time.Second
	_, err := run.Run(t.Context(), config)
	assert.ErrorContains(t, err, `host "old" is refused: it says: the algorithm "count" of this program behaves otherwise`)
	c.host("up to date", config.Program)
	config.NATS.Wait = time.Minute
	assert.EqualValues(t, 3*7, pass(t, config).Actions)
}

func TestNATSADifferenceThatShowsLateNamesTheHost(t *testing.T) {
	t.Parallel()
	const late = 3100 // beyond the end of every probe
	for _, old := range []func(counter){halt, func(counter) {}} {
		c := newCluster(t, server.Options{})
		c.host("old", build(late, old))
		for _, relaxed := range []bool{false, true} {
			config := c.config(1, 1, 1)
			config.Program, config.Relaxed = build(late, func(counter) { panic("the new build fails") }), relaxed
			r := must(run.Run(t.Context(), config))
			require.Len(t, r.Violations, 1)
			assert.Equal(t, "replay", r.Violations[0].Check)
			assert.Contains(t, r.Violations[0].Message, `host "old" runs another build`)
		}
	}
}

// A relaxed run may break any check, but the same build must never be taken for another.
func TestNATSARelaxedRunOnTheSameBuildPassesItsAudit(t *testing.T) {
	t.Parallel()
	for _, s := range []scenario{
		{algorithm: line.Algorithm, recipe: blob, Config: run.Config{GivenLeader: true}},
		{algorithm: coating.Algorithm, recipe: run.Recipe{Shape: run.Wall}},
		{algorithm: compression.Algorithm, recipe: blob, Config: run.Config{Adversaries: []string{"crash:count=2"}}},
		{algorithm: general.Path, recipe: run.Recipe{Shape: "path"}},
	} {
		config := s.config(t, "nats")
		config.Relaxed, config.MaxActions = true, 500
		config.NATS = nats.Options{Hosts: 2, Launch: mortal(t, must(action.Open(s.algorithm)), func() bool { return false })}
		r := must(run.Run(t.Context(), config))
		assert.Positive(t, r.Actions)
		for _, v := range r.Violations {
			assert.NotEqual(t, "replay", v.Check, v.Message)
		}
	}
}

func TestNATSRunsAtOnceSpreadOverIdleHosts(t *testing.T) {
	t.Parallel()
	c := newCluster(t, server.Options{}, "a", "b", "c", "d")
	pass(t, c.config(4, 4, 1)) // all are up
	c.idle()
	ctx, cancel := context.WithCancel(t.Context())
	var begun, runs sync.WaitGroup
	for range 2 {
		config := c.config(4, 2, 1, "delay:mean=1h")
		begun.Add(1)
		once := sync.OnceFunc(begun.Done)
		config.Tick = func(*observer.Observer) { once() }
		runs.Go(func() {
			defer once()
			_, err := run.Run(ctx, config)
			assert.ErrorIs(t, err, context.Canceled)
		})
	}
	begun.Wait()
	for _, m := range c.meters {
		assert.EqualValues(t, 2, m.Started.Load())
	}
	cancel()
	runs.Wait()
}
