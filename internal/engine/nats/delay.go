package nats

import (
	"sync"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// delayer holds messages back on real timers, for as long as the adversaries
// say, and keeps the order from each end of a bond.
type delayer struct {
	host   *host
	mu     sync.Mutex
	queues map[bondEnd][]delayed
}

type bondEnd struct {
	from, to int32
	port     uint32
}

type delayed struct {
	mail
	due time.Time
}

func newDelayer(h *host) *delayer { return &delayer{host: h, queues: map[bondEnd][]delayed{}} }

func (d *delayer) add(to *particle, letter mail) {
	var m pb.Message
	if m.UnmarshalVTUnsafe(letter.data) != nil || m.From < pb.Coordinator || int(m.From) >= len(d.host.hostOf) || m.To != to.id {
		to.post(letter) // to be counted and dropped
		return
	}
	delay, end := d.host.adversaries.Delay(&m, time.Since(d.host.began)), bondEnd{m.From, m.To, m.FromPort}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.queues[end] = append(d.queues[end], delayed{letter, time.Now().Add(delay)})
	if len(d.queues[end]) == 1 {
		d.release(to, end)
	}
}

// release posts what is due, and sets a timer for the rest. The caller holds mu.
func (d *delayer) release(to *particle, end bondEnd) {
	for queue := d.queues[end]; len(queue) > 0; queue = queue[1:] {
		if wait := time.Until(queue[0].due); wait > 0 {
			d.queues[end] = queue
			time.AfterFunc(wait, func() {
				if d.host.stopped.Load() {
					return
				}
				d.mu.Lock()
				defer d.mu.Unlock()
				d.release(to, end)
			})
			return
		}
		to.post(queue[0].mail)
	}
	delete(d.queues, end)
}
