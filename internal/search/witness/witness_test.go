package witness

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

type memory struct{ Flips uint8 }

type (
	rules = particle.Rules[memory, bool]
	self  = particle.Particle[memory, bool]
)

// rash leads on heads, whatever the others do, and gives up after 100 tails.
var rash = rules{Name: "rash", General: true, Act: func(p self) {
	p.Memory().Flips++
	if p.Coin() {
		p.Note("throws heads")
		p.Note("leads")
		p.Lead()
		p.Halt()
	} else if p.Memory().Flips >= 100 {
		p.Halt()
	}
}}

func programOf(t *testing.T, r rules) *action.Program {
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	return p
}

// row returns n particles from west to east, each with port 0 to the east.
func row(t *testing.T, r rules, n int) *model.World {
	nodes := make([]topology.Node, n)
	for i := range nodes {
		nodes[i].X = int32(i)
	}
	w, err := model.NewScene(programOf(t, r), topology.Scene{Shape: topology.Contracted(nodes...)}, 1, func(int) topology.Dir { return 0 })
	require.NoError(t, err)
	return w
}

var twoLeaders = []Step{{Particle: 1}, {Particle: 0, Fault: &pb.Fault{Kind: action.Corrupt, Memory: []byte{9}}}, {Particle: 0, Coins: 1}, {Particle: 1, Coins: 1}}

func TestPlaySkipsIdleStepsAndStopsAtTheViolation(t *testing.T) {
	steps := slices.Concat(twoLeaders[:3], []Step{{Particle: 0}}, twoLeaders[3:], []Step{{Particle: 2}})
	w := Play(row(t, rash, 3), steps, 100)
	assert.Equal(t, "one-leader", w.Violation.GetCheck())
	assert.Equal(t, twoLeaders, w.Steps())
	assert.Equal(t, []int{3, 3}, []int{w.N(), w.Actions()})

	again := Play(w.World(), w.Steps(), 0)
	assert.Equal(t, w.Steps(), again.Steps())
	assert.True(t, w.Violation.EqualVT(again.Violation))
}

func TestPlayFillsUpToReachTheChecksOfTheEnd(t *testing.T) {
	sleepy := rules{Name: "sleepy", Act: func(p self) { p.Memory().Flips = min(p.Memory().Flips+1, 2) }}
	short := Play(row(t, sleepy, 2), []Step{{Particle: 1}}, 3)
	assert.Nil(t, short.Violation)
	assert.Equal(t, []Step{{Particle: 1}, {Particle: 0}, {Particle: 1}}, short.Steps())
	assert.Equal(t, "all-halted", Play(row(t, sleepy, 2), nil, 4).Violation.GetCheck())

	done := Play(row(t, rules{Name: "done", Act: func(p self) { p.Halt() }}, 2), nil, 100)
	assert.Nil(t, done.Violation)
	assert.Equal(t, 2, done.Actions())
}

func TestAWitnessKeepsCopiesOfOnlyWhatChangesTheWorld(t *testing.T) {
	w := New(row(t, rash, 2))
	reused := &pb.Event{Action: &pb.Action{Particle: 1, Effect: &pb.Effect{Coins: 1}}}
	for _, e := range []*pb.Event{reused, {Delivery: &pb.Delivery{}}, {Fault: &pb.Fault{Kind: "pause"}}} {
		require.NoError(t, w.Event(nil, e))
	}
	reused.Action.Effect.Coins = 0
	assert.Equal(t, []Step{{Particle: 1, Coins: 1}}, w.Steps())
}

func TestSaveWritesATraceThatHoldsTheRun(t *testing.T) {
	w, dir := Play(row(t, rash, 2), twoLeaders, 0), filepath.Join(t.TempDir(), "new")
	name, err := w.Save(dir)
	require.NoError(t, err)
	assert.Regexp(t, `^rash-[0-9a-f]{8}\.trace$`, filepath.Base(name))

	r, err := trace.Open(name)
	require.NoError(t, err)
	defer r.Close()
	assert.True(t, r.Header.RecordedCoins)
	assert.True(t, w.Start.EqualVT(r.Header.Configuration))
	for _, want := range append(slices.Clone(w.Events), &pb.Event{Violation: w.Violation}) {
		e, err := r.Next()
		require.NoError(t, err)
		assert.True(t, want.EqualVT(e), "%v is not %v", e, want)
	}
	_, err = r.Next()
	assert.ErrorIs(t, err, io.EOF)
	assert.Empty(t, r.Warning())
}

func TestSaveNamesAFileAfterItsRun(t *testing.T) {
	dir := t.TempDir()
	for _, steps := range [][]Step{twoLeaders, twoLeaders[1:], twoLeaders} {
		_, err := Play(row(t, rash, 2), steps, 0).Save(dir)
		require.NoError(t, err)
	}
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, files, 2)
	_, err = Play(row(t, rash, 2), twoLeaders, 0).Save(filepath.Join(dir, files[0].Name()))
	assert.ErrorContains(t, err, "not a directory")
}
