package nats

import (
	"math/rand/v2"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// particle is an actor with its goroutine and mailbox.
type particle struct {
	id    int32
	actor *actor.Actor
	pace  engine.Pace
	wake  chan struct{}

	mu sync.Mutex
	// mailbox stays short: a neighbour soon has to wait for a share.
	mailbox []mail
}

// mail is a message as it came off the wire, or an activation.
type mail struct {
	data       []byte
	sent       int64
	activation bool
	turn       *pb.Turn // with activation, in a steered run
}

// bench is what a particle borrows from its host for one step. It is the actor's engine.
type bench struct {
	outbox
	host *host
	desk *actor.Desk
}

// Want decides when a particle is activated. One that has to wait sends itself the
// activation through the broker, where it queues behind its neighbours' messages.
func (b *bench) Want(i int32) (atOnce bool) {
	if b.steered {
		return false
	}
	if b.host.adversaries.MeanWait == 0 && b.host.particles[i].pace.AtOnce(rand.Uint64()) {
		return true
	}
	b.activate(i, nil)
	return false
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
	for open := 1; !h.stopped.Load(); { // its start counts like a message
		p.mu.Lock()
		taken, p.mailbox = p.mailbox, taken[:0]
		p.mu.Unlock()
		if open += len(taken); open == 0 {
			<-p.wake
			continue
		}
		b := h.benches.Get().(*bench)
		for _, letter := range taken {
			p.take(b, letter)
		}
		clear(taken)
		if p.actor.Step(b.desk) {
			h.finish(b, 0)
			continue
		}
		h.finish(b, open)
		open = 0
	}
}

func (p *particle) take(b *bench, letter mail) {
	switch {
	case letter.turn != nil:
		p.actor.Steer(letter.turn)
	case letter.activation && b.host.adversaries.MeanWait == 0 && p.pace.Again(rand.Uint64()):
		b.activate(p.id, nil)
	case letter.activation:
		p.actor.Activate()
	default:
		if m := b.open(letter.data, p.id); m != nil {
			p.pause(b.host, &b.outbox, m)
			b.logDelivery(m, letter.sent)
			p.pace.Heard(m)
			p.actor.Receive(b.desk, m)
		}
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
