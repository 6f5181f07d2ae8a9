package trace_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// A seeded share of FuzzBlocks' work, so that every test run does some.
func TestChangedBlocksCauseNoPanic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, engine := range []string{"sim", "model"} {
		c := config(t, line.Algorithm, engine, 4, 3)
		r := record(t, c)
		parts := split(r.file)
		original := [][]byte{content(t, parts[1]), content(t, parts[2])}
		for range 150 {
			blocks := slices.Clone(original)
			which := min(rng.IntN(4), 1)
			b := slices.Clone(blocks[which])
			for range 1 + rng.IntN(2) {
				at := rng.IntN(len(b))
				b[at] = [...]byte{b[at] + 1, b[at] - 1, b[at] ^ 1<<rng.IntN(8), 0}[rng.IntN(4)]
			}
			blocks[which] = b
			use(t, slices.Concat(parts[0], trace.AppendBlock(nil, 'H', blocks[0]), trace.AppendBlock(nil, 'E', blocks[1]), parts[len(parts)-1]), r.program)
		}
	}
}
