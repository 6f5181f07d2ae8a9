// Package sim is the sim engine: the actors and coordinator of the nats engine
// on a seeded in-memory network with virtual time.
package sim

import (
	"container/heap"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Without adversaries a message takes a random time with this mean, and a
// particle a tenth of it to get to its mailbox.
const latency = 100 * time.Microsecond

// Tamper changes a message on its way, or loses it by returning false. Tests use
// it to plant faults in the protocol.
type Tamper func(m *pb.Message) bool

type network struct {
	job      *engine.Job
	tamper   Tamper
	rng      *rand.Rand
	now      time.Duration
	agenda   agenda
	messages uint64
	// last is when the latest message from each port arrives: later ones may not overtake it.
	last []lastArrival
	due  []bool          // a step of the particle is on the agenda
	busy []time.Duration // the end of its pause
	// streams is nil unless the adversaries lose or duplicate packets.
	streams map[source]*stream
}

type lastArrival [12]time.Duration

// Run runs the job. tamper may be nil.
func Run(ctx context.Context, job *engine.Job, tamper Tamper) engine.Outcome {
	o, w := job.Observer, job.Observer.World
	n := &network{
		job: job, tamper: tamper, rng: rand.New(rand.NewPCG(w.Seed, 1)),
		last: make([]lastArrival, w.N()), due: make([]bool, w.N()), busy: make([]time.Duration, w.N()),
	}
	if job.Adversaries.Lossy() {
		n.streams = map[source]*stream{}
	}
	co, config, desk := coordinator.New(w.Configuration()), job.Actors(), actor.NewDesk(w.Program, n)
	actors := make([]*actor.Actor, w.N())
	for i := range actors {
		actors[i] = actor.New(config, w.Spawn(i))
		n.wake(int32(i))
	}
	began := time.Now()
	for turn := 1; len(n.agenda.items) > 0 && !o.Stopped() && (turn%4096 != 0 || job.Continue(ctx)); turn++ {
		next := heap.Pop(&n.agenda).(*item)
		n.now = next.at
		switch m, i := next.message, next.particle; {
		case next.do != nil:
			next.do()
		case i != pb.Coordinator && n.busy[i] > n.now:
			next.at = n.busy[i]
			heap.Push(&n.agenda, next)
		case m == nil:
			// Generous steps allow the interleavings that thrifty ones skip; take both.
			if n.due[i] = false; actors[i].Step(desk, n.rng.IntN(2) == 0) {
				n.wake(i)
			}
		case i == pb.Coordinator:
			n.delivered(next)
			co.Receive(n, m)
		default:
			n.delivered(next)
			actors[i].Receive(desk, m)
			n.pause(m)
			n.wake(i)
		}
	}
	return engine.Outcome{AtRest: len(n.agenda.items) == 0, Running: co.Running(), Messages: n.messages, Elapsed: time.Since(began)}
}

func (n *network) after(mean time.Duration) time.Duration {
	return n.now + 1 + time.Duration(n.rng.ExpFloat64()*float64(mean))
}

func (n *network) wake(i int32) {
	if !n.due[i] {
		n.due[i] = true
		n.agenda.add(&item{at: n.after(latency / 10), particle: i})
	}
}

func (n *network) pause(m *pb.Message) {
	if d := n.job.Adversaries.Pause(m, n.now); d > 0 {
		n.busy[m.To] = n.now + d
		n.Log(&pb.Event{Fault: &pb.Fault{Kind: "pause", Particle: m.To, Detail: fmt.Sprint(d)}})
	}
}

func (n *network) delivered(it *item) {
	n.messages++
	if n.job.Deliveries {
		d := &pb.Delivery{Message: it.message, Sent: int64(it.sent), Received: int64(n.now)}
		if it.particle != pb.Coordinator {
			d.Host = 1
		}
		n.Log(&pb.Event{Delivery: d})
	}
}

// Send puts a copy of m on its way.
func (n *network) Send(m *pb.Message) {
	if m = m.CloneVT(); n.tamper != nil && !n.tamper(m) {
		return
	}
	if n.streams != nil {
		n.streamOf(m).send(m)
		return
	}
	n.arrive(m, n.now, n.after(latency))
}

// arrive puts on the agenda a message that comes off the wire at the given time.
func (n *network) arrive(m *pb.Message, sent, at time.Duration) {
	at += n.job.Adversaries.Delay(m, n.now)
	// The protocol needs order only from one end of a bond to the other.
	if m.From != pb.Coordinator && m.To != pb.Coordinator {
		last := &n.last[m.From][m.FromPort]
		at = max(at, *last)
		*last = at
	}
	n.agenda.add(&item{at: at, sent: sent, particle: m.To, message: m})
}

// Log passes an entry straight on, since the order of simulation is a causal one.
func (n *network) Log(e *pb.Event) { n.job.Observer.Event(e) }
