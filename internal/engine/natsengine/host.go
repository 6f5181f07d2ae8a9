package natsengine

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/internal/actor"
	"github.com/amoebot-emu/amoebot/internal/adversary"
	"github.com/amoebot-emu/amoebot/internal/link"
	"github.com/amoebot-emu/amoebot/internal/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	// chunk is the size at which a part of the log is sent without waiting for the clock.
	chunk = 32 << 10
	// credit is how far a host's log may run ahead of the observer before its particles wait.
	credit = 2 << 20
)

// host runs some of a run's particles.
type host struct {
	process
	adversaries *adversary.Set
	particles   []*particle // by number; nil where another host has it
	outboxes    sync.Pool
	delayer     *delayer
	stopped     atomic.Bool
	done        chan struct{}

	// Under mu.
	shipped, observed uint64 // bytes of the log
	caughtUp          sync.Cond
	reported          *pb.Report
}

func startHost(s *link.Server, p *plan, self int, c *actor.Config, set *adversary.Set, spawn func(int) *pb.Spawn, fail func(error)) (*host, error) {
	h := &host{
		process: process{plan: p, self: self, program: c.Program}, adversaries: set,
		particles: make([]*particle, len(p.hostOf)), done: make(chan struct{}),
	}
	h.caughtUp.L = &h.mu
	h.outboxes.New = func() any {
		o := &outbox{process: &h.process}
		o.desk = actor.NewDesk(c.Program, o)
		return o
	}
	if err := h.dial(s, h.deliver, fail); err != nil {
		return nil, err
	}
	for i, at := range p.hostOf {
		if int(at) == self {
			h.particles[i] = &particle{id: int32(i), actor: actor.New(c, spawn(i)), wake: make(chan struct{}, 1)}
			h.busy++
		}
	}
	if len(set.Delays) > 0 {
		h.delayer = newDelayer(h)
	}
	if err := h.link.Start(); err != nil {
		h.stop()
		return nil, err
	}
	go h.tick()
	for _, q := range h.particles {
		if q != nil {
			go q.live(h)
		}
	}
	return h, nil
}

// stop does not wait for the particles, since one may be in an action that never returns.
func (h *host) stop() {
	h.stopped.Store(true)
	close(h.done)
	h.link.Close()
	h.mu.Lock()
	h.caughtUp.Broadcast()
	h.mu.Unlock()
	for _, q := range h.particles {
		if q != nil {
			q.rouse()
		}
	}
}

func (h *host) deliver(k *pb.Packet) {
	switch {
	case k.Observed > 0:
		h.mu.Lock()
		h.observed = k.Observed
		h.caughtUp.Broadcast()
		h.mu.Unlock()
	case k.To < 0 || int(k.To) >= len(h.particles) || h.particles[k.To] == nil:
		h.link.Malformed.Add(1)
	case h.delayer != nil:
		h.arrived(k)
		h.delayer.add(h.particles[k.To], mail{k.Message, k.Sent})
	default:
		h.arrived(k)
		h.particles[k.To].post(mail{k.Message, k.Sent})
	}
}

// finish publishes a step. If the observer is too far behind, it then waits.
func (h *host) finish(o *outbox, dealtWith int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	o.publish(dealtWith)
	h.outboxes.Put(o)
	if len(h.log) >= chunk {
		h.ship()
	}
	for h.shipped-h.observed > credit && !h.stopped.Load() {
		h.caughtUp.Wait()
	}
}

func (h *host) tellHub(k *pb.Packet) { h.link.Send(0, []byte(subject.Link(h.run, 0, h.self)), k) }

// ship sends the log so far. A part may end within an entry.
func (h *host) ship() {
	for rest := h.log; len(rest) > 0; {
		n := min(len(rest), 2*chunk)
		h.tellHub(&pb.Packet{Log: rest[:n]})
		rest = rest[n:]
	}
	h.shipped, h.log = h.shipped+uint64(len(h.log)), h.log[:0]
}

func (h *host) tick() {
	ticker := time.NewTicker(link.Tick)
	defer ticker.Stop()
	for {
		select {
		case <-h.done:
			return
		case <-ticker.C:
		}
		h.mu.Lock()
		h.ship()
		if r := h.report(); r != nil && !r.EqualVT(h.reported) {
			h.reported = r
			h.tellHub(&pb.Packet{Report: r})
		}
		h.mu.Unlock()
	}
}
