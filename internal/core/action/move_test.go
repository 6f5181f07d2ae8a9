package action

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestAMovementKeepsTheSlotsOfTheNodeThatStays(t *testing.T) {
	for name, c := range map[string]struct {
		move          Move
		before, after uint8 // TailDir
		slots         []byte
	}{
		// The slot between the two nodes is cleared.
		"expand":   {Move{pb.Move_EXPAND, 1}, NoTail, 4, []byte{0, 0, 0, 0, 0, 0, 10, 0, 12, 13, 14, 15}},
		"contract": {Move{pb.Move_CONTRACT, 6}, 4, NoTail, []byte{10, 11, 12, 13, 0, 15, 0, 0, 0, 0, 0, 0}},
		"retreat":  {Move{pb.Move_CONTRACT, 0}, 4, NoTail, []byte{16, 0, 18, 19, 20, 21, 0, 0, 0, 0, 0, 0}},
	} {
		f := numbered(frame(program(t, func(f *Frame) { f.Choose(c.move) }), c.before, nil))
		require.True(t, f.Run())
		assert.Equal(t, c.after, f.Commit().TailDir, name)
		assert.Equal(t, c.slots, f.Slots[:Ports], name)
	}
}

func TestOnlyTheModelsMovementsAreAllowed(t *testing.T) {
	allowed := func(tailDir uint8, kind pb.Move_Kind, graph bool) (shapes []Shape) {
		for _, beyond := range []Shape{Empty, Contracted, Head, Tail, Absent} {
			f := frame(program(t, func(f *Frame) { f.Choose(Move{kind, 1}) }), tailDir, map[uint8]Shape{1: beyond})
			f.Graph = graph
			f.Run()
			if f.Failure == "" {
				shapes = append(shapes, beyond)
			}
		}
		return shapes
	}
	assert.Equal(t, []Shape{Empty}, allowed(NoTail, pb.Move_EXPAND, false))
	assert.Equal(t, []Shape{Head, Tail}, allowed(NoTail, pb.Move_PUSH, false))
	assert.Equal(t, []Shape{Contracted}, allowed(0, pb.Move_PULL, false))
	assert.Equal(t, []Shape{Empty, Contracted, Head, Tail}, allowed(0, pb.Move_CONTRACT, false))
	assert.Empty(t, allowed(0, pb.Move_EXPAND, false))
	assert.Empty(t, allowed(0, pb.Move_PUSH, false))
	assert.Empty(t, allowed(NoTail, pb.Move_PULL, false))
	assert.Empty(t, allowed(NoTail, pb.Move_CONTRACT, false))
	assert.Empty(t, allowed(NoTail, pb.Move_EXPAND, true))
}

func TestThePassiveSideSeesTheMoversWritesUnderItsNewPorts(t *testing.T) {
	p := program(t, func(*Frame) { t.Error("the passive particle's own action ran") })
	var told Step
	p.Moved = func(f *Frame, _ Offsets, s Step) {
		told = s
		set(f, 0, mine(f, 6+3)+f.Self.TailDir)
	}
	// It is pulled through port 2, by a particle whose other node lies in direction 1 from there.
	f := frame(p, NoTail, map[uint8]Shape{2: Tail, 3: Contracted})
	f.Links[2].Other = 1
	f.RunPassive(Move{pb.Move_PULL, 9}.Counterpart(2), []*pb.Slot{{Port: 3, Value: []byte{40}}})
	assert.Equal(t, Step{Handover: true, Passive: true, Partner: 1}, told)
	assert.EqualValues(t, NoTail, f.Self.TailDir, "until the commit")
	assert.EqualValues(t, 5, f.Commit().TailDir)
	assert.Equal(t, []byte{45, 0, 0, 0, 0, 0, 0, 0, 0, 40, 0, 0}, f.Slots[:Ports])
}

func TestTranslateKeepsTheLatticeDirection(t *testing.T) {
	for a := range topology.Dir(6) {
		for b := range topology.Dir(6) {
			for from := range uint8(Ports) {
				to := lattice.Local(b, lattice.Global(a, from).Turn(3))
				for dir := range uint8(6) {
					require.Equal(t, lattice.Global(a, dir), lattice.Global(b, Translate(dir, from, to)))
					require.Equal(t, Translate(dir, from, to), Translate(dir, from, to+6))
				}
			}
		}
	}
}
