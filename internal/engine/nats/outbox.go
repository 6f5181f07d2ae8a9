package nats

import (
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/wire"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// outbox gathers what one step of an actor, or of the coordinator, puts out.
type outbox struct {
	*process
	message wire.Message
	packet  pb.Packet

	entries []byte
	count   uint64
	bytes   []byte // each letter's subject, then its message
	letters []letter
}

type letter struct {
	host            int
	to              int32
	subjectEnd, end int
	activation      bool
	turn            *pb.Turn
}

func (o *outbox) Log(e *pb.Event) {
	o.entries = appendEvent(o.entries, e)
	o.count++
}

func (o *outbox) Send(m *pb.Message) {
	l := letter{to: m.To}
	if m.To != pb.Coordinator {
		l.host = int(o.hostOf[m.To])
	}
	o.bytes = subject.AppendMessage(o.bytes, o.run, o.link.Address(l.host), m)
	l.subjectEnd = len(o.bytes)
	o.bytes = appendSized(o.bytes, m, m.SizeVT())
	l.end = len(o.bytes)
	o.letters = append(o.letters, l)
}

// activate sends an activation. turn is nil unless the run is steered.
func (o *outbox) activate(i int32, turn *pb.Turn) {
	host := int(o.hostOf[i])
	o.bytes = subject.AppendActivation(o.bytes, o.run, o.link.Address(host), i)
	o.letters = append(o.letters, letter{host: host, to: i, subjectEnd: len(o.bytes), end: len(o.bytes), activation: true, turn: turn})
}

// open decodes a message for receiver to; nil if it is malformed.
func (o *outbox) open(data []byte, to int32) *pb.Message {
	m := &o.message.Message
	if o.message.Decode(data) != nil || m.To != to || !actor.Valid(m, o.program, len(o.hostOf)) {
		o.link.Malformed.Add(1)
		return nil
	}
	return m
}

func (o *outbox) logDelivery(m *pb.Message, sent int64) {
	if o.deliveries {
		o.Log(&pb.Event{Delivery: &pb.Delivery{Message: m, Sent: sent, Received: int64(time.Since(o.began)), Host: uint32(o.link.Address(o.self))}})
	}
}

// publish logs and sends what has been gathered, and notes that so many messages
// are dealt with. The caller holds mu.
func (o *outbox) publish(dealtWith int) {
	p := o.process
	p.log, p.events, p.busy = append(p.log, o.entries...), p.events+o.count, p.busy-dealtWith
	var now int64
	if p.deliveries {
		now = int64(time.Since(p.began))
	}
	start := 0
	for _, l := range o.letters {
		o.packet = pb.Packet{Message: o.bytes[l.subjectEnd:l.end], To: l.to, Sent: now, Activation: l.activation, Turn: l.turn}
		if l.host != p.self {
			o.packet.Position = p.events
		}
		p.sent[l.host]++
		if subject := o.bytes[start:l.subjectEnd]; l.host == 0 || p.self == 0 {
			p.link.Gather(l.host, subject, &o.packet)
		} else { // a bond message is always a NATS message of its own
			p.link.Send(l.host, subject, &o.packet)
		}
		start = l.end
	}
	o.entries, o.count, o.bytes, o.letters = o.entries[:0], 0, o.bytes[:0], o.letters[:0]
}
