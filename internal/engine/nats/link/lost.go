package link

import (
	"errors"
	"fmt"
	"strings"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Lost says that processes have left the run, or that they or the server have been silent for too long.
type Lost struct {
	Processes []int
	Silence   time.Duration
	// Server, if set, says that the silence is the server's.
	Server error
	// Farewell is the reason that one gave for leaving; empty after a silence.
	Farewell string
	// Fatal means that the reason would end the run on other hosts too.
	Fatal bool
	// Unheard are those that the one process, which may itself be well, cannot hear.
	Unheard []uint32
}

// Describe is Error with a name for each process.
func (e *Lost) Describe(name func(process int) string) string {
	switch {
	case e.Server != nil:
		return e.Server.Error()
	case len(e.Unheard) > 0:
		return fmt.Sprintf("%s has had no answer from %s", name(e.Processes[0]), list(e.Unheard, name))
	case e.Farewell != "":
		return fmt.Sprintf("%s has left the run: %s", name(e.Processes[0]), e.Farewell)
	}
	return fmt.Sprintf("no answer from %s for %v", list(e.Processes, name), e.Silence)
}

func list[N int | uint32](processes []N, name func(int) string) string {
	var names []string
	for _, p := range processes {
		names = append(names, name(int(p)))
	}
	if len(names) > 8 {
		names = append(names[:7], fmt.Sprintf("and %d more", len(names)-7))
	}
	return strings.Join(names, ", ")
}

func (e *Lost) Error() string {
	return e.Describe(func(p int) string {
		if p == 0 {
			return "the coordinator"
		}
		return fmt.Sprint("host ", p)
	})
}

// maxUnheard keeps a heartbeat or a farewell small.
const maxUnheard = 16

// Leave tells the processes that watch this one why it goes. That spares them the
// wait for its silence, and nothing depends on its arrival. fatal is as in Lost.
func (l *Link) Leave(reason error, fatal bool) {
	text := reason.Error()
	farewell := &pb.Packet{Farewell: strings.ToValidUTF8(text[:min(len(text), l.Part)], ""), Fatal: fatal}
	if lost, ok := errors.AsType[*Lost](reason); ok {
		for _, p := range lost.Processes[:min(len(lost.Processes), maxUnheard)] {
			farewell.Unheard = append(farewell.Unheard, uint32(p))
		}
	}
	for to := range l.Processes {
		if to != l.Self && l.watches(to) {
			p := l.unnumbered(to, farewell)
			_ = l.conn.Publish(p.subject, p.data)
		}
	}
	// Closing a socket with unread data resets it, and the server may then skip what it has not read.
	l.conn.Answers()
}
