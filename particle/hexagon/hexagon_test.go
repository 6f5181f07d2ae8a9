package hexagon

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/forest"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestEverySizeFormsAHexagon(t *testing.T) {
	p, err := action.Open(Algorithm)
	require.NoError(t, err)
	r := 0
	for n := 1; n <= 40; n++ {
		c := run.Config{Program: p, Seed: uint64(n), Engine: "model", GivenLeader: n > 20, MaxActions: 1e6}
		if n%6 == 0 {
			c.Engine = map[bool]string{false: "sim", true: "nats"}[n == 12]
		}
		c.Shape, err = topology.Generate([]string{"blob", "ring", "tree", "line"}[n%4], n, 0.2, c.Seed)
		require.NoError(t, err)
		result, err := run.Run(context.Background(), c)
		require.NoError(t, err)
		require.Empty(t, result.Violations)
		if n > 3*r*(r+1)+1 {
			r++
		}
		assert.EqualValues(t, r, result.Metrics["radius"], "n = %d", n)
	}
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 4, Rotations: 1, GivenLeader: true})
}

func TestGoalJudgesFinalShapes(t *testing.T) {
	still := rules()
	still.Act, still.ExpandedStart, still.IfExpanded = func(p forest.Particle) { p.Halt() }, true, particle.Refuse
	p, err := action.Open(particle.Define(still))
	require.NoError(t, err)
	star := func(dirs ...topology.Dir) topology.Shape { // round the leader
		nodes := []topology.Node{{}}
		for _, d := range dirs {
			nodes = append(nodes, nodes[0].Step(d))
		}
		return topology.Contracted(nodes...)
	}
	far := topology.Contracted(topology.Node{X: 2})
	for wrong, shape := range map[string]topology.Shape{
		"":                           append(star(0, 1, 2, 3, 4, 5), far...),
		"is in 2 pieces":             star(0, 1, 3),
		"hold only 6 particles":      append(star(0, 1, 2, 3, 4), far...),
		"particle 1 ends expanded":   append(star(), topology.Place{Head: topology.Node{X: 1}, Tail: topology.Node{Y: 1}}),
		"inside it hold only 4 part": append(star(0, 1, 2, 3, 4, 5)[1:], star()...),
	} {
		result, err := run.Run(context.Background(), run.Config{Program: p, Shape: shape, Engine: "model", GivenLeader: true})
		require.NoError(t, err)
		if wrong == "" {
			assert.Empty(t, result.Violations)
		} else if assert.Len(t, result.Violations, 1, wrong) {
			assert.Contains(t, result.Violations[0].Message, wrong)
		}
	}
}
