package report

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

var pathClaim = Claim{
	ID: "path", Title: "A line yields a leader, even without geometry", Where: "section 2, first half",
	Says: "Once particles form a path, its two ends can settle on a leader by exchanging random bits. So line formation is at least as hard as leader election.",
	measure: func(l *lab) {
		l.Method = "path-election runs on the sequential model, on paths with random port labels."
		t := l.sweep("path-election", sweep.Particles(onModel(l.path), run.Recipe{Shape: "path"}), doublings(2, 512), scale(l, 100, 1000))
		l.mustPass("Every run halts with exactly one leader, at an end.", t)
		l.Chart = chart.Chart{Title: "The time that the ends take", X: "n, the particles", Y: "mean rounds / n", LogX: true,
			Series: []chart.Series{perPower("path-election", t.BySize("n", "rounds"), 1)}}
	},
}

var ringClaim = Claim{
	ID: "ring", Title: "No halting election works on every anonymous ring", Where: "section 2, second half",
	Says: "Without geometry, an election that is sure to halt goes wrong on a large enough ring, with a probability as near 1 as one likes. So line formation is impossible there too.",
	measure: func(l *lab) {
		l.Method = "ring-election runs on the sequential model, on cycles with random port labels. Each particle draws 8 bits, and leads if it hears of " +
			"no higher ticket within 16 bonds; a leader's broadcast stops the others. A run ends at its second leader."
		t := l.sweep("ring-election", sweep.Particles(onModel(l.ring), run.Recipe{Shape: "cycle"}), doublings(4, 512), scale(l, 100, 1000))
		sizes := t.BySize("n", "rounds")
		l.find(ringFindings(sizes)...)
		l.find(always("A second leader is the only way in which it fails.",
			count(t.Rows, func(r sweep.Row) bool { return r.Check != "" && r.Check != "one-leader" }), len(t.Rows), "runs"))
		several := chart.Series{Name: "ring-election", Band: true}
		for _, z := range sizes {
			several.Add(float64(z.N), stats.Share(z.Failed, z.Runs))
		}
		l.Chart = chart.Chart{Title: "Runs with several leaders", X: "n, the particles", Y: "share of runs", LogX: true, Series: []chart.Series{several}}
		l.note("The claim is about all algorithms, so one can only illustrate it. More bits or a longer reach move the curve to the right.")
	},
}

func ringFindings(sizes []sweep.Size) []Finding {
	if len(sizes) < 2 {
		return nil
	}
	share := func(i int) stats.Estimate { return stats.Share(sizes[i].Failed, sizes[i].Runs) }
	falls, top := 0, len(sizes)-1
	for i := range top {
		if share(i+1).High < share(i).Low {
			falls++
		}
	}
	return []Finding{
		{fmt.Sprintf("The election is a fair attempt: on a ring of %d, under 20%% of its runs have several leaders.", sizes[0].N), percent(share(0)), below(share(0), 0.2)},
		always("That share never falls from one size to the next, by more than the intervals allow.", falls, top, "steps"),
		{fmt.Sprintf("On a ring of %d it is above 90%%.", sizes[top].N), percent(share(top)), above(share(top), 0.9)},
	}
}
