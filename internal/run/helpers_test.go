package run_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

func program(t testing.TB, a particle.Algorithm) *action.Program {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	return p
}

func generate(t testing.TB, name string, n int, holes float64, seed uint64) topology.Shape {
	t.Helper()
	s, err := topology.Generate(name, n, holes, seed)
	require.NoError(t, err)
	return s
}

func do(t testing.TB, c run.Config) *run.Result {
	t.Helper()
	r, err := run.Run(context.Background(), c)
	require.NoError(t, err)
	return r
}

// pass requires all checks to hold. On sim and nats the replay is one of them.
func pass(t testing.TB, c run.Config) *run.Result {
	t.Helper()
	r := do(t, c)
	if !r.OK {
		t.Fatalf("%s on %s, shape %v: %+v", r.Algorithm, c.Engine, c.Shape, r.Violations)
	}
	return r
}
