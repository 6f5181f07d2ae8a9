package nats

import (
	"math/rand/v2"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// particle is an actor with its goroutine and mailbox.
type particle struct {
	id    int32
	actor *actor.Actor
	wake  chan struct{}

	mu sync.Mutex
	// mailbox stays short: a neighbour soon has to wait for a share.
	mailbox []mail
}

// mail is a message as it came off the wire.
type mail struct {
	data []byte
	sent int64
}

func (p *particle) post(m mail) {
	p.mu.Lock()
	p.mailbox = append(p.mailbox, m)
	first := len(p.mailbox) == 1
	p.mu.Unlock()
	if first {
		p.rouse()
	}
}

func (p *particle) rouse() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// live is the particle's goroutine.
func (p *particle) live(h *host) {
	defer h.guard()
	var taken []mail
	// Under adversaries, trade messages for interleavings, as the sim engine does.
	stressed := len(h.adversaries.Delays)+len(h.adversaries.Pauses) > 0
	for open := 1; !h.stopped.Load(); { // its start counts like a message
		p.mu.Lock()
		taken, p.mailbox = p.mailbox, taken[:0]
		p.mu.Unlock()
		if open += len(taken); open == 0 {
			<-p.wake
			continue
		}
		o := h.outboxes.Get().(*outbox)
		for _, letter := range taken {
			if m := o.open(letter.data, p.id); m != nil {
				p.pause(h, o, m)
				o.logDelivery(m, letter.sent)
				p.actor.Receive(o.desk, m)
			}
		}
		clear(taken)
		if p.actor.Step(o.desk, stressed && rand.IntN(2) == 0) {
			h.finish(o, 0)
			continue
		}
		h.finish(o, open)
		open = 0
	}
}

func (p *particle) pause(h *host, o *outbox, m *pb.Message) {
	if len(h.adversaries.Pauses) == 0 {
		return
	}
	if d := h.adversaries.Pause(m, time.Since(h.began)); d > 0 {
		o.Log(&pb.Event{Fault: &pb.Fault{Kind: "pause", Particle: p.id, Detail: d.String()}})
		select {
		case <-time.After(d):
		case <-h.done:
		}
	}
}
