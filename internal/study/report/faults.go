package report

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

const rateLabel = "probability of a fault after an action"

// corrupted sweeps one size under the corrupt adversary.
func (l *lab) corrupted(c run.Config, shape string, n int, rate float64) *sweep.Table {
	c.Adversaries = []string{fmt.Sprintf("corrupt:rate=%g", rate)}
	name := c.Program.Name
	if c.GivenLeader {
		name += "-given-leader"
	}
	return l.sweep(fmt.Sprintf("%s-corrupt-%g", name, rate), sweep.Particles(c, run.Recipe{Shape: shape}), []int{n}, scale(l, 80, 1000))
}

func failing(t *sweep.Table, check string) int {
	return count(t.Rows, func(r sweep.Row) bool { return r.Check == check })
}

var movementClaim = Claim{
	ID: "movement", Title: "A ring of expanded particles breaks or never moves", Where: "section 5",
	Says: "If any state makes a particle of the ring contract, two opposite particles in that state break it. If none does, it never moves. So no protocol for movement, or for a line, is self-stabilising.",
	measure: func(l *lab) {
		l.Method = "move-bold contracts when its memory says that it is chosen; move-cautious only when it can see that this is safe. " +
			"For the test, two opposite particles start in each of a protocol's states in turn. For the plot, a ring of 24 has a given leader and random faults."
		l.Chart = chart.Chart{Title: "The ring under random faults", X: rateLabel, Y: "share of runs", LogX: true}
		rows := [][]string{{"algorithm", "n", "state", "check"}}
		for _, p := range []ringCase{{l.bold, "connected", "breaks", false}, {l.cautious, "moved", "never moves", true}} {
			c := onModel(p.algorithm)
			f, tried := l.oppositeStates(c, p)
			l.find(f)
			rows, c.GivenLeader = append(rows, tried...), true
			series := chart.Series{Name: c.Program.Name + " " + p.effect, Band: true}
			for _, rate := range []float64{0.003, 0.01, 0.03, 0.1, 0.3} {
				t := l.corrupted(c, "expanded-ring", 24, rate)
				series.Add(rate, stats.Share(failing(t, p.check), len(t.Rows)))
			}
			l.Chart.Series = append(l.Chart.Series, series)
		}
		l.record("opposite-states", rows)
		c := onModel(l.bold)
		c.GivenLeader = true
		l.mustPass("Without faults and with a given leader, move-bold does move the ring and keep it connected.", l.corrupted(c, "expanded-ring", 24, 0))
		l.note("The claim is about all protocols. These two illustrate the two cases of its proof.")
	},
}

// ringCase is one of the two cases of the paper's proof.
type ringCase struct {
	algorithm     particle.Algorithm
	check, effect string
	// everyState means that all states must have the effect. A protocol that
	// sometimes moves the ring has states that leave it still, too.
	everyState bool
}

// oppositeStates follows the paper's argument for a protocol whose memory is one
// named state. It finds whether some state, or every one, makes each ring fail the check.
func (l *lab) oppositeStates(c run.Config, p ringCase) (f Finding, rows [][]string) {
	states, sizes, spared := c.Program.Memory.Fields[0].Names, doublings(4, 256), 0
	needed, which := 1, "some"
	if p.everyState {
		needed, which = len(states), "every"
	}
	for _, n := range sizes {
		failed := 0
		for value, state := range states {
			outcome, err := l.startOpposite(c, n, byte(value))
			if err != nil {
				l.err = err
				return f, nil
			}
			rows = append(rows, cells(c.Program.Name, n, state, outcome))
			if outcome == p.check {
				failed++
			}
		}
		if failed < needed {
			spared++
		}
	}
	return always(fmt.Sprintf("From %s state of %s, each ring of 4, 8, … 256 particles %s.", which, c.Program.Name, p.effect), spared, len(sizes), "rings"), rows
}

// startOpposite returns the check, if any, that fails when two opposite particles begin in a state.
func (l *lab) startOpposite(c run.Config, n int, state byte) (check string, err error) {
	c.Seed = l.report.Seed
	if c.Shape, err = topology.Generate("expanded-ring", n, 0, c.Seed); err != nil {
		return "", err
	}
	if c.World, err = c.Start(); err != nil {
		return "", err
	}
	c.World.Memory(0)[0], c.World.Memory(n / 2)[0] = state, state
	r, err := run.Run(l.ctx, c)
	if err != nil || r.OK {
		return "", err
	}
	return r.Violations[0].Check, nil
}

var faultsClaim = Claim{
	ID: "faults", Title: "The election and the line need uncorrupted memories", Where: "sections 1.3 and 5",
	Says: "Both algorithms assume a well-initialised system. Neither is offered as self-stabilising.",
	measure: func(l *lab) {
		l.Method = "Both run on blobs of 30 under the corrupt adversary, which overwrites one field of a local memory at a time. " +
			"A run ends at the first check that fails, or after 100,000 actions."
		l.Chart = chart.Chart{Title: "Runs that fail under faults", X: rateLabel, Y: "share of runs", LogX: true}
		l.Table = [][]string{{"Algorithm", "Check that failed", "Runs, at all rates", "Example"}}
		var clean []*sweep.Table
		for _, v := range []struct {
			name      string
			algorithm particle.Algorithm
			given     bool
		}{{"election", l.election, false}, {"line", l.line, false}, {"line with a given leader", l.line, true}} {
			c := onModel(v.algorithm)
			c.GivenLeader, c.MaxActions, c.NoRounds = v.given, 100_000, true
			clean = append(clean, l.corrupted(c, "blob", 30, 0))
			series, all := chart.Series{Name: v.name, Band: true}, new(sweep.Table)
			for _, rate := range []float64{0.0001, 0.0003, 0.001, 0.003, 0.01} {
				t := l.corrupted(c, "blob", 30, rate)
				series.Add(rate, stats.Share(len(t.Rows)-failing(t, ""), len(t.Rows)))
				all.Rows = append(all.Rows, t.Rows...)
			}
			l.Chart.Series = append(l.Chart.Series, series)
			l.find(beyondRepair(v.name, all))
			failures := all.Failures()
			slices.SortStableFunc(failures, func(a, b sweep.Failure) int { return b.Runs - a.Runs })
			for _, f := range failures {
				l.Table = append(l.Table, cells(v.name, f.First.Check, fmt.Sprintf("%d of %d", f.Runs, len(all.Rows)), shorten(f.First.Message)))
			}
		}
		l.mustPass("Without faults, every run passes all checks.", clean...)
		l.note("Many faults do no harm, since they hit a field that is not in use. A check of an invariant may end a run that would have recovered, " +
			"so the first table counts only stalls, second leaders and broken connections, which are final.")
		l.note("This is an illustration. The paper promises nothing under faults, so no outcome of these runs could contradict it.")
	},
}

// beyondRepair counts the runs in which faults lead to a state that no later action can mend.
func beyondRepair(name string, t *sweep.Table) Finding {
	final := failing(t, "all-halted") + failing(t, "one-leader") + failing(t, "connected")
	return Finding{"How often " + name + " stalls, has a second leader or falls apart, at all rates together.",
		fmt.Sprintf("%d of %d runs", final, len(t.Rows)), Illustration}
}

func shorten(message string) string {
	const ends = 60
	if r := []rune(message); len(r) > 2*ends+3 {
		return string(r[:ends]) + " … " + string(r[len(r)-ends:])
	}
	return message
}
