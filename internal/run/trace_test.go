package run_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

// The checks of a trace's order rest on the bond protocol, so they must raise no
// false alarm for anything that the protocol does.
func TestTracesOfChaosVerify(t *testing.T) {
	for seed := range *chaosRuns / 2 {
		c := chaosConfig(t, map[bool]string{false: "sim", true: "nats"}[seed%19 == 0], seed)
		var err error
		c.World, err = c.Start()
		require.NoError(t, err)
		h := trace.NewHeader(c.World, c.Engine)
		h.Deliveries, h.OneClock, c.Deliveries = true, true, true
		var file bytes.Buffer
		w, err := trace.NewWriter(&file, h)
		require.NoError(t, err)
		c.Sinks = []observer.Sink{w}
		result, err := run.Run(t.Context(), c)
		require.NoError(t, err)
		require.NoError(t, w.Close(""))

		r, err := trace.NewReader(bytes.NewReader(file.Bytes()))
		require.NoError(t, err)
		replay, err := trace.NewReplay(r, c.Program, observer.Options{})
		require.NoError(t, err)
		require.NoError(t, replay.Run(t.Context()))
		require.True(t, result.OK, "seed %d", seed)
		require.Nil(t, replay.Violation, "seed %d", seed)

		r, err = trace.NewReader(&file)
		require.NoError(t, err)
		log, err := query.NewLog(r, c.Program)
		require.NoError(t, err)
		require.NoError(t, log.Each(t.Context(), func(*query.Entry) error { return nil }))
		require.True(t, result.World.Configuration().EqualVT(log.World.Configuration()), "seed %d", seed)
	}
}
