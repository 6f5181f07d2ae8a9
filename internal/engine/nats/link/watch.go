package link

import (
	"fmt"
	"strings"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Lost says that processes have left the run, or been silent for too long.
type Lost struct {
	Processes []int
	// Farewell is the reason that one gave for leaving; empty after a silence.
	Farewell string
	Silence  time.Duration
}

// Describe is Error with a name for each process.
func (e *Lost) Describe(name func(process int) string) string {
	var names []string
	for _, p := range e.Processes {
		names = append(names, name(p))
	}
	if len(names) > 8 {
		names = append(names[:7], fmt.Sprintf("and %d more", len(names)-7))
	}
	if e.Farewell != "" {
		return fmt.Sprintf("%s has left the run: %s", names[0], e.Farewell)
	}
	return fmt.Sprintf("no answer from %s for %v", strings.Join(names, ", "), e.Silence)
}

func (e *Lost) Error() string {
	return e.Describe(func(p int) string {
		if p == 0 {
			return "the coordinator"
		}
		return fmt.Sprint("host ", p)
	})
}

// watches reports whether this process and another exchange heartbeats. Only
// process 0 does with all, so that their number grows no faster than the hosts'.
func (l *Link) watches(other int) bool { return (l.Self == 0) != (other == 0) }

// watch sends heartbeats and notices silence. It is apart from write, which a
// full socket can block.
func (l *Link) watch() {
	// Silence is counted in beats, so the time that this process itself stood still is not in it.
	beat := min(l.Patience/20, 250*time.Millisecond)
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	silent := make([]time.Duration, l.Processes)
	var resent uint64
	for failed := false; ; {
		select {
		case <-l.done:
			l.countResent(resent)
			return
		case <-ticker.C:
		}
		l.beatSoon.Store(true)
		resent = l.countResent(resent)
		if longest := l.listen(silent, beat); longest >= l.Patience && !failed {
			failed = true
			l.Fail(l.blame(silent))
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
func (l *Link) listen(silent []time.Duration, beat time.Duration) (longest time.Duration) {
	l.in.Lock()
	defer l.in.Unlock()
	l.out.Lock()
	defer l.out.Unlock()
	now := time.Since(l.began)
	for i := range silent {
		// A stream can be stuck although packets come the other way.
		if l.watches(i) && !l.heard[i] || l.senders[i].Silence(now) > beat {
			silent[i] += beat
		} else {
			silent[i] = 0
		}
		l.heard[i], longest = false, max(longest, silent[i])
	}
	return longest
}

func (l *Link) blame(silent []time.Duration) error {
	lost := &Lost{Silence: l.Patience}
	for i, d := range silent {
		if d >= l.Patience*3/4 { // those that went at about the same time
			lost.Processes = append(lost.Processes, i)
		}
	}
	if !l.conn.IsConnected() || silent[l.Self] >= l.Patience*3/4 {
		return fmt.Errorf("%v has been out of reach for %v", l.server, l.Patience)
	}
	return lost
}

// Leave tells the processes that watch this one why it goes. That spares them the
// wait for its silence, and nothing depends on its arrival.
func (l *Link) Leave(reason string) {
	reason = strings.ToValidUTF8(reason[:min(len(reason), l.Part)], "")
	for to := range l.Processes {
		if l.watches(to) {
			p := l.unnumbered(to, &pb.Packet{Farewell: reason})
			_ = l.conn.Publish(p.subject, p.data)
		}
	}
}
