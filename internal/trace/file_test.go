package trace_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
)

var le = binary.LittleEndian

// split returns a file's first bytes, then each of its blocks.
func split(file []byte) [][]byte {
	parts := [][]byte{file[:trace.Start]}
	for rest := file[trace.Start:]; len(rest) > 0; {
		size := trace.FrameSize + int(le.Uint32(rest[2:]))
		parts, rest = append(parts, rest[:size]), rest[size:]
	}
	return parts
}

func content(t testing.TB, block []byte) []byte {
	if block[1] == 0 {
		return block[trace.FrameSize:]
	}
	d, err := zstd.NewReader(nil)
	require.NoError(t, err)
	defer d.Close()
	raw, err := d.DecodeAll(block[trace.FrameSize:], nil)
	require.NoError(t, err)
	return raw
}

func small(t testing.TB) *recording {
	trace.SmallBlocks(t, 1500)
	r := record(t, config(t, line.Algorithm, "sim", 2, 1))
	require.Greater(t, len(split(r.file)), 4, "there are several blocks of events")
	return r
}

func TestATraceCutAtAnyByteOpensUpToItsLastWholeBlock(t *testing.T) {
	r, start := small(t), 0
	parts, whole := split(r.file), 0
	for i, part := range parts {
		for cut := start; cut < start+len(part); cut++ {
			reader, events, err := readAll(r.file[:cut])
			if i < 2 {
				require.Regexp(t, "cut off within its header|empty", err)
				continue
			}
			require.NoError(t, err)
			require.Contains(t, reader.Warning(), "cut off")
			require.EqualValues(t, start, reader.Offset())
			if cut == start {
				require.True(t, len(events) > whole || i == 2)
				require.Nil(t, r.replay(t, r.file[:cut]).Violation)
				whole = len(events)
			}
			requireSame(t, r.events[:whole], events)
		}
		start += len(part)
	}
	assert.Len(t, r.events, whole)
}

func TestDamageToAnyByteIsAnError(t *testing.T) {
	r := small(t)
	for at := range r.file {
		file := slices.Clone(r.file)
		file[at] ^= 1 << (at % 8)
		_, _, err := readAll(file)
		require.Regexp(t, "damaged|not an amoebot trace|newer amoebot", err, "byte %d", at)
	}
}

func TestOtherFilesAreRefusedByName(t *testing.T) {
	file := small(t).file
	newer, parts := slices.Clone(file), split(file)
	le.PutUint16(newer[trace.Start-2:], trace.Version+1)
	for want, file := range map[string][]byte{
		"not an amoebot trace": []byte("0,0\n1,0\n"),
		"it is empty":          nil,
		"version 2":            newer,
		"more after its end":   slices.Concat(file, file),
		"no valid header":      slices.Concat(parts[0], parts[2]),
		"no known kind":        slices.Concat(parts[0], parts[1], parts[1]),
	} {
		_, _, err := readAll(file)
		assert.ErrorContains(t, err, want)
	}
}

func TestAbsurdSizesAreRefusedBeforeAllocation(t *testing.T) {
	r := small(t)
	parts := split(r.file)
	frame := func(kind byte, size, raw uint32) []byte {
		b := le.AppendUint32(le.AppendUint32(le.AppendUint32([]byte{kind, 1}, size), raw), 0)
		return le.AppendUint32(b, crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)))
	}
	h := r.header.CloneVT()
	h.Algorithm.Slot.Size, h.Configuration.Particles = 32<<10, slices.Repeat([]*pb.Particle{{}}, 20000)
	huge, err := h.MarshalVT()
	require.NoError(t, err)
	for i, c := range []struct {
		want string
		file []byte
	}{
		{"absurd", slices.Concat(parts[0], frame('H', 100, 1<<30))},
		{"cut off", slices.Concat(parts[0], frame('H', 1<<30, 1<<30))},
		{"absurd", slices.Concat(parts[0], trace.AppendBlock(nil, 'H', huge))},
		{"absurd", slices.Concat(parts[0], parts[1], frame('E', 1<<31, 1<<31))},
		{"absurd", slices.Concat(parts[0], parts[1], trace.AppendBlock(nil, 'E', []byte{1<<3 | 2, 5, 255, 255, 255, 255, 7}))},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := readAll(c.file)
		runtime.ReadMemStats(&after)
		assert.ErrorContains(t, err, c.want, "case %d", i)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(16<<20), "case %d", i)
	}
}

func TestAnyNumbersSurviveTheColumns(t *testing.T) {
	r := small(t)
	rapid.Check(t, func(rt *rapid.T) {
		events := rapid.SliceOf(rapid.Custom(func(rt *rapid.T) *pb.Event {
			from, clock := rapid.Int32Range(0, 1).Draw(rt, "from"), rapid.Uint64().Draw(rt, "clock")
			if rapid.Bool().Draw(rt, "acts") {
				return &pb.Event{Action: &pb.Action{Particle: from, Clock: clock, Effect: &pb.Effect{Halt: true}}}
			}
			return &pb.Event{Delivery: &pb.Delivery{
				Sent: rapid.Int64().Draw(rt, "sent"), Received: rapid.Int64().Draw(rt, "received"),
				Message: &pb.Message{From: from, To: 1 - from, Clock: clock, Priority: rapid.Uint64().Draw(rt, "priority")},
			}}
		})).Draw(rt, "events")
		_, read, err := readAll(r.rewrite(t, events))
		require.NoError(rt, err)
		requireSame(rt, events, read)
	})
}

