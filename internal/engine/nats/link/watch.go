package link

import (
	"slices"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// peer is what a link knows of another process's health. It is under Link.in.
type peer struct {
	// heard counts its packets, and looked is that count at the last beat.
	heard, looked uint64
	// silent is for how long it has owed a word. It is counted in beats, so the
	// time that this process itself stood still is not in it.
	silent time.Duration
	// greet says that it is due a heartbeat, and ask that this should be answered.
	greet, ask bool
	// present says that it has answered the roll call.
	present bool
	// unheard is from its last heartbeat.
	unheard []uint32
}

// watches reports whether this process expects heartbeats from another. Only process 0
// does from all, so that their number grows no faster than the hosts'. Its own come
// through the server, and so tell the server's silence from another's.
func (l *Link) watches(other int) bool { return l.Self == 0 || other == 0 || other == l.Self }

func (l *Link) beat() time.Duration { return min(l.Patience/20, 250*time.Millisecond) }

// suspicion is the silence that counts once there is no time for Patience.
func (l *Link) suspicion() time.Duration { return min(l.Patience, 2*time.Second) }

// watch times the heartbeats and notices silence. It is apart from write, which a
// full socket can block.
func (l *Link) watch() {
	ticker := time.NewTicker(l.beat())
	defer ticker.Stop()
	var resent uint64
	for failed, denied := false, l.conn.Done(); ; {
		select {
		case <-l.done:
			l.countResent(resent)
			return
		case <-denied:
			failed, denied = true, nil
			l.Fail(l.conn.Err())
		case <-ticker.C:
			resent = l.countResent(resent)
			if l.listen() >= l.Patience && !failed {
				failed = true
				// Those that went at about the same time are named too.
				l.Fail(l.blame(l.those(func(_ int, p *peer) bool { return p.silent >= l.Patience*3/4 }), l.Patience))
			}
		}
	}
}

func (l *Link) countResent(before uint64) (total uint64) {
	l.out.Lock()
	defer l.out.Unlock()
	for i := range l.senders {
		total += l.senders[i].Resent
	}
	l.Resent.Add(total - before)
	return total
}

// listen adds a beat to the silence of each process that owes a word and has sent none.
func (l *Link) listen() (longest time.Duration) {
	l.in.Lock()
	defer l.in.Unlock()
	l.out.Lock()
	defer l.out.Unlock()
	now := time.Since(l.began)
	for i := range l.peers {
		p, stuck := &l.peers[i], l.senders[i].Silence(now) > l.beat()
		owes := l.watches(i) || stuck
		// A stream can be stuck although packets come the other way. Injected losses
		// can do that for any length of time, so under them only heartbeats count.
		if owes && p.heard == p.looked || stuck && !l.Lossy {
			p.silent += l.beat()
		} else {
			p.silent = 0
		}
		p.greet, p.ask = p.greet || owes, stuck && !l.watches(i)
		p.looked, longest = p.heard, max(longest, p.silent)
	}
	return longest
}

// hear notes a packet without a number.
func (l *Link) hear(k *pb.Packet) {
	l.in.Lock()
	defer l.in.Unlock()
	p := &l.peers[k.From]
	if p.heard++; k.Heartbeat {
		p.greet, p.unheard = p.greet || k.Answer, k.Unheard
	}
	if k.RollCall {
		p.present, p.greet, l.rollCall = true, p.greet || !l.rollCall, true
	}
}

// heartbeats returns those that are due.
func (l *Link) heartbeats() (due []parcel) {
	l.in.Lock()
	defer l.in.Unlock()
	var unheard []uint32
	for i := range l.peers {
		if l.peers[i].silent >= l.suspicion()/2 && len(unheard) < maxUnheard {
			unheard = append(unheard, uint32(i))
		}
	}
	for i := range l.peers {
		if p := &l.peers[i]; p.greet {
			due = append(due, l.unnumbered(i, &pb.Packet{Heartbeat: true, Answer: p.ask, Unheard: unheard, RollCall: l.rollCall}))
			p.greet, p.ask = false, false
		}
	}
	return due
}

func (l *Link) those(holds func(int, *peer) bool) (processes []int) {
	l.in.Lock()
	defer l.in.Unlock()
	for i := range l.peers {
		if holds(i, &l.peers[i]) {
			processes = append(processes, i)
		}
	}
	return processes
}

func (l *Link) blame(silent []int, d time.Duration) *Lost {
	if !l.conn.IsConnected() || slices.Contains(silent, l.Self) {
		return &Lost{Silence: d, Server: l.conn.OutOfReach(d)}
	}
	return &Lost{Processes: silent, Silence: d}
}

// RollCall is for process 0, when the run's time is up before its patience. It returns
// nil as soon as every process has answered and misses no other, and else a *Lost.
func (l *Link) RollCall() error {
	l.in.Lock()
	l.rollCall = true
	for i := range l.peers {
		l.peers[i].greet = true
	}
	l.in.Unlock()
	var (
		absent []int
		cut    *Lost
	)
	step := l.beat() / 5
	for waited := time.Duration(0); waited < l.suspicion(); waited += step {
		time.Sleep(step)
		cut = nil
		absent = l.those(func(i int, p *peer) bool {
			if len(p.unheard) > 0 && i != l.Self {
				cut = &Lost{Processes: []int{i}, Unheard: p.unheard}
			}
			return !p.present
		})
		if absent == nil && cut == nil {
			return nil
		}
	}
	if absent == nil {
		return cut
	}
	return l.blame(absent, l.suspicion())
}
