package report

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/parallel"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// oneFault overwrites all that one particle has.
const oneFault = "corrupt:rate=1,count=1,scope=all"

var stabilisingClaim = Claim{
	ID: "stabilising", Title: "An election can be self-stabilising", Where: "section 5",
	Says: "Leader election can recover from any state. The paper sketches that with O(log* n) memory, and gives no protocol and no time.",
	measure: func(l *lab) {
		l.Method = "election-stabilising, which is not the paper's and has constant memory, starts on a random tree from random labels and waves. " +
			"Once it is stable, a fault overwrites all slots of one particle. On the same tree, election gets such a fault, in memory too, in round L. " +
			"A run that is not stable after 100 + 40 L rounds counts as an exception."
		l.Chart = chart.Chart{Title: "Rounds until stable, for each agent: level means linear", X: agentsLabel, Y: "mean rounds / L", LogX: true}
		l.Table = [][]string{{"L", "Median rounds / L from an arbitrary state", "Most", "Median after one fault", "Most", "Runs of election that one fault ruins"}}
		fromAny, afterFault := chart.Series{Name: "from an arbitrary state", Band: true}, chart.Series{Name: "after one fault", Band: true}
		rows := [][]string{{"n", "seed", "boundary_max", "stable_since", "rounds_to_recover", "election_check"}}
		var all []recovery
		for _, n := range scale(l, []int{6, 17, 51, 161}, []int{6, 17, 51, 161, 501}) {
			runs := l.recoveries(n, scale(l, 20, 60))
			if l.err != nil {
				return
			}
			first, second := perAgent(runs, 0), perAgent(runs, 1)
			fromAny.Add(float64(runs[0].agents), stats.Mean(first))
			afterFault.Add(float64(runs[0].agents), stats.Mean(second))
			ruined := count(runs, func(r recovery) bool { return r.election != "" })
			l.Table = append(l.Table, slices.Concat(cells(runs[0].agents), medianAndMost(first), medianAndMost(second), cells(fmt.Sprintf("%d of %d", ruined, len(runs)))))
			for _, r := range runs {
				rows = append(rows, cells(n, r.seed, r.agents, r.cell(0), r.cell(1), r.election))
			}
			all = append(all, runs...)
		}
		l.Chart.Series = []chart.Series{fromAny, afterFault}
		l.record("stabilising", rows)
		unstable := func(phase int) int { return count(all, func(r recovery) bool { return r.rounds[phase] == nil }) }
		l.find(always("From an arbitrary state, every run reaches one stable leader on the outer boundary.", unstable(0), len(all), "runs"),
			always("After a fault, every run does so again.", unstable(1), len(all), "runs"))
		l.report.Failed += unstable(1)
		l.note("Runs cannot prove that every state recovers. amoebot check shows it for the smallest shapes.")
		l.note("A fault ruins a run of election if that then fails a check, or has not ended after 100 + 40 L rounds. This one changes every field, so it always forges the broadcast of a leader. Had it come after the end, no particle would have acted on it.")
	},
}

// recovery is what happens on one tree.
type recovery struct {
	seed   uint64
	agents int
	// rounds are those until stable: from the start, and from the fault. They are nil for never.
	rounds   [2]*uint64
	election string // the check that election fails
	err      error
}

func (r recovery) cell(phase int) string {
	if r.rounds[phase] == nil {
		return ""
	}
	return fmt.Sprint(*r.rounds[phase])
}

func perAgent(runs []recovery, phase int) (values []float64) {
	for _, r := range runs {
		if r.rounds[phase] != nil {
			values = append(values, float64(*r.rounds[phase])/float64(r.agents))
		}
	}
	return values
}

func medianAndMost(values []float64) []string {
	if len(values) == 0 {
		return []string{"", ""}
	}
	return []string{fmt.Sprintf("%.2f", stats.Quantile(0.5, values)), fmt.Sprintf("%.2f", slices.Max(values))}
}

func (l *lab) recoveries(n, runs int) (all []recovery) {
	var seeds []uint64
	for k := range runs {
		seeds = append(seeds, action.Coins(l.report.Seed, int32(n), uint64(k))>>32)
	}
	parallel.Ordered(l.ctx, runtime.GOMAXPROCS(0), slices.Values(seeds), func(ctx context.Context, seed uint64) recovery {
		r := recovery{seed: seed}
		r.err = l.recoverOn(ctx, n, &r)
		return r
	}, func(_ uint64, r recovery) bool {
		if all, l.err = append(all, r), r.err; l.report.Progress != nil {
			l.report.Progress(len(l.report.Claims), fmt.Sprintf("stabilising: %d of %d runs of %d particles", len(all), runs, n))
		}
		return l.err == nil
	})
	if l.err == nil {
		l.err = context.Cause(l.ctx)
	}
	return all
}

func (l *lab) recoverOn(ctx context.Context, n int, r *recovery) (err error) {
	c, halting, tree := onModel(l.stabilising), onModel(l.election), run.Recipe{Shape: "tree"}
	c.Seed, halting.Seed = r.seed, r.seed
	if c, err = c.Generated(ctx, tree, n); err != nil {
		return err
	}
	r.agents = c.World.Start().BoundaryMax()
	c.Rounds = 100 + 40*uint64(r.agents)
	for faults := range uint64(2) { // the second run goes on in the world of the first
		c.EachRound = func(o *observer.Observer) error {
			o.Over = o.Over || o.Unmet == nil && o.Overwrites == faults
			return nil
		}
		result, err := run.Run(ctx, c)
		if err != nil {
			return err
		}
		if r.rounds[faults] = result.StableSince; result.StableSince == nil {
			break
		}
		c.Adversaries = []string{oneFault}
	}
	halting.Rounds, halting.Adversaries = c.Rounds, []string{fmt.Sprintf("%s,from=%d", oneFault, r.agents)}
	if halting, err = halting.Generated(ctx, tree, n); err != nil {
		return err
	}
	result, err := run.Run(ctx, halting)
	if err == nil && !result.OK {
		r.election = result.Violations[0].Check
	}
	return err
}
