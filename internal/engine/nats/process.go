package nats

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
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
	activations    uint64 // among those received
	busy           int    // messages, activations and starts that are not yet dealt with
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

// arrived counts a message or an activation, which keeps the process busy until a publish has dealt with it.
func (p *process) arrived(k *pb.Packet) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.received[k.From]++
	p.busy++
	if k.Activation {
		p.activations++
	}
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
	return n - p.activations
}

// report returns the counts if the process has nothing to do. The caller holds mu.
func (p *process) report() *pb.Report {
	if p.busy > 0 || p.sent[p.self] != p.received[p.self] {
		return nil
	}
	return &pb.Report{Sent: slices.Clone(p.sent), Received: slices.Clone(p.received), Events: p.events, Activations: p.activations}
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
