// Package actor is one particle as a state machine: messages in, messages and
// log entries out, with no I/O, clock or goroutine. It makes the algorithm's
// actions atomic by the bond protocol, which the manual describes.
package actor

import (
	"math"

	"github.com/amoebot-emu/amoebot/coordinator"
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	ports    = action.Ports
	allPorts = 1<<ports - 1
)

// Engine is an actor's only way out. An entry must be in the log before any later
// message arrives.
type Engine interface {
	coordinator.Outbox
	// Want says that the particle can act, and reports whether it is activated at
	// once. If not, the engine owes it an Activate, unless the run is steered.
	Want(particle int32) (atOnce bool)
}

// Config is the same for all actors of a run.
type Config struct {
	Program *action.Program
	// Relaxed lets an action without a movement commit on whatever copies are at hand.
	Relaxed bool
	// Audited logs every call of the algorithm, for Repeat.
	Audited bool
	// Corrupt, if set, returns the blow that follows an action, or nil. An actor knows no rounds, and passes 0.
	Corrupt func(particle int32, clock, round uint64) action.Blow
	// Crashes, if set, reports whether a particle stops for good after so many actions of its own.
	Crashes func(particle int32, actions uint64) bool
}

// Desk is the scratch space of a call to an actor. It holds nothing between
// calls, so actors may take turns at one.
type Desk struct {
	out      Engine
	frame    action.Frame
	message  pb.Message
	movement wire.Movement
	event    pb.Event
	action   pb.Action
	effect   pb.Effect
}

// NewDesk returns a desk that puts out to out.
func NewDesk(p *action.Program, out Engine) *Desk {
	d := &Desk{out: out}
	d.frame.Init(p)
	return d
}

// Actor is one particle.
type Actor struct {
	config *Config
	id     int32 // for addresses and tie-breaks; the algorithm never sees it
	seed   uint64
	graph  bool

	self   action.Self
	memory []byte
	slots  []byte // its own twelve, then its copies of those that face them
	links  [ports]action.Link
	bonds  [ports]bond

	clock    uint64
	actions  uint64 // counted only for Crashes
	since    uint64 // the priority of its own next action, or none
	priority uint64 // that, or an older one lent by an offer
	reads    uint16 // the ports on which the next action needs one share
	writes   uint16 // and both
	acted    bool   // since the last flush
	failed   bool
	blow     action.Blow // one that waits for the shares of the slots that it hits

	activation
	mover
}

const none = math.MaxUint64

// idBits leaves room in a priority for more particles than a shape may have.
const idBits = 26

// New returns the actor that s describes.
func New(c *Config, s *pb.Spawn) *Actor {
	p := c.Program
	a := &Actor{
		config: c, id: s.Id, seed: s.Seed, graph: s.Graph, clock: s.Clock, actions: s.Actions, since: none, priority: none,
		self:   action.Self{TailDir: action.NoTail, Draws: s.State.GetDraws(), Leader: s.State.GetLeader(), Stop: action.Stop{Halted: s.State.GetHalted(), Crashed: s.State.GetCrashed()}},
		memory: action.Bytes(p.Memory.Size), slots: action.NewSlots(p, 2*ports),
	}
	copy(a.memory, s.State.GetMemory())
	copy(a.slots, s.State.GetSlots())
	if s.Expanded {
		a.self.TailDir = uint8(s.TailDir)
	}
	for port := range a.links {
		a.links[port].Slot = int32(ports + port)
		if s.Graph {
			a.links[port].Shape = action.Absent
		}
	}
	action.Outline(&a.links, a.self.TailDir)
	for _, known := range s.Bonds {
		b := a.learn(known, 0)
		b.told = a.self.Halted
		switch {
		case a.self.Halted || isObject(known):
		case b.halted:
			b.shares = 2
		default:
			b.shares = 1
		}
	}
	return a
}

// Receive takes one message, which must be Valid. Call Step after one or more.
func (a *Actor) Receive(d *Desk, m *pb.Message) {
	a.clock = max(a.clock, m.Clock)
	switch m.Kind {
	case pb.Message_GRANT:
		a.granted(d, m.Movement)
	case pb.Message_REFUSE:
		a.refused(m.Movement)
	case pb.Message_JOIN:
		wire.Next(&a.joining).Set(m)
	default:
		a.receiveOnBond(d, m)
	}
}

// Step commits what it can, and sends what is due. It reports whether another
// Step would get further without a message or an activation.
func (a *Actor) Step(d *Desk) (more bool) {
	more = a.step(d)
	if v := d.frame.Unrepeatable; v != nil {
		d.frame.Unrepeatable = nil
		d.out.Log(&pb.Event{Violation: v})
	}
	return more
}

func (a *Actor) step(d *Desk) (more bool) {
	if a.failed {
		return false
	}
	if a.waiting != free {
		a.wait(d)
		if a.waiting != free {
			return false
		}
	}
	a.admit()
	a.takeFaults(d)
	a.crashIfDue(d)
	ready := a.plan(d)
	for ready && (!a.acted || a.mayBurst(d)) {
		a.execute(d)
		if a.waiting != free || a.failed {
			return a.waiting == expanding && a.ownsAll()
		}
		ready = a.plan(d)
	}
	a.flush(d)
	return ready && a.holdsEnough()
}

