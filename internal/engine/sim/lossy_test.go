package sim_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// tally counts deliveries, and faults by kind.
type tally map[string]float64

func (t tally) Event(_ *observer.Observer, e *pb.Event) error {
	if e.Fault != nil {
		t[e.Fault.Kind]++
	} else if e.Delivery != nil {
		t["delivery"]++
	}
	return nil
}

func formLine(t *testing.T, seed uint64, adversaries ...string) tally {
	program, err := action.Open(line.Algorithm)
	require.NoError(t, err)
	shape, err := topology.Generate("blob", 15, 0, seed)
	require.NoError(t, err)
	seen := tally{}
	r, err := run.Run(context.Background(), run.Config{
		Program: program, Shape: shape, Seed: seed, Engine: "sim", Adversaries: adversaries, Deliveries: true, Sinks: []observer.Sink{seen},
	})
	require.NoError(t, err)
	require.Empty(t, r.Violations)
	require.EqualValues(t, seen["delivery"], r.Messages)
	return seen
}

func TestLossesAreAsFrequentAsAskedAndRepeatable(t *testing.T) {
	seen := formLine(t, 1, "drop", "duplicate:p=0.2")
	// Resent packets meet the same faults, so there are somewhat more.
	assert.InDelta(t, 0.06, seen["drop"]/seen["delivery"], 0.02)
	assert.InDelta(t, 0.22, seen["duplicate"]/seen["delivery"], 0.04)
	assert.Equal(t, seen, formLine(t, 1, "drop", "duplicate:p=0.2"))
	assert.Equal(t, formLine(t, 1), formLine(t, 1, "drop:p=0", "duplicate:p=0"))
}

func TestRunsSurviveTheWorstLoss(t *testing.T) {
	for seed := range uint64(3) {
		assert.Positive(t, formLine(t, seed, "drop:p=0.9", "duplicate:p=1", "delay")["drop"])
	}
}

func TestALossThatNoRunSurvivesIsRefused(t *testing.T) {
	program, err := action.Open(line.Algorithm)
	require.NoError(t, err)
	for _, specs := range [][]string{{"drop:p=1"}, {"drop:p=0.8", "drop:p=0.8"}, {"duplicate:p=-1"}} {
		c := run.Config{Program: program, Shape: topology.Shape{{}}, Engine: "sim", Adversaries: specs}
		assert.ErrorContains(t, c.Validate(), "adversary d")
	}
}
