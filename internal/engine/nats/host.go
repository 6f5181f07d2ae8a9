package nats

import (
	"context"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	// chunk is the size at which a part of the log is sent without waiting for the clock.
	chunk = 32 << 10
	// maxBacklog is how many packets, besides one for each port, may be unacknowledged before the particles wait.
	maxBacklog = 1 << 15
)

// host runs some of a run's particles.
type host struct {
	process
	adversaries *adversary.Set
	particles   []*particle // by number; nil where another host has it
	count       int
	benches     sync.Pool
	delayer     *delayer
	stopped     atomic.Bool
	done        chan struct{}
	// meter, if set, is told of messages.
	meter *Meter

	// Under mu.
	shipped, observed uint64 // bytes of the log
	congested         bool
	caughtUp          sync.Cond
	reported          *pb.Report
}

// populate gives h its particles, unless ctx ends first. Until then it may get no packet.
func (h *host) populate(ctx context.Context, p *plan, l *link.Link, c *actor.Config, set *adversary.Set, spawn func(int) *pb.Spawn) {
	h.init(p, c.Program, l)
	h.adversaries, h.particles, h.done, h.caughtUp.L = set, make([]*particle, len(p.hostOf)), make(chan struct{}), &h.mu
	h.benches.New = func() any {
		b := &bench{outbox: outbox{process: &h.process}, host: h}
		b.desk = actor.NewDesk(c.Program, b)
		return b
	}
	for i, at := range p.hostOf {
		if i%4096 == 4095 && ctx.Err() != nil {
			break
		}
		if int(at) == h.self {
			h.particles[i] = &particle{id: int32(i), actor: actor.New(c, spawn(i)), wake: make(chan struct{}, 1)}
			h.count++
		}
	}
	if h.busy = h.count; len(set.Delays) > 0 {
		h.delayer = newDelayer(h)
	}
}

// begin starts the particles.
func (h *host) begin() {
	h.disturb(h.adversaries, h.seed)
	go h.tick()
	for _, q := range h.particles {
		if q != nil {
			go q.live(h)
		}
	}
}

// stop does not wait for the particles, since one may be in an action that never returns.
func (h *host) stop() {
	h.stopped.Store(true)
	close(h.done)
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
	case k.Activation:
		h.arrived(k)
		h.activate(h.particles[k.To], k.Turn)
	case h.delayer != nil:
		h.arrived(k)
		h.delayer.add(h.particles[k.To], mail{data: k.Message, sent: k.Sent})
	default:
		h.arrived(k)
		h.particles[k.To].post(mail{data: k.Message, sent: k.Sent})
	}
}

// activate posts an activation, after the wait that the adversaries ask for.
func (h *host) activate(p *particle, turn *pb.Turn) {
	letter, mean := mail{activation: true, turn: turn}, h.adversaries.MeanWait
	if mean == 0 {
		p.post(letter)
		return
	}
	time.AfterFunc(time.Duration(rand.ExpFloat64()*float64(mean)), func() { p.post(letter) })
}

// finish publishes a step. If the observer or the link is too far behind, it then waits.
func (h *host) finish(b *bench, dealtWith int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	b.publish(dealtWith)
	h.benches.Put(b)
	if len(h.log) >= chunk || h.steered { // the next turn waits for the log
		h.ship()
	}
	for (h.shipped-h.observed > h.credit || h.congested) && !h.stopped.Load() {
		h.caughtUp.Wait()
	}
}

// ship sends the log so far. A part may end within an entry.
func (h *host) ship() {
	for part := range slices.Chunk(h.log, h.link.Part) {
		h.link.Tell(0, &pb.Packet{Log: part, Delivered: h.delivered()})
	}
	h.shipped, h.log = h.shipped+uint64(len(h.log)), h.log[:0]
}

func (h *host) tick() {
	// The collector lets garbage grow as large as heap and stacks together, which
	// with this many goroutines would be half of all memory.
	if h.count >= 50_000 && os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(35))
	}
	ticker := time.NewTicker(h.link.Tick)
	defer ticker.Stop()
	// Atomic actions soon wait for their neighbours, but relaxed ones could fill the link's queue for ever.
	most, metered := maxBacklog+action.Ports*h.count, uint64(0)
	for stopped := false; !stopped; {
		select {
		case <-h.done:
			stopped = true
		case <-ticker.C:
		}
		h.mu.Lock()
		h.ship()
		if r := h.report(); r != nil && !r.EqualVT(h.reported) {
			h.reported = r
			h.link.Tell(0, &pb.Packet{Report: r})
		}
		if congested := h.link.Backlog() > most; congested != h.congested {
			h.congested = congested
			h.caughtUp.Broadcast()
		}
		if n := h.delivered(); h.meter != nil {
			h.meter.Messages.Add(n - metered)
			metered = n
		}
		h.mu.Unlock()
	}
}
