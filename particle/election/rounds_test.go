package election

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// BenchmarkRoundsAndPasses reports the mean time of an election in two units: the
// rounds that every run counts, and the passes of a scheduler that activates each
// particle once a pass. An iteration is a seed, so choose their count with -benchtime.
func BenchmarkRoundsAndPasses(b *testing.B) {
	p := program(b, Algorithm)
	var rounds, passes float64
	for seed := uint64(0); b.Loop(); seed++ {
		shape, err := topology.Generate("blob", 300, 0, seed)
		require.NoError(b, err)
		r, err := run.Run(b.Context(), run.Config{Program: p, Shape: shape, Seed: seed, Engine: "model"})
		require.NoError(b, err)
		require.Empty(b, r.Violations)
		w, err := model.New(p, shape, seed)
		require.NoError(b, err)
		rounds += float64(*r.Rounds) / float64(r.BoundaryMax)
		passes += float64(passesUntilRest(w, seed)) / float64(r.BoundaryMax)
	}
	b.ReportMetric(rounds/float64(b.N), "rounds/L")
	b.ReportMetric(passes/float64(b.N), "passes/L")
}

func passesUntilRest(w *model.World, seed uint64) int {
	random := rand.New(rand.NewPCG(seed, 0))
	for passes := 0; ; passes++ {
		acted := false
		for _, i := range random.Perm(w.N()) {
			if w.Try(i) != nil {
				w.Commit(w.Prepare(i))
				acted = true
			}
		}
		if !acted {
			return passes
		}
	}
}
