package series

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/particle"
)

// ticker counts its own actions, so its metric must equal a row's actions.
var ticker = particle.Define(particle.Rules[int32, bool]{
	Name: "ticker", Ending: particle.Endless,
	Act: func(p particle.Particle[int32, bool]) { *p.Memory()++ },
	Metrics: []particle.Metric[int32, bool]{
		{Name: "ticks", Measure: func(s particle.System[int32, bool]) (sum float64) {
			for i := range s.N() {
				sum += float64(s.Memory(i))
			}
			return sum
		}},
		{Name: "none", Measure: func(particle.System[int32, bool]) float64 { return math.Inf(1) }},
	},
})

// record runs the ticker on four particles.
func record(ctx context.Context, t *testing.T, c run.Config, every uint64, out io.Writer) (*Recorder, *run.Result, error) {
	t.Helper()
	var err error
	c.Program, err = action.Open(ticker)
	require.NoError(t, err)
	c.Seed = 1
	require.NoError(t, c.StartByDefault(run.Recipe{}, 4))
	r := Record(&c, every, out)
	result, err := run.Run(ctx, c)
	return r, result, errors.Join(err, r.Finish(result))
}

func TestRowsOnEveryEngine(t *testing.T) {
	for _, c := range []run.Config{{Engine: "model"}, {Engine: "sim"}, {Engine: "nats"}, {Engine: "sim", Relaxed: true}, {Engine: "nats", Relaxed: true}} {
		for rounds, want := range map[uint64][]string{6: {"0", "3", "6"}, 7: {"0", "3", "6", "7"}} {
			var b bytes.Buffer
			c.Rounds = rounds
			_, result, err := record(t.Context(), t, c, 3, &b)
			require.NoError(t, err)
			rows, err := csv.NewReader(&b).ReadAll()
			require.NoError(t, err)
			assert.Equal(t, []string{"round", "actions", "work", "metric_ticks", "metric_none"}, rows[0])
			require.Len(t, rows, 1+len(want), c.Engine)
			for i, row := range rows[1:] {
				assert.Equal(t, []string{want[i], row[1], "0", row[1], ""}, row, c.Engine)
			}
			assert.Equal(t, fmt.Sprint(result.Actions), rows[len(want)][1])
		}
	}
}

func TestAFailedRunEndsWithItsBegunRound(t *testing.T) {
	for _, c := range []run.Config{{Engine: "model"}, {Engine: "sim", Relaxed: true}} {
		var b bytes.Buffer
		c.MaxActions = 6
		r, _, err := record(t.Context(), t, c, 1, &b)
		require.NoError(t, err)
		assert.Equal(t, "round,actions,work,metric_ticks,metric_none\n0,0,0,0,\n1,4,0,4,\n2,6,0,6,\n", b.String())
		assert.Contains(t, r.Charts()[0].Title, "FAILED limit")
	}
}

func TestRowsAreStreamedAndSurviveAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var b bytes.Buffer
	c := run.Config{Engine: "model", Rounds: 1e9, EachRound: func(o *observer.Observer) error {
		if o.Round == 10 {
			assert.Contains(t, b.String(), "\n10,40,0,40,\n")
			cancel()
		}
		return nil
	}}
	r, result, err := record(ctx, t, c, 10, &b)
	require.ErrorIs(t, err, context.Canceled)
	assert.True(t, bytes.HasSuffix(b.Bytes(), fmt.Appendf(nil, "\n%d,%d,0,%[2]d,\n", *result.Rounds, result.Actions)))
	assert.Contains(t, r.Charts()[0].Title, "NOT FINISHED")
}

func TestAFailedWriteEndsTheRun(t *testing.T) {
	in, out := io.Pipe()
	require.NoError(t, in.Close())
	_, result, err := record(t.Context(), t, run.Config{Engine: "model"}, 1, out)
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	assert.False(t, result.OK)
}

func TestThinningIsBoundedAndKeepsEndsAndSpikes(t *testing.T) {
	for _, rows := range []int{maxPoints, maxPoints + 1, 100_000} {
		var c curve
		for i := range rows {
			y := 1.0
			if i == 777 {
				y = 9
			}
			c.add(float64(i), y)
		}
		points := c.series("").Points
		assert.LessOrEqual(t, len(points), maxPoints+1)
		assert.Greater(t, len(points), maxPoints/2)
		assert.Equal(t, []float64{0, float64(rows - 1)}, []float64{points[0].X, points[len(points)-1].X})
		spike := slices.IndexFunc(points, func(p chart.Point) bool { return p.High == 9 })
		require.Positive(t, spike)
		assert.True(t, points[spike].X <= 777 && 777 < points[spike+1].X)
	}
}
