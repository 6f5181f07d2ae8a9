package natsengine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/link"
	"github.com/amoebot-emu/amoebot/internal/observer"
	"github.com/amoebot-emu/amoebot/internal/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// hub is process 0. The coordinator runs on the link's goroutine, and the
// observer on that of Run, so neither waits for the other.
type hub struct {
	process
	job    *engine.Job
	outbox outbox
	news   chan struct{}

	// Under mu.
	coordinator *coordinator.Coordinator
	census      coordinator.Census
	incoming    [][]byte // by host: log that the observer has not taken yet
	lastLog     time.Time
}

func startHub(s *link.Server, p *plan, job *engine.Job, fail func(error)) (*hub, error) {
	w := job.Observer.World
	h := &hub{
		process: process{plan: p, program: w.Program}, job: job, news: make(chan struct{}, 1),
		coordinator: coordinator.New(w.Configuration()),
		census:      make(coordinator.Census, p.hosts+1), incoming: make([][]byte, p.hosts+1),
	}
	h.outbox.process = &h.process
	if err := h.dial(s, h.deliver, fail); err != nil {
		return nil, err
	}
	signature, err := w.Program.Signature().MarshalVT()
	if err := cmp.Or(err, h.link.Answer(subject.Describe(p.run), signature), h.link.Start()); err != nil {
		h.stop()
		return nil, err
	}
	return h, nil
}

func (h *hub) stop() { h.link.Close() }

func (h *hub) deliver(k *pb.Packet) {
	if len(k.Message) > 0 {
		h.arrived(k)
		m := h.outbox.open(k.Message, pb.Coordinator)
		h.mu.Lock()
		defer h.mu.Unlock()
		if m != nil {
			h.outbox.logDelivery(m, k.Sent)
			h.coordinator.Receive(&h.outbox, m)
		}
		h.outbox.publish(1)
		return
	}
	h.mu.Lock()
	if k.Report != nil {
		h.census[k.From] = k.Report
	}
	if len(k.Log) > 0 {
		h.incoming[k.From], h.lastLog = append(h.incoming[k.From], k.Log...), time.Now()
	}
	h.mu.Unlock()
	select {
	case h.news <- struct{}{}:
	default:
	}
}

// observe feeds the observer until the run is over.
func (h *hub) observe(ctx context.Context, failed <-chan error) (out engine.Outcome, err error) {
	o, began := h.job.Observer, time.Now()
	merger := observer.NewMerger(o, h.hosts+1)
	credited := make([]uint64, h.hosts+1)
	ticker := time.NewTicker(link.Tick)
	defer ticker.Stop()
	for err == nil && !out.AtRest && !o.Stopped() && h.job.Continue(ctx) {
		select {
		case <-h.news:
		case <-ticker.C:
		case <-ctx.Done():
		case err = <-failed:
		}
		h.mu.Lock()
		merger.Add(0, h.log)
		h.log, h.census[0] = h.log[:0], h.report()
		for from, log := range h.incoming {
			merger.Add(from, log)
			h.incoming[from] = log[:0]
		}
		census := slices.Clone(h.census)
		out.Running, out.Elapsed = h.coordinator.Running(), max(h.lastLog.Sub(began), 0)
		h.mu.Unlock()

		if broken := merger.Advance(); err == nil {
			err = broken
		}
		for host := 1; host <= h.hosts; host++ {
			if done := merger.Bytes(host); done-credited[host] >= credit/4 {
				credited[host] = done
				h.link.Send(host, []byte(subject.Link(h.run, host, 0)), &pb.Packet{Observed: done})
			}
		}
		// A report follows its log on the same stream, so by now all of that has been merged.
		out.AtRest, out.Messages = census.Quiet(), census.Messages()
	}
	if h.deliveries {
		out.Messages = merger.Deliveries
	}
	return out, err
}
