package action

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// An actor commits a movement from its record, and a trace is replayed from one.
func TestLoadingAnEffectEqualsRunningItsAction(t *testing.T) {
	p := program(t, nil)
	rapid.Check(t, func(t *rapid.T) {
		writes := rapid.MapOf(rapid.Uint8Range(0, 2*Ports-1), rapid.Uint8Range(0, 30)).Draw(t, "writes")
		memory, flips := rapid.Uint8Range(0, 1).Draw(t, "memory"), rapid.IntRange(0, 70).Draw(t, "flips")
		lead, halt := rapid.Bool().Draw(t, "lead"), rapid.Bool().Draw(t, "halt")
		move := rapid.SampledFrom([]Move{{}, {pb.Move_CONTRACT, 0}, {pb.Move_CONTRACT, 6}, {pb.Move_PULL, 2}}).Draw(t, "move")
		p.Act = func(f *Frame, _ Offsets) {
			for bit, v := range writes {
				if bit < Ports {
					set(f, bit, v)
				} else if f.Bonded(bit - Ports) {
					put(f, bit-Ports, v)
				}
			}
			for range flips {
				f.Flip()
			}
			if move != (Move{}) {
				f.Choose(move)
			}
			*Memory[uint8](f, 0), f.Lead, f.Halt = memory, lead, halt
		}
		beyond := map[uint8]Shape{1: Head, 2: Contracted, 7: Tail, 11: Contracted}
		ran, loaded := numbered(frame(p, 0, beyond)), numbered(frame(p, 0, beyond))
		ran.Coins = rapid.Uint64().Draw(t, "coins")
		ran.Run()
		require.Empty(t, ran.Failure)
		e := ran.Effect(&pb.Effect{Memory: []byte{9}, Slots: []byte{9}, Move: &pb.Move{Port: 9}})
		require.NoError(t, p.Fits(e))
		require.NoError(t, loaded.Load(e))
		assert.True(t, ran.Matches(e))
		assert.True(t, loaded.Matches(e))
		assert.Equal(t, ran.Commit(), loaded.Commit())
		assert.Equal(t, ran.Stored, loaded.Stored)
		assert.Equal(t, ran.Slots, loaded.Slots)
	})
}

func busy(t *testing.T) *Frame {
	f := frame(program(t, func(f *Frame) {
		set(f, 1, 5)
		put(f, 2, 6)
		f.Flip()
		f.Flip()
		f.Choose(Move{pb.Move_EXPAND, 0})
		*Memory[uint8](f, 0) = 7
	}), NoTail, oneNeighbour)
	f.Coins = 0b101
	require.True(t, f.Run())
	return f
}

func TestMatchesSeesEveryDifference(t *testing.T) {
	f := busy(t)
	assert.Equal(t, "memory {value=7}, own slot 7 {value=5}, facing slot 2 {value=6}, expand through port 0, coins 01",
		f.Program.Describe(f.Effect(new(pb.Effect))))
	for name, change := range map[string]func(e *pb.Effect){
		"memory":      func(e *pb.Effect) { e.Memory[0]++ },
		"no memory":   func(e *pb.Effect) { e.Memory = nil },
		"slot":        func(e *pb.Effect) { e.Slots[1]++ },
		"extra bytes": func(e *pb.Effect) { e.Slots = append(e.Slots, 0) },
		"ports":       func(e *pb.Effect) { e.Written <<= 1 },
		"move":        func(e *pb.Effect) { e.Move.Port++ },
		"flips":       func(e *pb.Effect) { e.Flips++ },
		"coins":       func(e *pb.Effect) { e.Coins++ },
		"lead":        func(e *pb.Effect) { e.Lead = true },
		"halt":        func(e *pb.Effect) { e.Halt = true },
		"failure":     func(e *pb.Effect) { e.Failure = "oops" },
	} {
		e := f.Effect(new(pb.Effect))
		require.True(t, f.Matches(e))
		change(e)
		assert.False(t, f.Matches(e), name)
	}
}

func TestRecordsThatCannotBeAreRefused(t *testing.T) {
	f := busy(t)
	for _, e := range []*pb.Effect{
		nil, {Memory: []byte{1, 2}}, {Written: 3, Slots: []byte{1}}, {Written: 1 << (2 * Ports), Slots: []byte{1}},
		{Move: &pb.Move{}}, {Move: &pb.Move{Kind: pb.Move_PULL, Port: Ports}},
	} {
		assert.Error(t, f.Program.Fits(e), e)
	}
	assert.ErrorContains(t, f.Load(&pb.Effect{Move: Move{pb.Move_EXPAND, 2}.Proto()}), "that node is occupied")
	require.NoError(t, f.Load(&pb.Effect{Written: 1 << Ports, Slots: []byte{1}}))
	assert.Zero(t, f.Written, "port 0 faces no slot")
}
