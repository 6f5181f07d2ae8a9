package report

import (
	"math"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
)

const agentsLabel = "L, the agents on the longest boundary"

// perPower plots the mean of y / x^power, so that the claimed growth is a level line.
func perPower(name string, sizes []sweep.Size, power float64) chart.Series {
	s := chart.Series{Name: name, Band: true}
	for _, z := range sizes {
		x := stats.Mean(z.X).Value
		s.Add(x, times(stats.Mean(z.Y), math.Pow(x, -power)))
	}
	return s
}

// last returns the series' point of the largest size.
func last(s chart.Series) chart.Point {
	if len(s.Points) == 0 {
		return chart.Point{}
	}
	return s.Points[len(s.Points)-1]
}

// onCycles sweeps a synchronous algorithm over bare cycles.
func (l *lab) onCycles(a *synchronous.Algorithm) *sweep.Table {
	return l.sweep(a.Name, sweep.Synchronous(a, run.Recipe{Shape: "cycle"}), doublings(128, scale(l, 8192, 65536)), scale(l, 300, 1000))
}

var electionClaim = Claim{
	ID: "election", Title: "The election, once repaired, takes O(L) rounds", Where: "Theorem 2 and section 3.5",
	Says: "Algorithm 1 needs O(L) rounds in expectation. That is proved for phases in lockstep; the authors expect the asynchronous protocol to come close.",
	measure: func(l *lab) {
		l.Method = "The asynchronous protocol, with its three repairs, runs on the sequential model until the leader's broadcast has halted all. " +
			"A round is over once each particle has acted or has had nothing to do, which can be sooner than a pass of the scheduler over all particles. " +
			"Algorithm 1 runs on bare cycles, where a phase costs its longest segment plus 1."
		l.Chart = chart.Chart{Title: "Rounds for each agent: level means linear", X: agentsLabel, Y: "mean rounds / L", LogX: true}
		var tables []*sweep.Table
		for _, on := range []struct {
			shape string
			sizes []int
		}{
			{"tree", scale(l, []int{17, 33, 65, 129, 257}, []int{17, 33, 65, 129, 257, 513, 1025})},
			{"ring", doublings(16, scale(l, 256, 1024))},
			{"hexagon", scale(l, []int{19, 91, 331, 1261, 4921}, []int{91, 331, 1261, 4921, 19441})},
		} {
			t := l.sweep("election-"+on.shape, sweep.Particles(onModel(l.election), run.Recipe{Shape: on.shape}), on.sizes, scale(l, 20, 30))
			sizes := t.BySize("boundary_max", "rounds")
			l.find(growth("Asynchronous rounds on a "+on.shape+" grow like L", sizes, 1, false))
			l.Chart.Series, tables = append(l.Chart.Series, perPower("election on a "+on.shape, sizes, 1)), append(tables, t)
		}
		t := l.onCycles(l.algorithm1)
		sizes := t.BySize("boundary_max", "rounds")
		l.find(growth("Algorithm 1's rounds grow like L", sizes, 1, false))
		l.Chart.Series = append(l.Chart.Series, perPower("Algorithm 1, synchronous", sizes, 1))
		l.mustPass("Every run of the repaired protocol and of Algorithm 1 elects exactly one leader, and passes all other checks.", append(tables, t)...)
		l.note("On the largest tree the protocol takes %.1f L rounds; on the longest cycle Algorithm 1 is charged %.2f L. "+
			"The paper's cost counts one pass over a segment for each phase, where tokens make several.", last(l.Chart.Series[0]).Y, last(l.Chart.Series[3]).Y)
	},
}

var subphaseClaim = Claim{
	ID: "subphase-1", Title: "Subphase 1 saves a factor of log L", Where: "section 3.4, last paragraph",
	Says: "Linear time depends on comparing segments: with coin flips alone, the election would slow down to the order of L log L rounds.",
	measure: func(l *lab) {
		l.Method = "Algorithm 1 runs with and without subphase 1 on bare cycles. In both, a phase costs its longest segment plus 1, as in the paper's analysis."
		l.Chart = chart.Chart{Title: "What subphase 1 saves", X: agentsLabel, Y: "mean rounds / L", LogX: true}
		with, without := l.onCycles(l.algorithm1), l.onCycles(l.coinsOnly)
		sizes := without.BySize("boundary_max", "rounds")
		l.find(growth("Without subphase 1, rounds grow like L log L", sizes, 1, true))
		l.mustPass("With or without it, every run elects a leader.", with, without)
		if len(sizes) == 0 {
			return
		}
		slow, fast := perPower("without subphase 1", sizes, 1), perPower("Algorithm 1", with.BySize("boundary_max", "rounds"), 1)
		l.Chart.Series = []chart.Series{slow, fast}
		first := slow.Points[0]
		l.Chart.AddCurve("L log L, from the first point", func(x float64) float64 { return first.Y * math.Log(x) / math.Log(first.X) })
		l.note("Subphase 1 saves a factor of %.1f at L = %.0f, and of %.1f at L = %.0f.", first.Y/fast.Points[0].Y, first.X, last(slow).Y/last(fast).Y, last(slow).X)
		l.note("O(L log L) is a true upper bound: there are O(log L) phases, and none costs more than L. The test is of whether it is reached. " +
			"Coin flips alone remove a quarter of the candidates in each phase, so segments start short and lengthen geometrically, and the last few phases make up most of the cost.")
	},
}

var phasesClaim = Claim{
	ID: "phases", Title: "Algorithm 2 ends within log L phases", Where: "section 3.6",
	Says: "Each phase of Algorithm 2 at least doubles the longest segment, whatever the random bits, so it never needs more than log n phases.",
	measure: func(l *lab) {
		l.Method = "Algorithm 2 runs on bare cycles, where n = L. Lengths are |seg| + 1, and a phase counts if it begins with the longest at L/2 or less."
		l.Chart = chart.Chart{Title: "Phases until one candidate is left", X: agentsLabel, Y: "phases", LogX: true}
		t, first := l.onCycles(l.algorithm2), l.onCycles(l.algorithm1)
		l.find(phaseFindings(t)...)
		l.mustPass("Every run elects a leader.", t)
		most := chart.Series{Name: "Algorithm 2, most"}
		for _, z := range t.BySize("n", "phases") {
			most.Points = append(most.Points, chart.Point{X: float64(z.N), Y: stats.Quantile(1, z.Y)})
		}
		l.Chart.Series = []chart.Series{perPower("Algorithm 2, mean", t.BySize("n", "phases"), 0), most, perPower("Algorithm 1, mean", first.BySize("n", "phases"), 0)}
		l.Chart.AddCurve("log2 L", math.Log2)
		l.note("Taken literally, a sole candidate would compare its bits with themselves for ever. Here it skips the competition.")
	},
}

func phaseFindings(t *sweep.Table) []Finding {
	return []Finding{
		always("No run has a phase that fails to double the longest segment.",
			count(t.Rows, func(r sweep.Row) bool { return t.Value(r, "least_growth") < 2 }), len(t.Rows), "runs"),
		always("No run takes more than log2 L phases.",
			count(t.Rows, func(r sweep.Row) bool { return t.Value(r, "phases") > math.Log2(t.Value(r, "boundary_max")) }), len(t.Rows), "runs"),
	}
}
