// Package sim is the sim engine: the actors and coordinator of the nats engine
// on a seeded in-memory network with virtual time.
package sim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Without adversaries a message takes a random time with this mean.
const latency = 100 * time.Microsecond

// A particle mostly deals with its mail at once. One time in lateOdds it takes a
// while, so that it can also find several messages together.
const lateOdds, lateness = 8, 8 * latency / 10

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
	spare    wire.Spares[wire.Message]

	actors      []*actor.Actor
	desk        *actor.Desk
	coordinator *coordinator.Coordinator

	// last is when the latest message from each port arrives: later ones may not overtake it.
	last []lastArrival
	due  []bool          // a step of the particle is on the agenda
	busy []time.Duration // the end of its pause
	pace []engine.Pace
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
		pace: make([]engine.Pace, w.N()), actors: make([]*actor.Actor, w.N()), coordinator: coordinator.New(w.Configuration()),
	}
	if job.Adversaries.Lossy() {
		n.streams = map[source]*stream{}
	}
	n.desk = actor.NewDesk(w.Program, n)
	config, steering := job.Actors(), engine.NewSteering(job)
	for i := range n.actors {
		if i%4096 == 4095 && ctx.Err() != nil {
			return engine.Outcome{}
		}
		n.actors[i] = actor.New(config, w.Spawn(i))
		n.wakeLater(int32(i))
	}
	began := time.Now()
	for count := 1; len(n.agenda.heap) > 0 && !o.Stopped() && !job.Done.Load() && (count%4096 != 0 || job.Continue(ctx)); count++ {
		n.advance()
		if i, turn := steering.Due(); turn != nil {
			n.agenda.add(n.after(latency+job.Adversaries.MeanWait), item{particle: i, turn: turn})
		}
	}
	return engine.Outcome{AtRest: len(n.agenda.heap) == 0, Running: n.coordinator.Running(), Messages: n.messages, Elapsed: time.Since(began)}
}

// advance takes the next item, unless its particle is pausing.
func (n *network) advance() {
	at, next := n.agenda.first()
	if n.now = at; next.do == nil && next.particle != pb.Coordinator && n.busy[next.particle] > at {
		n.agenda.postpone(n.busy[next.particle])
		return
	}
	it := *next
	n.agenda.drop()
	n.happen(&it)
}

func (n *network) happen(it *item) {
	switch m, i := it.message, it.particle; {
	case it.do != nil:
		it.do()
	case i == pb.Coordinator:
		n.delivered(it)
		n.coordinator.Receive(n, &m.Message)
		n.spare = append(n.spare, m)
	case m != nil:
		n.delivered(it)
		n.pace[i].Heard(&m.Message)
		n.actors[i].Receive(n.desk, &m.Message)
		n.pause(&m.Message)
		n.spare = append(n.spare, m)
		n.wake(i)
	case it.turn != nil:
		n.actors[i].Steer(it.turn)
		n.wake(i)
	case it.activation:
		n.actors[i].Activate()
		n.wake(i)
	default:
		n.due[i] = false
		n.step(i)
	}
}

func (n *network) step(i int32) {
	if n.actors[i].Step(n.desk) {
		n.wakeLater(i)
	}
}

// Want decides when a particle is activated. Without waits it does as the nats engine does.
func (n *network) Want(i int32) (atOnce bool) {
	var at time.Duration
	switch mean := n.job.Adversaries.MeanWait; {
	case n.job.Director != nil:
		return false
	case mean > 0:
		at = n.after(mean)
	case n.pace[i].AtOnce(n.rng.Uint64()):
		return true
	default:
		at = n.after(latency)
		for n.pace[i].Again(n.rng.Uint64()) {
			at += n.after(latency) - n.now
		}
	}
	n.agenda.add(at, item{particle: i, activation: true})
	return false
}

func (n *network) after(mean time.Duration) time.Duration {
	return n.now + 1 + time.Duration(n.rng.ExpFloat64()*float64(mean))
}

// wake lets particle i step, now or later, unless it is about to.
func (n *network) wake(i int32) {
	switch {
	case n.due[i]:
	case n.busy[i] > n.now || n.rng.Uint64()%lateOdds == 0:
		n.wakeLater(i)
	default:
		n.step(i)
	}
}

func (n *network) wakeLater(i int32) {
	n.due[i] = true
	n.agenda.add(n.after(lateness), item{particle: i})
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
		d := &pb.Delivery{Message: &it.message.Message, Sent: int64(it.sent), Received: int64(n.now)}
		if it.particle != pb.Coordinator {
			d.Host = 1
		}
		n.Log(&pb.Event{Delivery: d})
	}
}

// Send puts a copy of m on its way.
func (n *network) Send(m *pb.Message) {
	if n.streams != nil { // a stream may hold copies for any time, so they are not reused
		if m = m.CloneVT(); n.tamper == nil || n.tamper(m) {
			n.streamOf(m).send(m)
		}
		return
	}
	if held := n.hold(m); n.tamper == nil || n.tamper(&held.Message) {
		n.arrive(held, n.now, n.after(latency))
	}
}

func (n *network) hold(m *pb.Message) *wire.Message {
	held := n.spare.Take()
	held.Set(m)
	return held
}

// arrive puts on the agenda a message that comes off the wire at the given time.
func (n *network) arrive(m *wire.Message, sent, at time.Duration) {
	at += n.job.Adversaries.Delay(&m.Message, n.now)
	// The protocol needs order only from one end of a bond to the other.
	if m.From != pb.Coordinator && m.To != pb.Coordinator {
		last := &n.last[m.From][m.FromPort]
		at = max(at, *last)
		*last = at
	}
	n.agenda.add(at, item{sent: sent, particle: m.To, message: m})
}

// Log passes an entry straight on, since the order of simulation is a causal one.
func (n *network) Log(e *pb.Event) { n.job.Observer.Event(e) }
