package nats

import (
	"context"
	"errors"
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
	course *course // for the observer's goroutine, but for what never changes
	job    *engine.Job
	outbox outbox
	news   chan struct{}
	failed failure

	// Under mu.
	coordinator *coordinator.Coordinator
	census      coordinator.Census
	incoming    [][]byte // by host: log that the observer has not taken yet
	arrivals    []uint64 // by host: its count of messages when it last sent log
	ready       int      // the hosts whose particles exist
	begun       bool
	elapsed     time.Duration
}

// newHub returns a hub that starts from the observer's world, under the course's present terms.
func newHub(c *course) *hub {
	w, p := c.job.Observer.World, newPlan(c.terms)
	p.hostOf, p.began = Place(w, p.hosts), c.first
	h := &hub{
		course: c, job: c.job, news: make(chan struct{}, 1), failed: newFailure(), coordinator: coordinator.New(w.Configuration()),
		census: make(coordinator.Census, p.hosts+1), incoming: make([][]byte, p.hosts+1), arrivals: make([]uint64, p.hosts+1), elapsed: c.past.Elapsed,
	}
	h.init(p, w.Program, link.New(c.conn, p.linkConfig(0, h.deliver, h.failed)))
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
	now := time.Now()
	if h.begun = true; h.began.IsZero() {
		h.began = now
	}
	h.disturb(h.job.Adversaries, h.seed)
	for host := 1; host <= h.hosts; host++ {
		h.link.Tell(host, &pb.Packet{Start: &pb.Start{Began: now.UnixNano(), Elapsed: int64(now.Sub(h.began))}})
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
	o, c := h.job.Observer, h.course
	merger := observer.NewMerger(o, h.hosts+1)
	merger.Inspect = h.inspector()
	credited := make([]uint64, h.hosts+1)
	ticker := time.NewTicker(h.link.Tick)
	defer ticker.Stop()
	for err == nil && !out.AtRest && !o.Stopped() && h.job.Continue(ctx) {
		select {
		case <-h.news:
		case <-ticker.C:
		case <-ctx.Done():
		case err = <-h.failed:
		case lost := <-c.children.losses():
			err = lost
		}
		census := h.collect(merger, &out)
		if broken := merger.Advance(&h.job.Done); broken != nil {
			err = broken
		}
		for host := 1; host <= h.hosts; host++ {
			if done := merger.Bytes(host); done-credited[host] >= h.credit/4 {
				credited[host] = done
				h.link.Tell(host, &pb.Packet{Observed: done})
			}
		}
		steered := h.hasBegun() && h.steer(c.steering)
		// A report follows its log on the same stream, so by now all of that has been merged.
		out.AtRest = !steered && census.Quiet() && !h.job.Done.Load()
		if out.AtRest {
			out.Messages = census.Messages()
		}
		c.Meter.Messages.Store(c.past.Messages + out.Messages)
	}
	if h.deliveries {
		out.Messages = merger.Deliveries
	}
	out.Messages, out.Elapsed = c.past.Messages+out.Messages, max(out.Elapsed, c.past.Elapsed)
	// The algorithm is blamed for a time-out only if all that it runs on was there.
	if external := c.Hosts > 0 || c.URL != ""; external && err == nil && !out.AtRest && !o.Stopped() && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = h.link.RollCall()
	}
	return out, err
}

// hasBegun reports whether the hosts have had the word, and tells the user when that ends a recovery.
func (h *hub) hasBegun() bool {
	h.mu.Lock()
	begun := h.begun
	h.mu.Unlock()
	if c := h.course; begun && !c.lostAt.IsZero() {
		c.Log.Info("recovered", "hosts", h.hosts, "took", time.Since(c.lostAt).Round(time.Millisecond))
		c.lostAt = time.Time{}
	}
	return begun
}

// steer sends the turn that is due, and reports whether there was one.
func (h *hub) steer(s *engine.Steering) bool {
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
