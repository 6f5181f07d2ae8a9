package report

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/particle"
)

// usurper is a broken election, in which every particle leads.
var usurper = particle.Define(particle.Rules[bool, bool]{
	Name: "usurper", General: true,
	Act:       func(p particle.Particle[bool, bool]) { *p.Memory() = true; p.Lead() },
	Candidate: func(bool) bool { return true },
})

// idler halts at once, so no fault can harm it.
var idler = particle.Define(particle.Rules[bool, bool]{
	Name: "idler", General: true,
	Act: func(p particle.Particle[bool, bool]) { p.Halt() },
})

// invent stands in for the named sweeps, where no algorithm with the wanted
// growth is at hand. Their runs pass, with rounds and work within 1% of cost(n).
func (l *lab) invent(cost func(n float64) float64, names ...string) {
	t := &sweep.Table{Subject: sweep.Subject{Columns: []string{"boundary_max", "rounds", "work"}}, Sizes: doublings(64, 1024)}
	for _, n := range t.Sizes {
		for _, scatter := range []float64{0.99, 1, 1, 1.01} {
			y := scatter * cost(float64(n))
			t.Rows = append(t.Rows, sweep.Row{N: n, Values: []float64{float64(n), y, y}})
		}
	}
	for _, name := range names {
		l.tables[name] = t
	}
}

func nLogN(n float64) float64 { return n * math.Log(n) }

// Each claim is measured in full, on inputs whose verdicts are known. Those that
// disagree on the built-in algorithms also get an input on which they must agree.
func TestEveryClaimFollowsItsInput(t *testing.T) {
	const yes, no, open, shown = Agrees, Disagrees, Inconclusive, Illustration
	lineSweeps := []string{"line-hexagon", "line-spiral", "line-comb"}
	cases := []struct {
		id, input string
		set       func(*lab)
		findings  []Verdict
		claim     Verdict
	}{
		{"path", "everyone leads", func(l *lab) { l.path = usurper }, []Verdict{no}, no},
		{"ring", "everyone leads", func(l *lab) { l.ring = usurper }, []Verdict{no, yes, yes, yes}, no},
		{"ring", "nothing fails", func(l *lab) { l.ring = idler }, []Verdict{yes, yes, no, yes}, no},
		{"election", "L log L rounds", func(l *lab) {
			l.invent(nLogN, "election-tree", "election-ring", "election-hexagon", "sync-election")
		}, []Verdict{no, no, no, no, yes}, no},
		{"doubling", "no subphase 1", func(l *lab) { l.algorithm1 = l.coinsOnly }, []Verdict{yes, no, no}, no},
		{"subphase-1", "linear rounds", func(l *lab) {
			l.invent(func(n float64) float64 { return n }, "sync-election", "sync-coins-only")
		}, []Verdict{no, yes}, no},
		{"subphase-1", "L log L rounds", func(l *lab) { l.invent(nLogN, "sync-election", "sync-coins-only") }, []Verdict{yes, yes}, yes},
		{"leader", "everyone leads", func(l *lab) { l.literal, l.election = usurper, idler }, []Verdict{no, yes}, no},
		{"leader", "nothing fails", func(l *lab) { l.literal, l.election = idler, idler }, []Verdict{yes, yes}, yes},
		{"phases", "Algorithm 1", func(l *lab) { l.algorithm2 = l.algorithm1 }, []Verdict{no, no, yes}, no},
		{"tail", "Algorithm 1", func(l *lab) { l.algorithm2, l.coinsOnly = l.algorithm1, l.algorithm1 }, []Verdict{no, yes, yes}, no},
		{"tail", "a control that passes", func(l *lab) { l.algorithm1, l.coinsOnly = l.algorithm2, l.algorithm2 }, []Verdict{yes, open, yes}, open},
		{"line-work", "cubic work", func(l *lab) {
			l.invent(func(n float64) float64 { return n * n * n }, lineSweeps...)
		}, []Verdict{no, no, no, yes, yes, yes}, no},
		{"line-work", "too little work", func(l *lab) { l.invent(nLogN, lineSweeps...) }, []Verdict{yes, yes, yes, no, no, yes}, no},
		{"movement", "the protocols swapped", func(l *lab) { l.bold, l.cautious = l.cautious, l.bold }, []Verdict{no, no, no}, no},
		{"faults", "no fault does harm", func(l *lab) { l.election, l.line = idler, idler }, []Verdict{shown, shown, shown, yes}, shown},
		{"faults", "broken without faults", func(l *lab) { l.election, l.line = usurper, idler }, []Verdict{shown, shown, shown, no}, no},
		{"stabilising", "an election that halts", func(l *lab) { l.stabilising, l.election = idler, idler }, []Verdict{no, no}, no},
	}
	var disagreed []string
	for _, c := range cases {
		t.Run(c.id+"/"+c.input, func(t *testing.T) {
			l := testLab(t)
			c.set(l)
			claims[slices.Index(IDs(), c.id)].measure(l)
			require.NoError(t, l.err)
			assert.Equal(t, c.findings, verdicts(l.Findings...), "%+v", l.Findings)
			assert.Equal(t, c.claim, l.Verdict())
		})
		if c.claim == Disagrees {
			disagreed = append(disagreed, c.id)
		}
	}
	assert.Equal(t, IDs(), slices.Compact(disagreed), "every claim needs a case that disagrees")
}

func TestLostLeadersAreAResultWithARate(t *testing.T) {
	l := testLab(t)
	l.election = idler
	leaderClaim.measure(l)
	assert.Regexp(t, `loses every candidate in \d+\.\d+% \(\S+ to \S+\) of runs on 3 particles`, l.Findings[0].Result)
	assert.Zero(t, l.report.Failed, "they must not change the exit status")
}
