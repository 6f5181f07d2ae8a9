package compression

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

var long = flag.Bool("long", false, "average over longer runs, more seeds and more schedules")

// exactPerimeter is the mean under the chain's stationary distribution. A shape's
// weight is lambda^edges, which is in proportion to lambda^-perimeter.
func exactPerimeter(n int, lambda float64) float64 {
	var sum, weights float64
	for shape := range topology.Enumerate(n) {
		if b := shape.Boundaries(); len(b) == 1 {
			length := float64(len(b[0].Agents))
			weight := math.Pow(lambda, -length)
			sum, weights = sum+weight*length, weights+weight
		}
	}
	return sum / weights
}

// meanPerimeter averages over the actions of a run.
func meanPerimeter(t *testing.T, n int, lambda float64, c run.Config) float64 {
	var sum float64
	c.Sinks = []observer.Sink{eachAction(func(o *observer.Observer) { sum += o.Metrics()["perimeter"] })}
	r := fromLine(t, Algorithm, n, c, fmt.Sprint("lambda=", lambda))
	require.Empty(t, r.Violations)
	return sum / float64(r.Actions)
}

func TestTheMeanPerimeterIsNearTheExactOne(t *testing.T) {
	cases := []run.Config{
		{Engine: "model", Adversaries: []string{"uniform"}, Seed: 1, Rounds: 20_000},
		{Engine: "sim", Seed: 1, Rounds: 15_000},
	}
	if *long {
		cases = []run.Config{
			{Engine: "model", Adversaries: []string{"uniform"}, Seed: 1, Rounds: 500_000},
			{Engine: "model", Seed: 1, Rounds: 1_000_000},
			{Engine: "sim", Adversaries: []string{"clocks:mean=0s"}, Seed: 1, Rounds: 100_000},
			{Engine: "sim", Adversaries: []string{"clocks:mean=50us"}, Seed: 1, Rounds: 100_000},
			{Engine: "sim", Adversaries: []string{"clocks:mean=3200us"}, Seed: 1, Rounds: 100_000},
			{Engine: "nats", Seed: 1, Rounds: 50_000},
		}
		for seed := range uint64(6) {
			cases = append(cases, run.Config{Engine: "sim", Seed: 1 + seed, Rounds: 50_000})
		}
	}
	for _, lambda := range []float64{2, 4} {
		t.Run(fmt.Sprint("lambda=", lambda), func(t *testing.T) {
			exact := exactPerimeter(5, lambda)
			for _, c := range cases {
				mean := meanPerimeter(t, 5, lambda, c)
				t.Logf("%s %v, seed %d: %.3f, exactly %.3f, %+.1f%%", c.Engine, c.Adversaries, c.Seed, mean, exact, 100*(mean/exact-1))
				assert.InEpsilon(t, exact, mean, 0.03)
			}
		})
	}
}
