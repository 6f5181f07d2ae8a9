package trace_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

func config(t testing.TB, a particle.Algorithm, engine string, n int, seed uint64) run.Config {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	shape, err := topology.Generate("blob", n, 0, seed)
	require.NoError(t, err)
	c := run.Config{Program: p, Shape: shape, Seed: seed, Engine: engine, Deliveries: true}
	c.World, err = c.Start()
	require.NoError(t, err)
	return c
}

func header(c run.Config) *trace.Header {
	h := trace.NewHeader(c.World, c.Engine)
	h.Deliveries, h.Relaxed, h.OneClock = c.Deliveries, c.Relaxed, true
	return h
}
