package run_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestEverySmallShape(t *testing.T) {
	counts := []int{1, 3, 11, 44, 186, 814, 3652}
	for engine, largest := range map[string]int{"model": 7, "sim": 6} {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			c := run.Config{Program: program(t, line.Algorithm), Engine: engine, MaxActions: 1e6}
			if engine == "sim" {
				c.Adversaries = []string{"delay:dist=pareto"}
			}
			for n := 1; n <= largest; n++ {
				first := c.Seed
				for c.Shape = range topology.Enumerate(n) {
					c.Seed++
					pass(t, c)
				}
				assert.EqualValues(t, counts[n-1], c.Seed-first)
			}
		})
	}
}

// where returns the nodes within radius of the origin that keep accepts.
func where(radius int32, keep func(n topology.Node, distance int32) bool) topology.Shape {
	var nodes []topology.Node
	for x := -radius; x <= radius; x++ {
		for y := -radius; y <= radius; y++ {
			if n, d := (topology.Node{X: x, Y: y}), max(x, -x, y, -y, x+y, -x-y); d <= radius && keep(n, d) {
				nodes = append(nodes, n)
			}
		}
	}
	return topology.Contracted(nodes...)
}

func awkwardShapes(t *testing.T) map[string]topology.Shape {
	shapes := map[string]topology.Shape{
		// Two blobs on a bridge, whose bonds carry a cycle edge each way.
		"bridge": where(4, func(n topology.Node, d int32) bool { return n.Y == 0 || d >= 3 && n.Y*n.Y == 1 }),
		// A ring in the hole of a ring, hanging on one bond.
		"nested holes": where(3, func(n topology.Node, d int32) bool { return d != 0 && d != 2 || n == topology.Node{X: 2} }),
		// A ring with a bar reaching into its hole.
		"long inner boundary": where(3, func(n topology.Node, d int32) bool { return d == 3 || n.Y == 0 && n.X >= -1 }),
		// Its centre has three agents.
		"star": where(2, func(n topology.Node, _ int32) bool {
			return n.Y == 0 && n.X >= 0 || n.X == -n.Y && n.Y > 0 || n.X == 0 && n.Y < 0
		}),
	}
	require.Len(t, shapes["nested holes"].Boundaries(), 3)
	b := shapes["long inner boundary"].Boundaries()
	require.Greater(t, len(b[1].Agents), len(b[0].Agents))
	return shapes
}

func TestNATSOnAwkwardShapes(t *testing.T) {
	for name, shape := range awkwardShapes(t) {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				c := run.Config{Program: program(t, line.Algorithm), Shape: shape, Seed: seed, Engine: "nats"}
				if seed == 2 {
					c.Adversaries = []string{"delay:mean=2us"}
				}
				r := pass(t, c)
				assert.Positive(t, r.Messages)
				assert.Equal(t, "leader", r.Particle(*r.Leader).State)
			})
		}
	}
}

func TestEveryGenerator(t *testing.T) {
	for _, g := range topology.Generators() {
		if g.Name != "expanded-ring" {
			r := pass(t, run.Config{Program: program(t, line.Algorithm), Shape: generate(t, g.Name, 50, 0.3, 1), Seed: 1, Engine: "sim"})
			assert.Equal(t, 50, r.N)
		}
	}
}

func TestGivenLeaderSkipsTheElection(t *testing.T) {
	for _, engine := range run.Engines {
		shape := generate(t, "blob", 20, 0, 3)
		r := pass(t, run.Config{Program: program(t, line.Algorithm), Shape: shape, GivenLeader: true, Engine: engine})
		assert.Equal(t, 0, *r.Leader)
		assert.Equal(t, shape[0], r.World.Place(0))
		r = pass(t, run.Config{Program: program(t, election.Algorithm), Shape: shape, GivenLeader: true, Engine: engine})
		assert.EqualValues(t, 20, r.Actions, "each particle only halts")
	}
}

func TestSameSeedSameRun(t *testing.T) {
	for _, engine := range []string{"model", "sim"} {
		c := run.Config{Program: program(t, line.Algorithm), Shape: generate(t, "blob", 25, 0.2, 4), Seed: 4, Engine: engine}
		a, b := pass(t, c), pass(t, c)
		c.Seed++
		other := pass(t, c)
		assert.Equal(t, []any{a.Actions, a.Messages, *a.Rounds, a.World.Configuration().String()}, []any{b.Actions, b.Messages, *b.Rounds, b.World.Configuration().String()})
		assert.NotEqual(t, a.Actions, other.Actions)
	}
}

// With this seed, a particle once made an offer before it had told a neighbour of
// their new bond, and three particles waited for each other.
func TestOfferAfterUnannouncedBond(t *testing.T) {
	pass(t, run.Config{Program: program(t, line.Algorithm), Shape: generate(t, "blob", 5, 0.2, 90), Seed: 90, Engine: "sim"})
}
