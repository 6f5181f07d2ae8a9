package run_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/line"
)

func TestAnElectionIsSeenWhereItTookPlace(t *testing.T) {
	c := run.Config{Program: program(t, line.Algorithm), Shape: generate(t, "blob", 12, 0.1, 3), Engine: "model"}
	start, err := c.Start()
	require.NoError(t, err)
	end := pass(t, c).World
	restored, err := model.Restore(c.Program, end.Configuration())
	require.NoError(t, err)
	for _, w := range []*model.World{end, restored} {
		for i := range w.N() {
			assert.Equal(t, start.Place(i), w.Election().Place(i))
			assert.Equal(t, end.Election().Memory(i), w.Election().Memory(i))
			for port := range uint8(12) {
				j, facing, bonded := start.Neighbour(i, port)
				k, back, still := w.Election().Neighbour(i, port)
				assert.Equal(t, []any{j, facing, bonded}, []any{k, back, still})
			}
		}
	}
}

// Version 1 of a trace has no such record.
func TestAnElectionWithoutItsRecordIsNotCalledTested(t *testing.T) {
	c := run.Config{Program: program(t, line.Algorithm), Shape: row(3), Engine: "model"}
	r := pass(t, c)
	assert.Contains(t, r.Checks(), "leader-on-outer-boundary")
	saved := r.World.Configuration()
	saved.Particles[1].Reached = nil
	w, err := model.Restore(c.Program, saved)
	require.NoError(t, err)
	assert.NotContains(t, observer.New(w, observer.Options{}).Checks(true), "leader-on-outer-boundary")
	assert.Equal(t, []string{"leader-on-outer-boundary"}, observer.Untested(w))
}
