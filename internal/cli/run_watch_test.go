package cli

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
)

// untilCtrlC returns an endless algorithm for 3 particles, which is interrupted well after the default rounds.
func untilCtrlC(ctx context.Context) (context.Context, []particle.Algorithm) {
	ctx, cancel := context.WithCancelCause(ctx)
	return ctx, []particle.Algorithm{particle.Define(particle.Rules[uint32, bool]{
		Name: "ticker", Ending: particle.Endless, Counts: []string{"ticks"},
		Params: []particle.Parameter{particle.Param[int]{Name: "k", Default: 3}},
		Act: func(p particle.Particle[uint32, bool]) {
			*p.Memory()++
			p.Count("ticks", 1)
		},
		Invariants: []particle.Invariant[uint32, bool]{{Check: func(s particle.System[uint32, bool], _ int) *particle.Violation {
			if min(s.Memory(0), s.Memory(1), s.Memory(2)) > 3*run.DefaultRounds {
				cancel(errInterrupted)
			}
			return nil
		}}},
	})}
}

func TestCtrlCEndsAnEndlessRunUnderWatch(t *testing.T) {
	for _, engine := range run.Engines {
		ctx, algorithms := untilCtrlC(t.Context())
		name := filepath.Join(t.TempDir(), "run")
		var stdout, stderr bytes.Buffer
		args := []string{"run", "ticker", "-n", "3", "--engine", engine, "--watch", "--stay", "--svg", name + ".svg", "--trace", name}
		require.Equal(t, statusOK, execute(ctx, args, nil, &stdout, &stderr, algorithms), stderr.String())
		require.Error(t, ctx.Err(), "it ended by itself on %s", engine)
		assert.Regexp(t, `(?s)ticks +\d+.*ok:`, stdout.String())
		assert.NotContains(t, stderr.String(), "stays")
		svg, err := os.ReadFile(name + ".svg")
		require.NoError(t, err)
		assert.Contains(t, string(svg), "</svg>")

		// The trace has the parameters, even for a program that lacks the algorithm and its metrics.
		assert.Contains(t, invoke(t, "", "view", name, "--out", "-").stdout, `"params":[{"name":"k","value":"3"}],"metrics":[]`)
		stdout.Reset()
		require.Equal(t, statusOK, execute(t.Context(), []string{"view", name, "--out", "-"}, nil, &stdout, &stderr, algorithms))
		assert.Regexp(t, `"actions":\d{4,},[^{]*"metrics":\[\d{4,}\]\}\],"leader"`, stdout.String())
	}
}
