package report

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

var leaderClaim = Claim{
	ID: "leader", Title: "The asynchronous protocol, as worded, elects a leader", Where: "section 3.5",
	Says: "The token protocol realises Algorithm 1, which always keeps a candidate (Lemma 1) and so elects a leader (Theorem 1).",
	measure: func(l *lab) {
		l.Method = "election-literal follows the paper in that a candidate whose segment is too short withdraws at once. " +
			"In election it hands its candidacy over instead (repair 1), and nothing else differs. Both run on the sequential model, " +
			"on the same random blobs with the same seeds, without faults or an adversary. A run is lost once it has neither a candidate nor a leader."
		sizes, runs := scale(l, []int{3, 7, 15, 31}, []int{3, 7, 15, 31, 63, 127}), scale(l, 500, 5000)
		literal := l.sweep("leader-literal", sweep.Particles(onModel(l.literal), run.Recipe{Shape: "blob"}), sizes, runs)
		repaired := l.sweep("leader-repaired", sweep.Particles(onModel(l.election), run.Recipe{Shape: "blob"}), sizes, runs)
		l.find(lossFinding(literal))
		l.mustPass("With repair 1, every run elects exactly one leader.", repaired)

		l.Table = [][]string{{"Particles", "Runs of each", "Lost by election-literal", "Lost by election"}}
		without, with := chart.Series{Name: "election-literal", Band: true}, chart.Series{Name: "election, with repair 1", Band: true}
		for _, n := range literal.Sizes {
			l.Table = append(l.Table, cells(n, runs, percent(lostShare(literal, n)), percent(lostShare(repaired, n))))
			without.Add(float64(n), lostShare(literal, n))
			with.Add(float64(n), lostShare(repaired, n))
		}
		l.Chart = chart.Chart{Title: "Runs that lose every candidate", X: "n, the particles", Y: "share of runs", LogX: true, Series: []chart.Series{without, with}}
		l.note("Of the last two candidates, the one with the shorter segment can withdraw before the other's cover tokens reach it. " +
			"Those then cover nobody, so the other takes its own segment for too short, and withdraws as well. " +
			"Lemma 1 and Theorem 1 are about phases in lockstep, and are not affected. \"amoebot check election-literal\" tells a shortest such run, " +
			"in which no other repair plays a part.")
		l.note("The rates are those of this implementation and this scheduler. election-literal keeps repairs 2 and 3. Under repair 2 a cover token waits " +
			"for a busy candidate, where the paper has cleaning tokens, which can give the fault more chances. " +
			"The manual's page on the election counts the losses that owe nothing to either repair.")
	},
}

func lost(r sweep.Row) bool { return r.Check == "candidate-remains" }

func lostShare(t *sweep.Table, n int) stats.Estimate {
	return stats.Share(count(t.Rows, func(r sweep.Row) bool { return r.N == n && lost(r) }), count(t.Rows, func(r sweep.Row) bool { return r.N == n }))
}

// lossFinding gives the rate at the smallest and the largest size, since a rate over
// all sizes would depend on which were chosen. Its failures are a result, and not
// runs that should have passed.
func lossFinding(t *sweep.Table) Finding {
	f, _ := allPass("Every run of election-literal, which lacks repair 1 and keeps the other two, elects a leader.", t)
	if slices.ContainsFunc(t.Rows, lost) {
		least, most := t.Sizes[0], t.Sizes[len(t.Sizes)-1]
		f.Result = fmt.Sprintf("it loses every candidate in %s of runs on %d particles, and in %s on %d; %s",
			percent(lostShare(t, least)), least, percent(lostShare(t, most)), most, f.Result)
	}
	return f
}