// mayBurst reports whether the planned action may go before the last one is flushed.
// An offer may not: a neighbour that has not heard of a new bond cannot ask for
// it, and might be what the passive particle is waiting for. Coins may choose an offer.
func (a *Actor) mayBurst(d *Desk) bool {
	return !a.contested(none) && (a.offer != nil || !d.frame.Move.Handover() && !d.frame.Random())
}

func (a *Actor) view(d *Desk) *action.Frame {
	f := &d.frame
	f.Self, f.Stored, f.Slots, f.Links, f.Graph = a.self, a.memory, a.slots, &a.links, a.graph
	f.Particle, f.Call.Seed, f.Luck = int(a.id), a.seed, a.luck()
	return f
}

// plan runs the next action on the copies at hand, notes which shares it needs,
// and reports whether it can commit now.
func (a *Actor) plan(d *Desk) bool {
	a.reads, a.writes = 0, 0
	if a.offer != nil {
		return a.planPassive()
	}
	if f := a.dueFault(); f != nil {
		a.claim()
		a.writes = portsOf(f)
		return false
	}
	if !a.runIfActivated(d) {
		// It claims nothing, so it gives up any share on request.
		a.since, a.priority = none, none
		return false
	}
	a.claim()
	f := &d.frame
	a.refuseHaltedPartner(f)
	// An action that flips coins waits for all that any outcome would, so that how
	// they fall has no say in whether it commits.
	byChance := f.Random() && !a.config.Relaxed
	switch {
	case f.Move.Kind != pb.Move_NONE || byChance:
		// A movement changes the particle's shape, which is part of every bond.
		a.writes = allPorts
		// An offer that holds up an older need would only be cancelled.
		yields := (f.Move.Handover() || byChance) && a.contested(a.priority)
		return a.holdsEnough() && a.settled() && !yields
	case a.config.Relaxed:
		return true
	}
	a.reads, a.writes = uint16(f.Read), uint16(f.Written|f.Written>>ports)&allPorts
	return a.holdsEnough()
}

// claim gives the particle a priority, which it keeps until it commits.
func (a *Actor) claim() {
	if a.since == none {
		a.since = (a.clock+1)<<idBits | uint64(a.id)
	}
	a.priority = a.since
}

func (a *Actor) refuseHaltedPartner(f *action.Frame) {
	if f.Move.Handover() && a.bonds[f.Move.Port].halted {
		f.RefuseHandover()
	}
}

// execute commits the planned action, or proposes it if it needs the coordinator.
func (a *Actor) execute(d *Desk) {
	a.acted = true
	a.clock++
	switch f := &d.frame; {
	case a.offer != nil:
		a.proposePassive(d)
	case f.Move.Kind != pb.Move_NONE:
		a.propose(d)
	case f.Random() && !a.config.Relaxed && a.mayMove(f):
		a.proposeToStay(d)
	default:
		a.actInPlace(d)
	}
}

// actInPlace commits the frame's outcome, which has no movement.
func (a *Actor) actInPlace(d *Desk) {
	f := &d.frame
	a.log(d, f.Effect(&d.effect), true)
	a.failed = f.Failure != ""
	if !a.failed {
		a.commit(f)
		a.committed(d)
	}
}

// commit applies the frame's outcome to the copies.
func (a *Actor) commit(f *action.Frame) {
	a.self = f.Commit()
	for port := range a.bonds {
		if b := &a.bonds[port]; a.links[port].Shape.Bonded() {
			b.unsent |= change(f.Written >> port & 1)
			if f.Written>>(ports+port)&1 != 0 {
				b.unsent, b.written = b.unsent|theirs, true
			}
		}
	}
}

// committed follows an action of this particle's own, once it is in the log.
func (a *Actor) committed(d *Desk) {
	a.since = none
	a.useActivation()
	if a.self.Halted {
		a.tellCoordinator(d, pb.Message_HALT, nil)
		return
	}
	if a.config.Corrupt != nil && !a.config.Program.Midway(a.memory) { // a fault follows a whole action
		a.blow = a.config.Corrupt(a.id, a.clock, 0)
		a.takeFaults(d)
	}
	if a.config.Crashes != nil {
		a.actions++
		a.crashIfDue(d)
	}
}

func (a *Actor) log(d *Desk, e *pb.Effect, final bool) {
	d.action.Particle, d.action.Clock, d.action.Effect = a.id, a.clock, e
	if final {
		d.event.Action, d.event.Proposal = &d.action, nil
	} else {
		d.event.Action, d.event.Proposal = nil, &d.action
	}
	d.out.Log(&d.event)
}

func (a *Actor) message(d *Desk, kind pb.Message_Kind, to int32) *pb.Message {
	a.clock++
	d.message = pb.Message{Kind: kind, From: a.id, To: to, Clock: a.clock}
	return &d.message
}

func (a *Actor) tellCoordinator(d *Desk, kind pb.Message_Kind, mv *pb.Movement) {
	m := a.message(d, kind, pb.Coordinator)
	m.Movement = mv
	d.out.Send(m)
}

func (a *Actor) slot(bit uint8) []byte {
	size := a.config.Program.Slot.Size
	return a.slots[int(bit)*size:][:size]
}
