package observer_test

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

// byDefinition counts rounds by asking every particle after every action.
type byDefinition struct {
	count   uint64
	awaited map[int]bool
	fresh   bool
}

func (d *byDefinition) Event(o *observer.Observer, e *pb.Event) error {
	if d.fresh {
		d.count++
	}
	delete(d.awaited, int(e.Action.Particle))
	for i := range d.awaited {
		if !o.World.Enabled(i) {
			delete(d.awaited, i)
		}
	}
	d.fresh = len(d.awaited) == 0
	for i := range o.World.N() {
		if d.fresh && o.World.Enabled(i) {
			d.awaited[i] = true
		}
	}
	return nil
}

func TestRoundsFollowTheirDefinition(t *testing.T) {
	p, err := action.Open(line.Algorithm)
	require.NoError(t, err)
	for seed := range uint64(40) {
		shape, err := topology.Generate("blob", 1+int(seed)/2, 0.2, seed)
		require.NoError(t, err)
		d := &byDefinition{awaited: map[int]bool{}, fresh: true}
		for i := range shape {
			d.awaited[i] = true // each has its agents to find
		}
		r, err := run.Run(context.Background(), run.Config{
			Program: p, Shape: shape, Seed: seed, Engine: []string{"model", "sim"}[seed%2], Sinks: []observer.Sink{d},
		})
		require.NoError(t, err)
		assert.Equal(t, d.count, *r.Rounds, "seed %d", seed)
	}
}
