package nats

import (
	"context"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// hub is process 0. The coordinator runs on the link's goroutine, and the
// observer on that of Run, so neither waits for the other.
type hub struct {
	process
	conn   *link.Conn
	job    *engine.Job
	meter  *Meter
	outbox outbox
	news   chan struct{}
	failed failure

	// Under mu.
	coordinator *coordinator.Coordinator
	census      coordinator.Census
	incoming    [][]byte // by host: log that the observer has not taken yet
	arrivals    []uint64 // by host: its count of messages when it last sent log
	ready       int      // the hosts whose particles exist
	elapsed     time.Duration
}

func newHub(conn *link.Conn, p *plan, job *engine.Job, meter *Meter) *hub {
	w := job.Observer.World
	h := &hub{
		conn: conn, job: job, meter: meter, news: make(chan struct{}, 1), failed: newFailure(), coordinator: coordinator.New(w.Configuration()),
		census: make(coordinator.Census, p.hosts+1), incoming: make([][]byte, p.hosts+1), arrivals: make([]uint64, p.hosts+1),
	}
	h.init(p, w.Program, link.New(conn, p.linkConfig(0, h.deliver, h.failed)))
	h.outbox.process = &h.process
	return h
}

func (h *hub) listen() error {
	signature, _ := h.program.Signature().MarshalVT() // it fails for no value
	if err := h.link.Answer(subject.Describe(h.run), signature); err != nil {
		return err
	}
	return h.link.Start()
}

func (h *hub) deliver(k *pb.Packet) {
	if len(k.Message) > 0 {
		h.coordinate(k)
		if h.steered { // the next turn may be waiting for this commit
			h.signal()
		}
		return
	}
	h.mu.Lock()
	if k.Report != nil {
		h.census[k.From] = k.Report
	}
	if len(k.Log) > 0 {
		h.incoming[k.From], h.arrivals[k.From], h.elapsed = append(h.incoming[k.From], k.Log...), k.Delivered, time.Since(h.began)
	}
	if k.Start != nil {
		if h.ready++; h.ready == h.hosts {
			h.begin()
		}
	}
	h.mu.Unlock()
	h.signal()
}

// signal wakes the observer.
func (h *hub) signal() {
	select {
	case h.news <- struct{}{}:
	default:
	}
}

// begin starts all hosts together, so that none has to resend to another that is not there yet.
func (h *hub) begin() {
	h.began = time.Now()
	h.disturb(h.job.Adversaries, h.seed)
	for host := 1; host <= h.hosts; host++ {
		h.link.Tell(host, &pb.Packet{Start: &pb.Start{Began: h.began.UnixNano()}})
	}
}

func (h *hub) coordinate(k *pb.Packet) {
	defer h.guard()
	h.arrived(k)
	m := h.outbox.open(k.Message, pb.Coordinator)
	h.mu.Lock()
	defer h.mu.Unlock()
	if m != nil {
		h.outbox.logDelivery(m, k.Sent)
		h.coordinator.Receive(&h.outbox, m)
	}
	h.outbox.publish(1)
}

// observe feeds the observer until the run is over.
func (h *hub) observe(ctx context.Context) (out engine.Outcome, err error) {
	o := h.job.Observer
	merger := observer.NewMerger(o, h.hosts+1)
	steering := engine.NewSteering(h.job)
	credited := make([]uint64, h.hosts+1)
	ticker := time.NewTicker(h.link.Tick)
	defer ticker.Stop()
	for err == nil && !out.AtRest && !o.Stopped() && h.job.Continue(ctx) {
		select {
		case <-h.news:
		case <-ticker.C:
		case <-ctx.Done():
		case err = <-h.failed:
		}
		census := h.collect(merger, &out)
		if broken := merger.Advance(&h.job.Done); err == nil {
			err = broken
		}
		for host := 1; host <= h.hosts; host++ {
			if done := merger.Bytes(host); done-credited[host] >= h.credit/4 {
				credited[host] = done
				h.link.Tell(host, &pb.Packet{Observed: done})
			}
		}
		steered := h.steer(steering)
		// A report follows its log on the same stream, so by now all of that has been merged.
		out.AtRest = !steered && census.Quiet() && !h.job.Done.Load()
		if out.AtRest {
			out.Messages = census.Messages()
		}
		h.meter.Messages.Store(out.Messages)
	}
	if h.deliveries {
		out.Messages = merger.Deliveries
	}
	return out, err
}

// steer sends the turn that is due, and reports whether there was one.
func (h *hub) steer(s *engine.Steering) bool {
	h.mu.Lock()
	begun := !h.began.IsZero()
	h.mu.Unlock()
	if !begun {
		return false
	}
	i, turn := s.Due() // not under mu, since it runs the algorithm
	if turn == nil {
		return false
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.outbox.activate(i, turn)
	h.outbox.publish(0)
	return true
}

// collect hands the logs to the merger, and returns the reports that go with them.
func (h *hub) collect(merger *observer.Merger, out *engine.Outcome) coordinator.Census {
	h.mu.Lock()
	defer h.mu.Unlock()
	merger.Add(0, h.log)
	h.log, h.census[0] = h.log[:0], h.report()
	out.Running, out.Elapsed, out.Messages = h.coordinator.Running(), h.elapsed, h.delivered()
	for from, log := range h.incoming {
		merger.Add(from, log)
		h.incoming[from] = log[:0]
		out.Messages += h.arrivals[from]
	}
	return slices.Clone(h.census)
}
