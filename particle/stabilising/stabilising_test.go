package stabilising

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

var nestedRuns = flag.Int("nested", 4, "how many runs to make on nested holes")

func program(t *testing.T, r particle.Rules[struct{}, edge]) *action.Program {
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	return p
}

func TestStabilisesFromArbitraryStates(t *testing.T) {
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 100, N: 12})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 20, N: 12, Params: []string{"start=empty"}})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 15, N: 8, Engine: "sim"})
}

// nested is three rings, one within the other, joined by a spoke. A dead end reaches into a hole.
func nested() topology.Shape {
	var nodes []topology.Node
	for x := int32(-6); x <= 6; x++ {
		for y := int32(-6); y <= 6; y++ {
			r := max(x, -x, y, -y, x+y, -x-y)
			if r == 1 || r == 3 || r == 6 || y == 0 && (x > 0 || x == -5) {
				nodes = append(nodes, topology.Node{X: x, Y: y})
			}
		}
	}
	return topology.Contracted(nodes...)
}

func TestNestedHoles(t *testing.T) {
	shape := nested()
	require.Len(t, shape.Boundaries(), 4)
	// Under most other adversaries the short cycles spin for thousands of actions a round.
	for seed, order := range []string{"permutation", "uniform"} {
		particletest.Stress(t, Algorithm, particletest.Options{Shape: shape, Seed: uint64(seed), Runs: *nestedRuns / 2, Rounds: 700, Adversaries: []string{order}})
	}
}

func TestRecoversOnceTheFaultsStop(t *testing.T) {
	for engine, faults := range map[string]string{"model": "rate=0.05,until=300", "sim": "rate=1,from=300,count=3", "nats": "rate=0.2,from=290,until=300"} {
		c := run.Config{Program: program(t, rules(variant{})), Engine: engine, Seed: 3, Rounds: 600, Adversaries: []string{"corrupt:scope=slots," + faults}}
		c, err := c.Generated(t.Context(), run.Recipe{Shape: "ring"}, 12)
		require.NoError(t, err)
		r, err := run.Run(t.Context(), c)
		require.NoError(t, err)
		require.True(t, r.OK, "%s: %v", engine, r.Violations)
		require.NotNil(t, r.StableSince, engine)
		assert.Greater(t, *r.StableSince, uint64(290), "%s: the faults did harm", engine)
		if assert.NotZero(t, r.Faults); engine == "sim" {
			assert.EqualValues(t, 3, r.Faults)
		}

		assert.Empty(t, r.Warnings, "%s: the faults explain the loss of the goals", engine)

		var leaders []int
		for i := range r.N {
			if r.Particle(i).State == "leader" {
				leaders = append(leaders, i)
			}
		}
		require.NotNil(t, r.Leader)
		assert.Equal(t, []int{*r.Leader}, leaders)
		assert.True(t, slices.ContainsFunc(r.World.Start().Boundaries()[0].Agents, func(a topology.Agent) bool { return a.Particle == *r.Leader }))
	}
}

func TestEveryStateOfTwoParticles(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 2})
}

// Each part of the protocol is needed.
func TestTraps(t *testing.T) {
	for v, smallest := range map[variant]int{{noWait: true}: 3, {noCoin: true}: 3, {noSweep: true}: 2} {
		t.Run(fmt.Sprintf("%+v", v), func(t *testing.T) {
			r, err := check.Run(t.Context(), check.Config{Program: program(t, rules(v)), N: 3})
			require.NoError(t, err)
			require.NotNil(t, r.Witness)
			assert.Contains(t, []string{"livelock", "one-stable-leader"}, r.Witness.Violation.Check, "it goes round, or comes to rest")
			assert.Equal(t, smallest, r.Witness.N())
		})
	}
}

func TestChecksCatchBrokenRules(t *testing.T) {
	for name, test := range map[string]struct {
		act   func(self)
		check string
	}{
		"a sole candidate that yields": {func(p self) {
			variant{}.act(p)
			for a := range agentsOf(p.Bonded) {
				if in := p.Theirs(a.pred); in.Wave == ack && p.Chance(0.1) {
					p.SetTheirs(a.pred, edge{in.Label, yield})
				}
			}
		}, "stays-stable"},
		"nobody does anything": {func(self) {}, "one-stable-leader"},
	} {
		r := rules(variant{})
		r.Act = test.act
		found, err := stress.Run(t.Context(), stress.Config{Program: program(t, r), Engine: "model", Runs: 50, N: 4, Seed: 1})
		require.NoError(t, err)
		require.NotNil(t, found.First, name)
		assert.Contains(t, found.Checks, test.check, name)
	}
}
