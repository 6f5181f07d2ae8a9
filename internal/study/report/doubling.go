package report

import (
	"fmt"
	"math/bits"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
)

var doublingClaim = Claim{
	ID: "doubling", Title: "The longest segment doubles with probability at least 1/4", Where: "Lemma 3",
	Says: "While the longest segment is below L/2, no phase of Algorithm 1 shortens it, and each doubles it with probability at least 1/4.",
	measure: func(l *lab) {
		l.Method = "Phases of Algorithm 1 on bare cycles are grouped by the longest segment before them, between powers of 2. " +
			"Runs seldom meet the worst arrangement of candidates, so short cycles are also enumerated: every set of candidates, with every outcome of the coins."
		l.Chart = chart.Chart{Title: "Phases that double the longest segment", X: "longest |seg| + 1 before the phase, rounded up to a power of 2", Y: "share of phases", LogX: true}
		rows := [][]string{{"boundary_max", "span_up_to", "phases", "doubled", "shortened"}}
		var all []phaseGroup
		for _, length := range []int{16, 256, scale(l, 1024, 4096)} {
			series := chart.Series{Name: fmt.Sprintf("L = %d", length), Band: true}
			for _, g := range l.groupPhases(l.algorithm1, length, scale(l, 2000, 10000)) {
				if rows, all = append(rows, cells(length, g.upTo, g.phases, g.doubled, g.shortened)), append(all, g); g.phases >= enoughPhases {
					series.Add(float64(g.upTo), stats.Share(g.doubled, g.phases))
				}
			}
			l.Chart.Series = append(l.Chart.Series, series)
		}
		l.record("doubling", rows)
		l.Chart.AddCurve("the lemma's 1/4", func(float64) float64 { return 0.25 })
		l.find(doublingFindings(all)...)
		l.find(exactDoubling(l.algorithm1, scale(l, 11, 14)))
		l.note("The paper's |seg| counts the agents between two candidates, so it starts at 0. Twice 0 is 0: there the lemma promises nothing, " +
			"and a phase would cost nothing. All lengths here are |seg| + 1, whose doubling implies the lemma's.")
	},
}

// enoughPhases keeps lengths that hardly ever occur out of the test.
const enoughPhases = 100

// phaseGroup is the phases that began with a longest span above upTo/2 and at most upTo.
type phaseGroup struct{ length, upTo, phases, doubled, shortened int }

func (l *lab) groupPhases(a *synchronous.Algorithm, length, runs int) []phaseGroup {
	var groups []phaseGroup
	for _, upTo := range doublings(1, length/2) {
		groups = append(groups, phaseGroup{length: length, upTo: upTo})
	}
	for i := 0; i < runs && l.err == nil; i++ {
		var r synchronous.Result
		if r, l.err = a.Run([]int{length}, action.Coins(l.report.Seed, int32(length), uint64(i))); l.err == nil {
			l.err = l.ctx.Err()
		}
		for phase := range r.Phases() {
			before, after := r.Spans[phase], r.Spans[phase+1]
			if 2*before > length {
				continue
			}
			g := &groups[bits.Len(uint(before-1))]
			if g.phases++; after >= 2*before {
				g.doubled++
			} else if after < before {
				g.shortened++
			}
		}
	}
	return groups
}

func doublingFindings(groups []phaseGroup) []Finding {
	var tested []phaseGroup
	var misses []stats.Estimate
	phases, shortened := 0, 0
	for _, g := range groups {
		if phases, shortened = phases+g.phases, shortened+g.shortened; g.phases >= enoughPhases {
			tested, misses = append(tested, g), append(misses, stats.Share(g.phases-g.doubled, g.phases))
		}
	}
	f := Finding{Test: fmt.Sprintf("In every group of at least %d phases, the share that doubles it is above 1/4.", enoughPhases)}
	var worst int
	if f.Verdict, worst = allBelow(misses, 0.75); worst >= 0 {
		g := tested[worst]
		f.Result = fmt.Sprintf("at worst %s, for lengths up to %d at L = %d", percent(stats.Share(g.doubled, g.phases)), g.upTo, g.length)
	}
	return []Finding{always("No phase shortens the longest segment.", shortened, phases, "phases"), f}
}

// coins is a source whose bits are chosen.
type coins uint64

func (c coins) Uint64() uint64 { return uint64(c) }

// exactDoubling finds the least probability of doubling on cycles of up to longest agents.
func exactDoubling(a *synchronous.Algorithm, longest int) Finding {
	least, sets := 1.0, 0
	for length := 2; length <= longest; length++ {
		for set := 1; set < 1<<length; set += 2 { // up to rotation, agent 0 is a candidate
			var agents []int
			for rest := uint(set); rest != 0; rest &= rest - 1 {
				agents = append(agents, bits.TrailingZeros(rest))
			}
			before, doubled := synchronous.NewCycle(length, agents...).Longest(), 0
			if 2*before > length {
				continue
			}
			for outcome := range coins(1) << len(agents) {
				c := synchronous.NewCycle(length, agents...)
				if a.Phase(c, outcome); c.Longest() >= 2*before {
					doubled++
				}
			}
			least, sets = min(least, float64(doubled)/float64(int(1)<<len(agents))), sets+1
		}
	}
	f := Finding{fmt.Sprintf("On cycles of up to %d agents, no set of candidates has an exact probability below 1/4.", longest),
		fmt.Sprintf("over %d sets, the least is %g", sets, least), Agrees}
	if least < 0.25 {
		f.Verdict = Disagrees
	}
	return f
}
