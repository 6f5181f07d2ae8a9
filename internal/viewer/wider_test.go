package viewer

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	calls "github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

const oddName = "</script><b>odd"

func ofBlinks(name string, f func(blinks float64) float64) particle.Metric[bool, bool] {
	return particle.Metric[bool, bool]{Name: name, Measure: func(s particle.System[bool, bool]) float64 { return f(float64(s.Count("blinks"))) }}
}

// blinker has all of the wider model, and metrics that are hard to chart.
var blinker = particle.Define(particle.Rules[bool, bool]{
	Name: "blinker", Ending: particle.Endless, Objects: particle.NeedsObjects, Counts: []string{"blinks"},
	Params: []particle.Parameter{particle.Param[string]{Name: "mood", Default: oddName, Choices: []string{oddName}}},
	Roles:  []particle.Role{{Name: "first", Min: 1}},
	Init:   func(p particle.Start[bool, bool]) { *p.Memory() = p.Role() == "first" },
	Act: func(p particle.Particle[bool, bool]) {
		*p.Memory() = !*p.Memory()
		p.Count("blinks", 1)
	},
	Metrics: []particle.Metric[bool, bool]{
		ofBlinks("debt", func(b float64) float64 { return -5 - b }),
		ofBlinks("narrow", func(b float64) float64 { return 1000 + b/1e4 }),
		ofBlinks(oddName, func(b float64) float64 { return math.Log(math.Sin(b / 50)) }),
		ofBlinks("late", func(b float64) float64 {
			if b < 100 {
				panic("too early")
			}
			return 7
		}),
		ofBlinks("never", func(float64) float64 { return math.NaN() }),
	},
})

// onWall returns a run of blinker by a row of 12 particles, of which particle 3 crashes.
func onWall(t testing.TB, engine string, rounds uint64) run.Config {
	p, err := action.Open(blinker)
	require.NoError(t, err)
	row, err := topology.Generate("line", 12, 0, 1)
	require.NoError(t, err)
	c := run.Config{
		Program: p.Under(calls.NewWatch(func(string) {})), Seed: 1, Engine: engine, Deliveries: true, Rounds: rounds,
		Adversaries: []string{"crash:particle=3,after=2"},
	}
	c.SetScene(run.OnWall(row))
	c.World, err = c.Start()
	require.NoError(t, err)
	return c
}

func TestTheWiderModelReachesThePage(t *testing.T) {
	for _, engine := range run.Engines {
		c := onWall(t, engine, 10)
		r, seen, _ := record(t, c, 50)
		requireSame(t, r, seen)
		h := r.header()
		assert.Equal(t, []param{{"mood", oddName}}, h.Params)
		assert.Equal(t, []string{"first", ""}, h.Roles[:2])
		assert.Len(t, h.Objects, 2*len(c.Objects))
		all := scenes(t, r)
		assert.EqualValues(t, flagCrashed, all[len(all)-1].now[3*rowCells+cellFlags], engine)

		var page bytes.Buffer
		require.NoError(t, r.WritePage(&page, 0))
		assert.NotContains(t, page.String(), oddName)
	}
}

func TestMetricsAreSampledToTheEnd(t *testing.T) {
	r, _, result := record(t, onWall(t, "model", 200), minChunkEvents)
	require.True(t, result.OK)
	assert.Equal(t, []string{"debt", "narrow", oddName, "late", "never", "blinks"}, r.header().Metrics)
	samples := r.index().Samples
	require.Greater(t, result.Actions, uint64(2*maxSamples))
	assert.LessOrEqual(t, len(samples), maxSamples+1)
	for _, s := range samples {
		require.EqualValues(t, s.Actions, s.Metrics[5])
	}
	assert.EqualValues(t, result.Actions, samples[len(samples)-1].Actions)

	first, err := json.Marshal(samples[0].Metrics)
	require.NoError(t, err)
	assert.JSONEq(t, "[-5,1000,null,null,null,0]", string(first))
	require.Len(t, result.Warnings, 1)
	assert.Regexp(t, `too early.*wider_test.go.*the metric "late"`, result.Warnings[0])
}
