package adversary_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

type traffic uint8

func (l traffic) String() string { return [...]string{"red", "", "green"}[l] }

type everyKind struct {
	Flag   bool
	Light  traffic
	Signed int16
	Byte   uint8 // padding follows
	Small  float32
	Large  float64
	Word   uint64
}

func corrupter[M any](specs ...string) (*adversary.Set, action.Layout, error) {
	layout, _ := action.LayoutOf(reflect.TypeFor[M]())
	set, err := adversary.Build(specs, adversary.Env{Engine: "sim", Seed: 1, Program: &action.Program{Name: "it", Memory: layout}})
	return set, layout, err
}

func strike(set *adversary.Set, particle int32, clock uint64, memory []byte) (struck bool) {
	blow := set.Corrupt(particle, clock, 0)
	if blow != nil {
		blow(memory, nil)
	}
	return blow != nil
}

func TestCorruptWritesValidValuesAtItsRate(t *testing.T) {
	set, layout, err := corrupter[everyKind]("corrupt:rate=0.25")
	require.NoError(t, err)
	hits, negative := map[string]int{}, false
	for clock := range uint64(14000) {
		memory, again := action.Bytes(layout.Size), action.Bytes(layout.Size)
		changed := strike(set, 3, clock, memory)
		strike(set, 3, clock, again)
		require.Equal(t, memory, again, "any host computes the same fault")
		require.Equal(t, changed, !action.IsZero(memory))
		m := action.Decode[everyKind](memory, 0)
		require.True(t, memory[0] <= 1 && (m.Light == 0 || m.Light == 2) && !math.IsNaN(float64(m.Small)+m.Large), "%v", memory)
		require.True(t, action.IsZero(memory[5:8]), "padding stays zero")
		negative = negative || m.Signed < 0
		for _, f := range layout.Fields {
			if !action.IsZero(memory[f.Offset:][:f.Size]) {
				hits[f.Name]++
			}
		}
	}
	for _, f := range layout.Fields {
		assert.InDelta(t, 14000/4/7, hits[f.Name], 80, f.Name)
	}
	assert.True(t, negative)
}

func TestCorruptScopeAndCombination(t *testing.T) {
	set, layout, err := corrupter[everyKind]("corrupt:rate=1,scope=memory", "corrupt:rate=0")
	require.NoError(t, err)
	memory := action.Bytes(layout.Size)
	assert.True(t, strike(set, 0, 1, memory))
	for _, f := range layout.Fields {
		assert.False(t, action.IsZero(memory[f.Offset:][:f.Size]), f.Name)
	}
	_, _, err = corrupter[everyKind]("corrupt:scope=most")
	assert.ErrorContains(t, err, "scope=most")
	_, _, err = corrupter[everyKind]("corrupt:scope=slots")
	assert.ErrorContains(t, err, "no slots")
	_, _, err = corrupter[everyKind]("corrupt:from=5,until=4")
	assert.ErrorContains(t, err, "from=5 is after until=4")
	_, _, err = corrupter[struct{}]("corrupt")
	assert.ErrorContains(t, err, "no local memory")
}

// A fault may break the algorithm, but never the agreement between an engine and the model.
func TestCorruptedRunsFailButReplay(t *testing.T) {
	p, err := action.Open(line.Algorithm)
	require.NoError(t, err)
	for engine, runs := range map[string]uint64{"model": 100, "sim": 200, "nats": 10} {
		var checks []string
		for seed := range runs {
			shape, err := topology.Generate("blob", 12, 0, seed)
			require.NoError(t, err)
			r, err := run.Run(t.Context(), run.Config{Program: p, Shape: shape, Seed: seed, Engine: engine,
				GivenLeader: seed%2 == 0, Adversaries: []string{"corrupt:rate=0.02,scope=" + []string{"field", "slot", "slots", "all", "all,until=30"}[seed%5]}, MaxActions: 20000})
			require.NoError(t, err)
			for _, v := range r.Violations {
				require.NotContains(t, []string{"replay", "no-collision"}, v.Check, "%s, seed %d: %s", engine, seed, v.Message)
				checks = append(checks, v.Check)
			}
		}
		assert.NotEmpty(t, checks, engine)
	}
}
