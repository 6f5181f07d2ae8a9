package report

import (
	"math"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

var workClaim = Claim{
	ID: "line-work", Title: "Forming a line takes Θ(n²) work", Where: "Lemma 7 and Theorem 5",
	Says: "From a compact start, any algorithm needs Ω(n²) expansions and contractions to form a line. Algorithm 3 needs O(n²) from every start.",
	measure: func(l *lab) {
		l.Method = "Algorithm 3 runs on the sequential model with a given leader: the centre of a hexagon, the inner end of a spiral, or a corner of a comb. " +
			"A handover counts as two movements."
		l.Chart = chart.Chart{Title: "Work over n²: level means quadratic", X: "n, the particles", Y: "mean work / n²", LogX: true}
		c := onModel(l.line)
		c.GivenLeader = true
		var tables []*sweep.Table
		for _, shape := range []string{"hexagon", "spiral", "comb"} {
			t := l.sweep("line-"+shape, sweep.Particles(c, run.Recipe{Shape: shape}), doublings(50, scale(l, 400, 1600)), 6)
			sizes := t.BySize("n", "work")
			l.find(growth("Work from a "+shape+" grows no faster than n²", sizes, 2, false))
			l.Chart.Series, tables = append(l.Chart.Series, perPower(shape, sizes, 2)), append(tables, t)
		}
		l.find(lowerBoundFindings(tables[0])...)
		l.mustPass("Every run stays connected, and ends in a straight line.", tables...)
		l.Chart.AddCurve("sharper lower bound, for a hexagon", func(n float64) float64 { return sharperBound(n) / (n * n) })
		l.Chart.AddCurve("the paper's lower bound", func(n float64) float64 { return paperBound(n) / (n * n) })
		top := last(l.Chart.Series[0])
		l.note("From a hexagon of %.0f the work is %.1f times the paper's sum, and %.2f times the sharper bound.",
			top.X, top.Y*top.X*top.X/paperBound(top.X), top.Y*top.X*top.X/sharperBound(top.X))
		l.note("The paper's sum tends to n²/8, but slowly, and says nothing for small n. It counts one end of the line, and one movement for each step. " +
			"Its text gives the second particle a distance near n, where the sum has n/2; the sum is what is tested.")
		l.note("The sharper bound is not the paper's. If the start has diameter D, at most D + 2d + 1 nodes of any line lie within distance d of it, " +
			"and each step takes an expansion and a contraction. So the work is at least 2 Σ max(0, n − D − 2d − 1) over d ≥ 0, which tends to n²/2.")
	},
}

// paperBound is the sum in the proof of Lemma 7, or 0 if that is more.
func paperBound(n float64) (sum float64) {
	far := n/2 - 2*math.Sqrt(n)
	for i := 1.0; i <= far-1; i++ {
		sum += far - i - 2
	}
	return max(sum, 0)
}

// sharperBound is the least work that takes a hexagon of n particles into a line.
func sharperBound(n float64) (sum float64) {
	radius := math.Ceil((math.Sqrt(12*n-3) - 3) / 6) // radius r holds 3r(r+1) + 1
	for beyond := n - 2*radius - 1; beyond > 0; beyond -= 2 {
		sum += 2 * beyond
	}
	return sum
}

func lowerBoundFindings(t *sweep.Table) []Finding {
	under := func(bound func(float64) float64) int {
		return count(t.Rows, func(r sweep.Row) bool { return r.Check == "" && t.Value(r, "work") < bound(float64(r.N)) })
	}
	return []Finding{
		always("No run from a hexagon does less work than the paper's lower bound.", under(paperBound), len(t.Rows), "runs"),
		always("None does less than the sharper bound, which is derived below.", under(sharperBound), len(t.Rows), "runs"),
	}
}