func TestBlocksAreTheMessagesOfTheSchema(t *testing.T) {
	var block pb.TraceEvents
	require.NoError(t, block.UnmarshalVT(content(t, split(small(t).file)[2])))
	assert.NotEmpty(t, block.Received)
	assert.Len(t, block.Sent, len(block.Received))
	assert.Len(t, block.Particles, len(block.Clocks)+len(block.Received))
}

// The file is `amoebot run -n 4 --seed 1 --engine sim --trace FILE`. It is
// replayed without the algorithm, whose rules may change.
func TestVersion1StaysReadable(t *testing.T) {
	r, err := trace.Open("testdata/version1.trace")
	require.NoError(t, err)
	defer r.Close()
	p, err := trace.NewReplay(r, nil, observer.Options{})
	require.NoError(t, err)
	require.NoError(t, p.Run(t.Context()))
	assert.Nil(t, p.Violation)
	assert.Equal(t, trace.Counts{Events: 574, Actions: 156, Messages: 418, Work: 24}, r.Counts)
	assert.Equal(t, 4, p.Halted)
	assert.Empty(t, r.Warning())
}

// The file is of an algorithm whose coins choose whether to move, so it holds a STAY.
func TestVersion2StaysReadable(t *testing.T) {
	r, err := trace.Open("testdata/version2.trace")
	require.NoError(t, err)
	defer r.Close()
	stays := 0
	for e, err := r.Next(); !errors.Is(err, io.EOF); e, err = r.Next() {
		require.NoError(t, err)
		if e.Delivery.GetMessage().GetKind() == pb.Message_STAY {
			stays++
		}
	}
	assert.Positive(t, stays)
	assert.Empty(t, r.Miscount()+r.Warning())
}

// disk takes each write only when told to, and is full past its room.
type disk struct {
	bytes.Buffer
	turn chan struct{}
	room int
}

func (d *disk) Write(b []byte) (int, error) {
	if d.turn != nil {
		<-d.turn
	}
	if d.room > 0 && d.Len()+len(b) > d.room {
		n, _ := d.Buffer.Write(b[:d.room-d.Len()])
		return n, &os.PathError{Op: "write", Path: "disk", Err: syscall.ENOSPC}
	}
	return d.Buffer.Write(b)
}

func TestAnEventIsOnDiskWithinASecond(t *testing.T) {
	r := small(t)
	synctest.Test(t, func(t *testing.T) {
		from, to := io.Pipe()
		go func() {
			w, err := trace.NewWriter(to, r.header)
			assert.NoError(t, err)
			assert.NoError(t, w.Event(nil, r.events[0]))
			time.Sleep(time.Hour)
			assert.NoError(t, w.Close(""))
			to.Close()
		}()
		began := time.Now()
		reader, err := trace.NewReader(from)
		require.NoError(t, err)
		_, err = reader.Next()
		require.NoError(t, err)
		assert.Less(t, time.Since(began), time.Second)
		_, err = reader.Next()
		assert.ErrorIs(t, err, io.EOF)
	})
}

func TestASlowDiskHoldsTheRunBackAndLosesNothing(t *testing.T) {
	trace.SmallBlocks(t, 200)
	r := record(t, config(t, line.Algorithm, "sim", 3, 1))
	synctest.Test(t, func(t *testing.T) {
		var d disk
		w, err := trace.NewWriter(&d, r.header)
		require.NoError(t, err)
		d.turn = make(chan struct{})
		taken := 0
		go func() {
			for _, e := range r.events {
				assert.NoError(t, w.Event(nil, e))
				taken++
			}
			assert.NoError(t, w.Close(""))
		}()
		synctest.Wait()
		assert.Less(t, taken, len(r.events)/2)
		close(d.turn)
		synctest.Wait()
		_, events, err := readAll(d.Bytes())
		require.NoError(t, err)
		requireSame(t, r.events, events)
	})
}

func TestAFullDiskEndsTheRunAndLeavesACutTrace(t *testing.T) {
	trace.SmallBlocks(t, 2000)
	for _, engine := range run.Engines {
		c, d := config(t, line.Algorithm, engine, 40, 1), &disk{room: 8000}
		w, err := trace.NewWriter(d, header(c))
		require.NoError(t, err)
		c.Sinks = []observer.Sink{w}
		result, err := run.Run(t.Context(), c)
		require.ErrorIs(t, err, syscall.ENOSPC)
		assert.ErrorContains(t, err, "cannot write the trace")
		assert.False(t, result.OK)
		assert.ErrorIs(t, w.Close(""), syscall.ENOSPC)
		p := (&recording{program: c.Program}).replay(t, d.Bytes())
		assert.Nil(t, p.Violation)
		assert.NotZero(t, p.Reader.Counts.Events)
		assert.Contains(t, p.Reader.Warning(), "cut off")
	}
}
