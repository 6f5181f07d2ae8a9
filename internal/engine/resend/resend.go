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
	// Window and WindowBytes are how much may be unacknowledged. They bound the
	// receiver's buffer, and what a slow receiver leaves waiting in the server.
	Window      = 1 << 13
	WindowBytes = 4 << 20
	// maxDoublings bounds the pause between two tries, and so the time to recover.
	maxDoublings = 3
	maxRanges    = 256
)

// Sender is the sending end of a stream of packets numbered from 1.
type Sender[P any] struct {
	// Wait is how long a packet may go unacknowledged before it counts as lost.
	Wait time.Duration
	// Resent counts the copies after the first.
	Resent uint64

	acked       uint64
	queue       []entry[P] // from number acked+1
	array       []entry[P] // holds queue
	sent, bytes int        // how much of that has gone out
	again       []uint64
	advanced    time.Duration // the last new acknowledgement, or the start of the wait for one
	probed      time.Duration
	doublings   uint8
}

type entry[P any] struct {
	packet P
	// hold keeps repeated reports of one gap from causing a flood of copies.
	hold      time.Duration
	size      int32
	doublings uint8
}

// Next returns the number that the next packet must carry.
func (s *Sender[P]) Next() uint64 { return s.acked + uint64(len(s.queue)) + 1 }

// Add queues the next packet, of so many bytes.
func (s *Sender[P]) Add(p P, size int) {
	if len(s.queue) == cap(s.queue) {
		// Acknowledgements eat the queue from the front; go back to the start of its array.
		if len(s.queue) >= len(s.array)/2 {
			s.array = make([]entry[P], 4*len(s.queue)+4)
		}
		n := copy(s.array, s.queue)
		clear(s.queue)
		s.queue = s.array[:n]
	}
	s.queue = append(s.queue, entry[P]{packet: p, size: int32(size)})
}

// Backlog returns how many packets are not acknowledged, sent or not.
func (s *Sender[P]) Backlog() int { return len(s.queue) }

// Silence returns how long sent packets have waited without one being acknowledged.
func (s *Sender[P]) Silence(now time.Duration) time.Duration {
	if s.sent == 0 {
		return 0
	}
	return now - s.advanced
}

// Deadline returns when Due next has something to send of its own accord, if there is a backlog.
func (s *Sender[P]) Deadline() time.Duration { return s.probed + s.Wait<<s.doublings }

// Due appends the packets to send now. Call it after Add and Ack, and at the Deadline.
func (s *Sender[P]) Due(out []P, now time.Duration) []P {
	before := len(out)
	for _, seq := range s.again {
		if seq > s.acked {
			out = append(out, s.queue[seq-s.acked-1].packet)
		}
	}
	s.again = s.again[:0]
	if s.sent == 0 {
		s.advanced, s.probed, s.doublings = now, now, 0
	} else if now >= s.Deadline() {
		// The newest packet shows the receiver every gap before it.
		out = append(out, s.queue[s.sent-1].packet)
		s.probed, s.doublings = now, min(s.doublings+1, maxDoublings)
	}
	s.Resent += uint64(len(out) - before)
	for ; s.sent < min(len(s.queue), Window) && s.bytes < WindowBytes; s.sent++ {
		e := &s.queue[s.sent]
		out, s.bytes = append(out, e.packet), s.bytes+int(e.size)
	}
	return out
}

// Ack takes what a Receiver's Ack returned.
func (s *Sender[P]) Ack(ack uint64, missing []uint64, now time.Duration) {
	if ack < s.acked || ack > s.acked+uint64(s.sent) {
		return
	}
	done := int(ack - s.acked)
	for i := range s.queue[:done] {
		s.bytes -= int(s.queue[i].size)
	}
	clear(s.queue[:done])
	s.acked, s.queue, s.sent = ack, s.queue[done:], s.sent-done
	if done > 0 {
		s.advanced, s.probed, s.doublings = now, now, 0
	}
	for ; len(missing) >= 2; missing = missing[2:] {
		for seq := max(missing[0], ack+1); seq <= min(missing[1], ack+uint64(s.sent)); seq++ {
			if e := &s.queue[seq-ack-1]; now >= e.hold {
				e.hold, s.again = now+s.Wait<<e.doublings, append(s.again, seq)
				e.doublings = min(e.doublings+1, maxDoublings)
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
	if r.told, r.repeated = r.next, false; len(r.early) == 0 {
		return r.next, nil, due
	}
	last := r.next
	for _, seq := range slices.Sorted(maps.Keys(r.early)) {
		if seq > last+1 && len(missing) < 2*maxRanges {
			missing = append(missing, last+1, seq-1)
		}
		last = seq
	}
	return r.next, missing, due
}
