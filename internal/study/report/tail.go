package report

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
)

// slowRun is the multiple of L that a run of Algorithm 2 should hardly ever take:
// 2 L for segments that double up to L, and L to spare for the bits.
const slowRun = 3

var tailClaim = Claim{
	ID: "tail", Title: "Algorithm 2 takes O(L) rounds with high probability", Where: "section 3.6",
	Says: "A phase costs its longest segment plus O(log n) random bits, so the chance of more than O(L) rounds falls at least like a power of n.",
	measure: func(l *lab) {
		l.Method = "A phase of Algorithm 2 costs its longest segment afterwards, plus 1, plus the bits of its longest competition. The paper names no constants. " +
			"The test takes 3 L rounds (2 L for segments that double up to L, and L for the bits) and a probability of 1/L. " +
			"The paper's argument holds from any set of candidates, so there are two starts: a bare cycle on which every agent is a candidate, " +
			"and a tied cycle, whose only two candidates are opposite each other. Algorithm 1, for which the paper has no such bound, is the control."
		l.Chart = chart.Chart{Title: "The tail on the longest cycle", X: "rounds / L", Y: "share of runs that take at least as long", LogY: true}
		l.Table = [][]string{{"Algorithm", "Start", "L", "Runs", "Over 3 L", "Longest run", "Below 1/L"}}
		usual, tied := l.usualTail(l.algorithm2), l.tiedTail(l.algorithm2)
		l.find(tailFinding("From both starts and at every size, the share of runs over 3 L rounds is below 1/L.", usual, tied))
		l.find(control(tailFinding("The test tells the two apart: Algorithm 1 fails it.", l.usualTail(l.algorithm1), l.tiedTail(l.algorithm1))))
		l.mustPass("Every run elects a leader.", usual, tied)
		l.usualTail(l.coinsOnly)
		l.note("sync-whp is Algorithm 2, sync-election is Algorithm 1, and sync-coins-only lacks subphase 1. The paper charges a phase of the last two " +
			"by the segments before it, and not after, so compare the slopes of the curves and not where they begin.")
		l.note("In a tie, each phase of Algorithm 1 costs L/2 and fails to break it half the time, however long the cycle. " +
			"Where Algorithm 1 passes on the bare cycle, these sizes do not show that Algorithm 2 is needed from the paper's own start.")
	},
}

func (l *lab) usualTail(a *synchronous.Algorithm) *sweep.Table {
	return l.tail(a.Name+"-tail", sweep.Synchronous(a, run.Recipe{Shape: "cycle"}))
}

func (l *lab) tiedTail(a *synchronous.Algorithm) *sweep.Table {
	return l.tail(a.Name+"-tail-tied", sweep.Tied(a))
}

// tail sweeps a subject, and adds it to the claim's table and chart.
func (l *lab) tail(name string, s sweep.Subject) *sweep.Table {
	t := l.sweep(name, s, doublings(32, scale(l, 256, 1024)), scale(l, 4000, 20000))
	sizes := t.BySize("n", "rounds")
	if len(sizes) == 0 {
		return t
	}
	answers := map[Verdict]string{Agrees: "yes", Inconclusive: "undecided", Disagrees: "no"}
	longest := sizes[len(sizes)-1]
	for _, z := range []sweep.Size{sizes[0], longest} {
		slow, length := slowShare(z), float64(z.N)
		l.Table = append(l.Table, cells(s.Algorithm, s.Shape, z.N, len(z.Y), percent(slow),
			fmt.Sprintf("%.2f L", stats.Quantile(1, z.Y)/length), answers[below(slow, 1/length)]))
	}
	l.Chart.Series = append(l.Chart.Series, survival(fmt.Sprintf("%s, %s of %d", s.Algorithm, s.Shape, longest.N), longest))
	return t
}

func slowShare(z sweep.Size) stats.Estimate {
	return stats.Share(count(z.Y, func(rounds float64) bool { return rounds > slowRun*float64(z.N) }), len(z.Y))
}

func tailFinding(test string, tables ...*sweep.Table) Finding {
	var scaled []stats.Estimate
	var results []string
	for _, t := range tables {
		for _, z := range t.BySize("n", "rounds") {
			scaled = append(scaled, times(slowShare(z), float64(z.N)))
			results = append(results, fmt.Sprintf("at worst %s, on a %s of %d, where 1/L is %.3g%%", percent(slowShare(z)), t.Shape, z.N, 100/float64(z.N)))
		}
	}
	verdict, worst := allBelow(scaled, 1)
	if worst < 0 {
		return Finding{test, "no runs", verdict}
	}
	return Finding{test, results[worst], verdict}
}

// control judges a test by its finding for an algorithm that lacks the property.
// Unless that one fails, a pass shows nothing.
func control(f Finding) Finding {
	if f.Verdict == Disagrees {
		f.Verdict = Agrees
	} else {
		f.Verdict = Inconclusive
	}
	return f
}

func survival(name string, z sweep.Size) chart.Series {
	s, sorted := chart.Series{Name: name, Style: chart.Line}, slices.Sorted(slices.Values(z.Y))
	for i, rounds := range sorted {
		if i == 0 || rounds != sorted[i-1] {
			s.Points = append(s.Points, chart.Point{X: rounds / float64(z.N), Y: 1 - float64(i)/float64(len(sorted))})
		}
	}
	return s
}
