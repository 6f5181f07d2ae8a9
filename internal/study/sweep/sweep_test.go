package sweep

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/topology"
)

func onBlobs(t testing.TB, a particle.Algorithm, engine string, timeout time.Duration) Subject {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	return Particles(run.Config{Program: p, Engine: engine, Timeout: timeout}, run.Recipe{Shape: "blob"})
}

// records returns the table's CSV, without the column of seconds.
func records(t *testing.T, table *Table) [][]string {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, table.WriteCSV(&b))
	all, err := csv.NewReader(&b).ReadAll()
	require.NoError(t, err)
	if at := slices.Index(all[0], "seconds"); at >= 0 {
		for i := range all {
			all[i] = slices.Delete(all[i], at, at+1)
		}
	}
	return all
}

func TestTableDependsOnTheSeedAndNotOnTheWorkers(t *testing.T) {
	for _, s := range []Subject{
		onBlobs(t, election.Algorithm, "model", 0), onBlobs(t, election.Algorithm, "sim", 0),
		Synchronous(synchronous.WHP, run.Recipe{Shape: "blob", Holes: 0.3}),
	} {
		sweep := func(seed uint64, workers int, sizes ...int) [][]string {
			table, err := Run(t.Context(), s, Plan{Sizes: sizes, Runs: 5, Seed: seed, Workers: workers})
			require.NoError(t, err)
			return records(t, table)
		}
		one := sweep(1, 1, 1, 6, 20)
		assert.Len(t, one, 1+3*5)
		assert.Equal(t, one, sweep(1, 7, 20, 1, 6, 6))
		assert.Equal(t, one[11:], sweep(1, 2, 20)[1:], "other sizes do not change a run")
		assert.NotEqual(t, one, sweep(2, 1, 1, 6, 20))
	}
}

type none struct{}

func TestFailedRunsAreKeptButNotFitted(t *testing.T) {
	gambler := particle.Define(particle.Rules[bool, none]{
		Name: "gambler",
		Act:  func(p particle.Particle[bool, none]) { *p.Memory() = p.Coin(); p.Halt() },
		Goals: []particle.Goal[bool, none]{{Name: "luck", Check: func(s particle.System[bool, none]) *particle.Violation {
			if s.Memory(0) {
				return particle.Violated(nil, "=1+1, \"tails\"\nagain")
			}
			return nil
		}}},
		Metrics: []particle.Metric[bool, none]{{Name: "n", Measure: func(s particle.System[bool, none]) float64 { return float64(s.N() * s.N()) }}},
	})
	table, err := Run(t.Context(), onBlobs(t, gambler, "model", 0), Plan{Sizes: []int{3, 9}, Runs: 20, Seed: 1})
	require.NoError(t, err)
	sizes, failures := table.BySize("n", "metric_n"), table.Failures()
	require.Len(t, failures, 1)
	assert.Equal(t, failures[0].Runs, sizes[0].Failed+sizes[1].Failed)
	assert.Len(t, sizes[0].Y, 20-sizes[0].Failed)
	fit, ok := Fit(sizes)
	require.True(t, ok)
	assert.InDelta(t, 2, fit.Exponent.Value, 1e-9)
	assert.Contains(t, table.Chart("n", "metric_n").Title, "FAILED")
	row := records(t, table)[1+failures[0].First.Run]
	assert.Equal(t, []string{"luck", "'=1+1, \"tails\"\nagain"}, row[len(row)-2:])
	assert.Equal(t, "false", row[6])
}

func TestEachRunAsksWhetherItsShapeIsAccepted(t *testing.T) {
	choosy := particle.Define(particle.Rules[none, none]{
		Name: "choosy", Act: func(p particle.Particle[none, none]) { p.Halt() },
		Accepts: func(s topology.Shape) error {
			if s[1].Head.X > 0 {
				return errors.New("too far east")
			}
			return nil
		},
	})
	table, err := Run(t.Context(), onBlobs(t, choosy, "model", 0), Plan{Sizes: []int{2}, Runs: 60})
	require.NoError(t, err)
	require.Len(t, table.Failures(), 1)
	assert.Equal(t, Refused, table.Failures()[0].First.Check)
	assert.InDelta(t, 20, table.Failures()[0].Runs, 12)
}

func TestTimeoutFailsOnlyItsRun(t *testing.T) {
	restless := particle.Define(particle.Rules[none, none]{Name: "restless", Act: func(p particle.Particle[none, none]) { p.Coin() }})
	table, err := Run(t.Context(), onBlobs(t, restless, "model", time.Millisecond), Plan{Sizes: []int{2}, Runs: 3})
	require.NoError(t, err)
	assert.Equal(t, []Failure{{3, table.Rows[0]}}, table.Failures())
	assert.Equal(t, "limit", table.Rows[0].Check)
}

func TestInterruptKeepsFinishedRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	table, err := Run(ctx, onBlobs(t, election.Algorithm, "model", 0), Plan{Sizes: []int{5}, Runs: 100, Workers: 1, Progress: func(done, _ int) {
		if done == 3 {
			cancel()
		}
	}})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Len(t, table.Rows, 3)
	assert.Contains(t, table.Chart("n", "rounds").Title, "NOT FINISHED")
}
