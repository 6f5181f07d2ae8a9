// Package resend makes an ordered, lossless stream out of a channel that may
// drop, duplicate and reorder. Its two ends are state machines without I/O or
// clocks; now is the time since any fixed moment.
package resend

import (
	"maps"
	"slices"
	"time"
)

const (
	// Window is how many packets may be unacknowledged. It bounds the receiver's
	// buffer, and what a slow receiver leaves waiting in the server.
	Window = 1 << 13
	// holdOff keeps repeated reports of one gap from causing repeated copies.
	holdOff   = 20 * time.Millisecond
	firstWait = 50 * time.Millisecond
	lastWait  = time.Second
	maxRanges = 256
)

// Sender is the sending end of a stream of packets numbered from 1.
type Sender[P any] struct {
	acked  uint64
	queue  []entry[P] // from number acked+1
	sent   int        // how many of those have gone out
	again  []uint64
	heard  time.Duration // the last acknowledgement, or the start of the wait for one
	probed time.Duration
	wait   time.Duration
}

type entry[P any] struct {
	packet P
	hold   time.Duration // no further copy before this
}

// Next returns the number that the next packet must carry.
func (s *Sender[P]) Next() uint64 { return s.acked + uint64(len(s.queue)) + 1 }

// Add queues the next packet.
func (s *Sender[P]) Add(p P) { s.queue = append(s.queue, entry[P]{packet: p}) }

// Backlog returns how many packets are not acknowledged, sent or not.
func (s *Sender[P]) Backlog() int { return len(s.queue) }

// Silence returns how long sent packets have waited without any word from the receiver.
func (s *Sender[P]) Silence(now time.Duration) time.Duration {
	if s.sent == 0 {
		return 0
	}
	return now - s.heard
}

// Due appends the packets to send now. Call it after Add and Ack, and now and then.
func (s *Sender[P]) Due(out []P, now time.Duration) []P {
	for _, seq := range s.again {
		if seq > s.acked {
			out = append(out, s.queue[seq-s.acked-1].packet)
		}
	}
	s.again = s.again[:0]
	if s.sent == 0 {
		s.heard, s.probed, s.wait = now, now, firstWait
	} else if now-s.probed >= s.wait {
		// The newest packet shows the receiver every gap before it.
		out = append(out, s.queue[s.sent-1].packet)
		s.probed, s.wait = now, min(2*s.wait, lastWait)
	}
	for ; s.sent < min(len(s.queue), Window); s.sent++ {
		out = append(out, s.queue[s.sent].packet)
	}
	return out
}

// Ack takes what a Receiver's Ack returned.
func (s *Sender[P]) Ack(ack uint64, missing []uint64, now time.Duration) {
	if ack < s.acked || ack > s.acked+uint64(s.sent) {
		return
	}
	done := int(ack - s.acked)
	clear(s.queue[:done])
	s.acked, s.queue, s.sent = ack, s.queue[done:], s.sent-done
	if s.heard = now; done > 0 {
		s.probed, s.wait = now, firstWait
	}
	for ; len(missing) >= 2; missing = missing[2:] {
		for seq := max(missing[0], ack+1); seq <= min(missing[1], ack+uint64(s.sent)); seq++ {
			if e := &s.queue[seq-ack-1]; now >= e.hold {
				e.hold, s.again = now+holdOff, append(s.again, seq)
			}
		}
	}
}

// Receiver is the receiving end.
type Receiver[P any] struct {
	next, told uint64 // the last packet delivered, and acknowledged
	newest     uint64
	early      map[uint64]P
	repeated   bool
}

// Take takes packet seq, and appends to out whatever is now in order. urgent
// means that the sender should have an acknowledgement without delay.
func (r *Receiver[P]) Take(out []P, seq uint64, p P) (ordered []P, urgent bool) {
	switch {
	case seq <= r.next:
		r.repeated = true
		return out, false
	case seq > r.next+Window:
		return out, false
	case seq > r.next+1:
		if r.early == nil {
			r.early = map[uint64]P{}
		}
		newGap := seq > max(r.newest, r.next)+1
		r.early[seq], r.newest = p, max(r.newest, seq)
		return out, newGap
	}
	for found := true; found; {
		out = append(out, p)
		if r.next++; len(r.early) == 0 {
			break
		}
		p, found = r.early[r.next+1]
		delete(r.early, r.next+1)
	}
	return out, r.next-r.told >= Window/4
}

// Ack returns the acknowledgement to send, and false if there is nothing to tell.
func (r *Receiver[P]) Ack() (ack uint64, missing []uint64, due bool) {
	due = r.next > r.told || r.repeated || len(r.early) > 0
	r.told, r.repeated = r.next, false
	last := r.next
	for _, seq := range slices.Sorted(maps.Keys(r.early)) {
		if seq > last+1 && len(missing) < 2*maxRanges {
			missing = append(missing, last+1, seq-1)
		}
		last = seq
	}
	return r.next, missing, due
}
