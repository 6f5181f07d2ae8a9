package resend

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

const wait = time.Millisecond

// filled returns a sender whose packets are their own numbers.
func filled(packets, size int) *Sender[uint64] {
	s := &Sender[uint64]{Wait: wait}
	for range packets {
		s.Add(s.Next(), size)
	}
	return s
}

func TestEveryPacketArrivesOnceAndInOrder(t *testing.T) {
	type ack struct {
		upTo    uint64
		missing []uint64
	}
	rapid.Check(t, func(t *rapid.T) {
		s, now := filled(0, 0), time.Duration(0)
		var r Receiver[uint64]
		var wire, got []uint64
		var acks []ack
		// Whatever has once been sent may arrive at any time, any number of times.
		t.Repeat(map[string]func(*rapid.T){
			"add":  func(*rapid.T) { s.Add(s.Next(), WindowBytes/8) },
			"send": func(*rapid.T) { now += wait; wire = s.Due(wire, now) },
			"take": func(t *rapid.T) {
				if len(wire) > 0 {
					p := rapid.SampledFrom(wire).Draw(t, "packet")
					got, _ = r.Take(got, p, p)
				}
			},
			"ack": func(*rapid.T) {
				upTo, missing, _ := r.Ack()
				acks = append(acks, ack{upTo, missing})
			},
			"hear": func(t *rapid.T) {
				if len(acks) > 0 {
					a := rapid.SampledFrom(acks).Draw(t, "ack")
					s.Ack(a.upTo, a.missing, now)
				}
			},
		})
		// Then the channel heals, and all that was on it is lost.
		for turn := uint64(0); s.Backlog() > 0; turn++ {
			require.Less(t, turn, 3*s.Next(), "it does not recover")
			now += wait << maxDoublings
			for _, p := range s.Due(nil, now) {
				got, _ = r.Take(got, p, p)
			}
			if upTo, missing, due := r.Ack(); due {
				s.Ack(upTo, missing, now)
			}
		}
		require.Len(t, got, int(s.Next()-1))
		for i, p := range got {
			require.EqualValues(t, i+1, p)
		}
	})
}

func TestBothWindowsHold(t *testing.T) {
	s := filled(Window+10, 1)
	assert.Len(t, s.Due(nil, 0), Window)
	s.Ack(3, nil, 0)
	assert.Equal(t, []uint64{Window + 1, Window + 2, Window + 3}, s.Due(nil, 0))

	s = filled(10, WindowBytes/4)
	assert.Len(t, s.Due(nil, 0), 4)
	s.Ack(1, nil, 0)
	assert.Equal(t, []uint64{5}, s.Due(nil, 0))

	var r Receiver[int]
	r.Take(nil, Window+1, 0)
	assert.Empty(t, r.early, "a packet beyond the window is not kept")
}

func TestOnlyTheGapsAreSentAgain(t *testing.T) {
	s := filled(7, 1)
	var r Receiver[uint64]
	var urgent []uint64
	for _, p := range s.Due(nil, 0) {
		if slices.Contains([]uint64{2, 3, 6}, p) {
			continue
		}
		if _, now := r.Take(nil, p, p); now {
			urgent = append(urgent, p)
		}
	}
	assert.Equal(t, []uint64{4, 7}, urgent)
	upTo, missing, _ := r.Ack()
	s.Ack(upTo, missing, 0)
	s.Ack(upTo, missing, 0)
	assert.Equal(t, []uint64{2, 3, 6}, s.Due(nil, 0))
	assert.EqualValues(t, 3, s.Resent)
}

func TestASilentReceiverGetsFewProbes(t *testing.T) {
	s := filled(100, 1)
	s.Due(nil, 0)
	var probes []time.Duration
	for now := wait; now <= 31*wait; now += wait {
		for range s.Due(nil, now) {
			probes = append(probes, now/wait)
		}
	}
	assert.Equal(t, []time.Duration{1, 3, 7, 15, 23, 31}, probes)
	s.Ack(0, nil, 40*wait)
	assert.Equal(t, 40*wait, s.Silence(40*wait), "a heartbeat is no progress")
	s.Ack(100, nil, 40*wait)
	assert.Zero(t, s.Silence(time.Hour))
}

func TestAnImpossibleAcknowledgementChangesNothing(t *testing.T) {
	s := filled(3, 1)
	s.Due(nil, 0)
	s.Ack(4, nil, 0)
	s.Ack(0, []uint64{9, 1 << 63, 2}, 0)
	assert.Equal(t, 3, s.Backlog())
	assert.Empty(t, s.Due(nil, 0))
}
