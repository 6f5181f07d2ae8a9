package action

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

var oneNeighbour = map[uint8]Shape{2: Contracted}

// The actor asks for shares by these sets, so a missing bit is a stale read or a lost write.
func TestReadAndWriteSets(t *testing.T) {
	for name, c := range map[string]struct {
		act           func(f *Frame)
		read, written uint32
		worthwhile    bool
	}{
		"nothing":           {func(*Frame) {}, 0, 0, false},
		"a shape":           {func(f *Frame) { f.Look(4) }, 1 << 4, 0, false},
		"a bond":            {func(f *Frame) { f.Bonded(4) }, 1 << 4, 0, false},
		"its own slot":      {func(f *Frame) { mine(f, 2) }, 1 << 2, 0, false},
		"a facing slot":     {func(f *Frame) { theirs(f, 2) }, 1 << 2, 0, false},
		"a write":           {func(f *Frame) { set(f, 3, 1) }, 1 << 3, 1 << 3, true},
		"a write to theirs": {func(f *Frame) { put(f, 2, 1) }, 1 << 2, 1 << (Ports + 2), true},
		"the same values":   {func(f *Frame) { set(f, 3, 13); put(f, 2, 24) }, 1<<3 | 1<<2, 0, false},
		"a write undone":    {func(f *Frame) { set(f, 3, 1); set(f, 3, 13) }, 1 << 3, 0, false},
		"memory":            {func(f *Frame) { *Memory[uint8](f, 0) = 1 }, 0, 0, true},
		"a coin":            {func(f *Frame) { f.Flip() }, 0, 0, true},
	} {
		f := numbered(frame(program(t, c.act), NoTail, oneNeighbour))
		assert.Equal(t, c.worthwhile, f.Enabled(), name)
		assert.Equal(t, c.worthwhile, f.Run(), name)
		assert.Equal(t, []uint32{c.read, c.written}, []uint32{f.Read, f.Written}, name)
	}
}

func TestAnActionSeesItsOwnWritesAndOthersOnlyAfterCommit(t *testing.T) {
	var seen []uint8
	f := numbered(frame(program(t, func(f *Frame) {
		seen = []uint8{mine(f, 2), theirs(f, 2), theirs(f, 1)}
		set(f, 2, 1)
		put(f, 2, 2)
		*Memory[uint8](f, 0) += 3
		seen = append(seen, mine(f, 2), theirs(f, 2), mine(f, 3))
	}), NoTail, oneNeighbour))
	want := slices.Clone(f.Slots)
	for range 2 {
		require.True(t, f.Run())
		assert.Equal(t, []uint8{12, 24, 0, 1, 2, 13}, seen, "port 1 has no bond, so it faces zero")
		assert.Equal(t, want, f.Slots)
	}
	f.Commit()
	want[2], want[Ports+2] = 1, 2
	assert.Equal(t, want, f.Slots)
	assert.Equal(t, []byte{3}, f.Stored)
}

func TestAFailureKeepsItsReadsAndChangesNothing(t *testing.T) {
	for want, act := range map[string]func(f *Frame){
		`^panic: oops at frame_test.go:\d+, in Act$`: func(*Frame) { panic("oops") },
		"there is no port 12":                        func(f *Frame) { mine(f, 12) },
		"there is no port 13":                        func(f *Frame) { theirs(f, 13) },
		"there is no port 14":                        func(f *Frame) { set(f, 14, 1) },
		"there is no port 254":                       func(f *Frame) { put(f, 254, 1) },
		"port 2, but that node is occupied":          func(f *Frame) { f.Choose(Move{pb.Move_EXPAND, 2}) },
		"port 0, which has no bond":                  func(f *Frame) { put(f, 0, 1) },
		"it moves twice":                             func(f *Frame) { f.Choose(Move{pb.Move_EXPAND, 0}); f.Choose(Move{pb.Move_EXPAND, 0}) },
		"it does not end": func(f *Frame) {
			for {
				f.Look(0)
			}
		},
	} {
		f := frame(program(t, func(f *Frame) {
			f.Look(0)
			put(f, 2, 1)
			*Memory[uint8](f, 0), f.Halt = 1, true
			act(f)
		}), NoTail, oneNeighbour)
		require.True(t, f.Run())
		assert.Regexp(t, want, f.Failure)
		assert.EqualValues(t, 1<<2|1, f.Read, want)
		assert.True(t, f.Matches(&pb.Effect{Failure: f.Failure}), want)
	}
}

func TestCoinsComeFromTheLowestBitAndCountOneDraw(t *testing.T) {
	var words [2]uint64
	f := frame(program(t, func(f *Frame) {
		for k := range 128 {
			if f.Flip() {
				words[k/64] |= 1 << (k % 64)
			}
		}
	}), NoTail, nil)
	f.Coins = 0b1101
	require.True(t, f.Run())
	assert.Equal(t, [2]uint64{0b1101, Mix(0b1101 + 1)}, words)
	assert.EqualValues(t, 1, f.Commit().Draws)
}
