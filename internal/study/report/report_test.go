package report

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/particle/election"
)

func testLab(t *testing.T) *lab {
	l := newLab(t.Context(), Options{Seed: 1, Quick: true})
	l.Claim = new(Claim)
	t.Cleanup(func() { assert.NoError(t, l.err) })
	return l
}

func verdicts(findings ...Finding) (all []Verdict) {
	for _, f := range findings {
		all = append(all, f.Verdict)
	}
	return all
}

func TestGrowthTellsALogarithm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	data := func(runs int, noise float64, f func(x float64) float64) (sizes []sweep.Size) {
		for _, n := range doublings(32, 1024) {
			z := sweep.Size{N: n}
			for range runs {
				z.X, z.Y = append(z.X, float64(n)), append(z.Y, f(float64(n))*(1+noise*(2*rng.Float64()-1)))
			}
			sizes = append(sizes, z)
		}
		return sizes
	}
	linear, logLinear := func(x float64) float64 { return 9 * x }, func(x float64) float64 { return x * math.Log(x) }
	assert.Equal(t, []Verdict{Agrees, Disagrees, Disagrees, Agrees, Agrees, Disagrees, Inconclusive, Inconclusive, Inconclusive, Inconclusive}, verdicts(
		growth("", data(30, 0.3, linear), 1, false), growth("", data(30, 0.3, logLinear), 1, false),
		growth("", data(30, 0.3, linear), 1, true), growth("", data(30, 0.3, logLinear), 1, true),
		growth("", data(30, 0.3, func(x float64) float64 { return x * x }), 2, false),
		growth("", data(30, 0.3, func(x float64) float64 { return x * logLinear(x) }), 2, false),
		growth("", data(30, 0, linear), 1, false), growth("", data(2, 0.9, linear), 1, false), growth("", data(1, 0, linear), 1, false), growth("", nil, 1, false),
	))
}

// Algorithm 1 without subphase 1 has none of the properties that the paper proves with it.
func TestTestsRejectTheElectionWithoutSubphase1(t *testing.T) {
	l := testLab(t)
	for a, want := range map[*synchronous.Algorithm]Verdict{synchronous.WHP: Agrees, synchronous.CoinsOnly: Disagrees} {
		table := l.sweep(a.Name, sweep.Synchronous(a, run.Recipe{Shape: "cycle"}), []int{32, 64}, 1000)
		assert.Equal(t, []Verdict{want, want, want}, verdicts(append(phaseFindings(table), tailFinding("", table))...), a.Name)
	}
	for a, want := range map[*synchronous.Algorithm]Verdict{synchronous.Election: Agrees, synchronous.CoinsOnly: Disagrees} {
		assert.Equal(t, []Verdict{Agrees, want, want}, verdicts(append(doublingFindings(l.groupPhases(a, 256, 300)), exactDoubling(a, 9))...), a.Name)
	}
	assert.Equal(t, []Verdict{Disagrees, Inconclusive}, verdicts(doublingFindings([]phaseGroup{{phases: 5, shortened: 1}})...))
	assert.Equal(t, Inconclusive, tailFinding("", l.sweep("few", sweep.Tied(synchronous.WHP), []int{1000}, 3)).Verdict, "too few runs")
}

func TestFailedRunsDisagree(t *testing.T) {
	l := testLab(t)
	l.mustPass("", l.sweep("literal", sweep.Particles(onModel(election.Literal), run.Recipe{Shape: "blob"}), []int{3, 7}, 400))
	assert.Equal(t, Disagrees, l.Verdict())
	assert.Contains(t, l.Findings[0].Result, "fails candidate-remains")
	assert.Positive(t, l.report.Failed)
	assert.Equal(t, Inconclusive, always("", 0, 0, "runs").Verdict)
}

func TestLowerBounds(t *testing.T) {
	assert.InDelta(t, 29*28/2-29, paperBound(100), 1e-9, "27 + 26 + … + 0 - 1")
	assert.Zero(t, paperBound(20))
	assert.InDelta(t, 2*(4+2), sharperBound(7), 1e-9, "a hexagon of 7 has diameter 2")
	assert.InEpsilon(t, 1.0/8, paperBound(1e6)/1e12, 0.01)
	assert.InEpsilon(t, 1.0/2, sharperBound(1e6)/1e12, 0.01)
	with := func(work float64) []Verdict {
		return verdicts(lowerBoundFindings(&sweep.Table{Subject: sweep.Subject{Columns: []string{"work"}}, Rows: []sweep.Row{{N: 100, Values: []float64{work}}}})...)
	}
	assert.Equal(t, [][]Verdict{{Disagrees, Disagrees}, {Agrees, Disagrees}, {Agrees, Agrees}}, [][]Verdict{with(300), with(3000), with(5000)})
}

func TestRingFindingsCanDisagree(t *testing.T) {
	with := func(small, large int) []Verdict {
		return verdicts(ringFindings([]sweep.Size{{N: 4, Runs: 100, Failed: small}, {N: 512, Runs: 100, Failed: large}})...)
	}
	assert.Equal(t, []Verdict{Agrees, Agrees, Agrees}, with(1, 100))
	assert.Equal(t, []Verdict{Agrees, Agrees, Disagrees}, with(0, 0))
	assert.Equal(t, []Verdict{Disagrees, Disagrees, Disagrees}, with(90, 10))
}

func TestInterruptEndsEveryClaim(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, id := range IDs() {
		_, err := Measure(ctx, Options{Quick: true, Only: []string{id}})
		assert.ErrorIs(t, err, context.Canceled, id)
	}
}

func TestPageEscapesText(t *testing.T) {
	var page bytes.Buffer
	require.NoError(t, (&Report{Claims: []*Claim{{Findings: []Finding{{Result: "<script>", Verdict: Disagrees}}}}}).WriteHTML(&page))
	assert.Contains(t, page.String(), "&lt;script&gt;")
	assert.Contains(t, page.String(), `class="verdict disagrees"`)
}
