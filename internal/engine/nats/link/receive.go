package link

import (
	"time"

	"github.com/nats-io/nats.go"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// acknowledgements appends those that are due.
func (l *Link) acknowledgements(out []parcel) []parcel {
	l.in.Lock()
	defer l.in.Unlock()
	for from := range l.receivers {
		if ack, missing, due := l.receivers[from].Ack(); due {
			// A range takes at most 20 bytes, and those left out are asked for later.
			missing = missing[:min(len(missing), 2*(l.Part/20))]
			out = append(out, l.unnumbered(from, &pb.Packet{Ack: ack, Missing: missing}))
		}
	}
	return out
}

func (l *Link) decode(data []byte) bool {
	l.packet = pb.Packet{}
	return l.packet.UnmarshalVTUnsafe(data) == nil && l.packet.Key == l.Key+uint32(l.Self) && l.packet.From < uint32(l.Processes)
}

func (l *Link) receive(m *nats.Msg) {
	p := &l.packet
	if !l.decode(m.Data) {
		if late := l.Key-p.Key-1 < uint32(l.Former); !late { // from a host that was given up
			l.Malformed.Add(1)
		}
		return
	}
	if p.Seq == 0 {
		l.receiveUnnumbered(p)
		return
	}
	var urgent bool
	l.in.Lock()
	l.peers[p.From].heard++
	l.ordered, urgent = l.receivers[p.From].Take(l.ordered[:0], p.Seq, m.Data)
	l.in.Unlock()
	if urgent {
		l.ackSoon.Store(true)
		l.wake()
	}
	for i, data := range l.ordered {
		if i == 0 || l.decode(data) {
			l.unpack(p)
		}
	}
}

func (l *Link) receiveUnnumbered(p *pb.Packet) {
	if p.Farewell != "" {
		l.Fail(&Lost{Processes: []int{int(p.From)}, Farewell: p.Farewell, Fatal: p.Fatal, Unheard: p.Unheard})
		return
	}
	if l.hear(p); p.Heartbeat {
		return
	}
	l.out.Lock()
	l.senders[p.From].Ack(p.Ack, p.Missing, time.Since(l.began))
	l.out.Unlock()
	l.wake()
}
