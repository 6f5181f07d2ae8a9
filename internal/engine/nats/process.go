package nats

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// process is what the hub and a host have in common: a link, a log, and a count
// of messages.
//
// An entry goes into the log before the messages that follow it are sent, and a
// message from another process first adds that process's log position. So any
// merge that respects these positions is consistent with causality.
type process struct {
	*plan
	self    int
	program *action.Program
	link    *link.Link

	mu             sync.Mutex
	log            []byte // not yet passed to the observer
	events         uint64
	known          []uint64 // the positions of other logs that this one follows
	sent, received []uint64
	busy           int // messages and starts that are not yet dealt with
}

func (p *process) init(plan *plan, program *action.Program, l *link.Link) {
	n := plan.hosts + 1
	p.plan, p.self, p.program, p.link = plan, l.Self, program, l
	p.known, p.sent, p.received = make([]uint64, n), make([]uint64, n), make([]uint64, n)
}

// guard turns a panic into the failure of this run alone. The algorithm's own are
// caught before; one here means messages that are well formed but impossible.
func (p *process) guard() {
	if cause := recover(); cause != nil {
		p.link.Fail(fmt.Errorf("the protocol has broken down: %v", cause))
	}
}

// disturb applies the adversaries' losses to every packet, and logs those of messages.
func (p *process) disturb(set *adversary.Set, seed uint64) {
	if !set.Lossy() {
		return
	}
	rng := rand.New(rand.NewPCG(seed, uint64(p.self)))
	p.link.Disturb(func(data []byte) int {
		copies := set.Copies(rng.Float64)
		var k pb.Packet
		var m pb.Message
		if copies != 1 && k.UnmarshalVTUnsafe(data) == nil && len(k.Message) > 0 && m.UnmarshalVTUnsafe(k.Message) == nil {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.log = appendEvent(p.log, &pb.Event{Fault: adversary.LossFault(&m, copies)})
			p.events++
		}
		return copies
	})
}

// arrived counts a message, which keeps the process busy until a publish has dealt with it.
func (p *process) arrived(k *pb.Packet) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.received[k.From]++
	p.busy++
	if int(k.From) != p.self && k.Position > p.known[k.From] {
		p.known[k.From] = k.Position
		p.log = appendEvent(p.log, &pb.Event{After: &pb.Position{Log: k.From, Events: k.Position}})
		p.events++
	}
}

// delivered returns how many messages have arrived. The caller holds mu.
func (p *process) delivered() (n uint64) {
	for _, count := range p.received {
		n += count
	}
	return n
}

// report returns the counts if the process has nothing to do. The caller holds mu.
func (p *process) report() *pb.Report {
	if p.busy > 0 || p.sent[p.self] != p.received[p.self] {
		return nil
	}
	return &pb.Report{Sent: slices.Clone(p.sent), Received: slices.Clone(p.received), Events: p.events}
}

type marshaler interface {
	SizeVT() int
	MarshalToSizedBufferVT([]byte) (int, error)
}

func appendSized(b []byte, m marshaler, size int) []byte {
	b = slices.Grow(b, size)[:len(b)+size]
	_, _ = m.MarshalToSizedBufferVT(b) // it fails for no value
	return b
}

func appendEvent(b []byte, e *pb.Event) []byte {
	size := e.SizeVT()
	return appendSized(binary.AppendUvarint(b, uint64(size)), e, size)
}

// outbox gathers what one step of an actor, or of the coordinator, puts out.
type outbox struct {
	*process
	desk    *actor.Desk
	message pb.Message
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
	o.bytes = subject.AppendMessage(o.bytes, o.run, l.host, m)
	l.subjectEnd = len(o.bytes)
	o.bytes = appendSized(o.bytes, m, m.SizeVT())
	l.end = len(o.bytes)
	o.letters = append(o.letters, l)
}

// open decodes a message for receiver to; nil if it is malformed.
func (o *outbox) open(data []byte, to int32) *pb.Message {
	m := &o.message
	if *m = (pb.Message{}); m.UnmarshalVTUnsafe(data) != nil || m.To != to || !actor.Valid(m, o.program, len(o.hostOf)) {
		o.link.Malformed.Add(1)
		return nil
	}
	return m
}

func (o *outbox) logDelivery(m *pb.Message, sent int64) {
	if o.deliveries {
		o.Log(&pb.Event{Delivery: &pb.Delivery{Message: m, Sent: sent, Received: int64(time.Since(o.began)), Host: uint32(o.self)}})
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
		o.packet = pb.Packet{Message: o.bytes[l.subjectEnd:l.end], To: l.to, Sent: now}
		if l.host != p.self {
			o.packet.Position = p.events
		}
		p.sent[l.host]++
		p.link.Send(l.host, o.bytes[start:l.subjectEnd], &o.packet)
		start = l.end
	}
	o.entries, o.count, o.bytes, o.letters = o.entries[:0], 0, o.bytes[:0], o.letters[:0]
}
