// Package coordinator enforces geometry: it knows who occupies which node,
// grants or refuses each movement atomically, and tells when a run is over. It
// knows nothing of any algorithm, and no bond's memory passes through it.
//
// Like an actor it is a state machine without I/O, clocks or goroutines.
package coordinator

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Outbox takes what the coordinator, or a particle's actor, puts out. The arguments
// are valid only during the call.
type Outbox interface {
	Send(*pb.Message)
	Log(*pb.Event)
}

// Coordinator is the coordinator of one run.
type Coordinator struct {
	particles []particle
	grid      lattice.Grid
	running   int
	clock     uint64
	epoch     uint64
	reply     reply
}

// reply is room for what one message makes the coordinator put out.
type reply struct {
	message  pb.Message
	movement wire.Movement
	event    pb.Event
	commit   pb.Commit
}

type particle struct {
	topology.Place
	rotation topology.Dir
	flipped  bool   // the head is site 1
	halted   bool   // it has said so
	dissolve uint16 // by address: a DISSOLVE has been sent to this port, and no JOIN since
	joins    uint64 // the JOINs addressed to it: the version of its neighbourhood
}

// New returns the coordinator for a run that starts from c.
func New(c *pb.Configuration) *Coordinator {
	co := &Coordinator{particles: make([]particle, len(c.Particles))}
	for i, saved := range c.Particles {
		head := topology.Node{X: saved.Head.GetX(), Y: saved.Head.GetY()}
		p := &co.particles[i]
		*p = particle{Place: topology.Place{Head: head, Tail: head}, rotation: topology.Dir(saved.Rotation), halted: saved.State.GetHalted()}
		if saved.Tail != nil {
			p.Tail = topology.Node{X: saved.Tail.X, Y: saved.Tail.Y}
		}
		if !p.halted {
			co.running++
		}
		if !c.Graph {
			co.grid.Set(p.Head, int32(i))
			co.grid.Set(p.Tail, int32(i))
		}
	}
	for _, n := range c.Objects {
		co.grid.Set(topology.Node{X: n.GetX(), Y: n.GetY()}, lattice.Object)
	}
	return co
}

// Running returns how many particles have not halted. If that is not 0 when no
// message is in flight and no particle can act, the run has stalled.
func (c *Coordinator) Running() int { return c.running }

// Receive takes one well-formed message from a particle.
func (c *Coordinator) Receive(out Outbox, m *pb.Message) {
	c.clock = max(c.clock, m.Clock)
	if p := &c.particles[m.From]; m.Kind == pb.Message_HALT && !p.halted {
		p.halted = true
		c.running--
	}
	if m.Kind != pb.Message_MOVE && m.Kind != pb.Message_STAY {
		return
	}
	mv := m.Movement
	mover, sender := &c.particles[mv.Mover], &c.particles[m.From]
	answer := c.reply.movement.Reset()
	// A particle with a JOIN still to take has seen an empty node that is empty no more.
	if mv.MoverJoins != mover.joins || mv.Mover != m.From && mv.PassiveJoins != sender.joins {
		answer.MoverJoins, answer.PassiveJoins = mover.joins, sender.joins
		c.answer(out, m.From, pb.Message_REFUSE, answer)
		return
	}
	// A STAY has faced the same refusal as a MOVE, which is all that it is for.
	if m.Kind == pb.Message_STAY {
		c.answer(out, m.From, pb.Message_GRANT, answer)
		return
	}
	c.epoch++
	answer.Epoch = c.epoch
	var wrong *pb.Violation
	switch mv.Move.Kind {
	case pb.Move_EXPAND:
		wrong = c.expand(mv.Mover, uint8(mv.Move.Port))
	case pb.Move_CONTRACT:
		wrong = c.contract(out, mv)
	default:
		wrong = c.handOver(out, mv, m.From)
	}
	if wrong != nil {
		out.Log(&pb.Event{Violation: wrong})
		return
	}
	c.answer(out, m.From, pb.Message_GRANT, answer)
}

func (c *Coordinator) answer(out Outbox, to int32, kind pb.Message_Kind, mv *pb.Movement) {
	c.clock++
	c.reply.message = pb.Message{Kind: kind, From: pb.Coordinator, To: to, Clock: c.clock, Movement: mv}
	out.Send(&c.reply.message)
}

func (c *Coordinator) logCommit(out Outbox, mover int32, handover bool, passive int32) {
	c.reply.commit = pb.Commit{Mover: mover, Handover: handover, Passive: passive}
	c.reply.event.Commit = &c.reply.commit
	out.Log(&c.reply.event)
}

func collision(particles []int32, format string, args ...any) *pb.Violation {
	return &pb.Violation{Check: "no-collision", Message: fmt.Sprintf(format, args...), Particles: particles}
}

// expand adds the new bonds to the reply.
func (c *Coordinator) expand(i int32, port uint8) *pb.Violation {
	p := &c.particles[i]
	node := p.beyond(port)
	if p.Expanded() {
		return collision([]int32{i}, "particle %d expands while it is expanded", i)
	}
	if j := c.grid.At(node); j == lattice.Object {
		return collision([]int32{i}, "particle %d expands into %v, where an object is", i, node)
	} else if j != lattice.Free {
		return collision([]int32{i, j}, "particle %d expands into %v, where particle %d is", i, node, j)
	}
	for d := range topology.Dir(6) {
		next := node.Step(d)
		if j := c.grid.At(next); j == lattice.Object {
			c.reply.movement.AddBond(&pb.Bond{Port: uint32(lattice.Local(p.rotation, d)), Shape: uint32(action.Object)})
		} else if j != lattice.Free && j != i {
			q := &c.particles[j]
			address := q.address(next, d.Turn(3))
			c.reply.movement.AddBond(&pb.Bond{
				Port: uint32(lattice.Local(p.rotation, d)), Peer: j, PeerPort: uint32(address), AfterDissolve: q.dissolve>>address&1 != 0,
			})
			q.joins++
			q.dissolve &^= 1 << address
		}
	}
	p.gain(node)
	c.grid.Set(node, i)
	return nil
}

func (c *Coordinator) contract(out Outbox, mv *pb.Movement) *pb.Violation {
	i := mv.Mover
	p := &c.particles[i]
	if !p.Expanded() {
		return collision([]int32{i}, "particle %d contracts while it is contracted", i)
	}
	node := p.node(uint8(mv.Move.Port))
	c.logCommit(out, i, false, 0)
	if c.grid.Splits(node) {
		return &pb.Violation{Check: "connected", Message: fmt.Sprintf("particle %d disconnects the system by leaving %v", i, node), Particles: []int32{i}}
	}
	for port := range uint8(6) {
		d := lattice.Global(p.rotation, port)
		if next := node.Step(d); mv.Dissolves>>port&1 != 0 && c.grid.At(next) >= 0 {
			q := &c.particles[c.grid.At(next)]
			q.dissolve |= 1 << q.address(next, d.Turn(3))
		}
	}
	p.lose(node)
	c.grid.Set(node, lattice.Free)
	return nil
}

func (c *Coordinator) handOver(out Outbox, mv *pb.Movement, passive int32) *pb.Violation {
	p, port := &c.particles[mv.Mover], uint8(mv.Move.Port)
	giver, taker, node := mv.Mover, passive, p.node(port)
	if mv.Move.Kind == pb.Move_PUSH {
		giver, taker, node = passive, mv.Mover, p.beyond(port)
	}
	if c.grid.At(p.beyond(port)) != passive || !c.particles[giver].Expanded() || c.particles[taker].Expanded() {
		return collision([]int32{mv.Mover, passive}, "particles %d and %d are not placed for a handover of %v", mv.Mover, passive, node)
	}
	c.logCommit(out, mv.Mover, true, passive)
	c.particles[giver].lose(node)
	c.particles[taker].gain(node)
	c.grid.Set(node, taker)
	return nil
}

func (p *particle) node(port uint8) topology.Node {
	if port < 6 {
		return p.Head
	}
	return p.Tail
}

func (p *particle) beyond(port uint8) topology.Node {
	return p.node(port).Step(lattice.Global(p.rotation, port))
}

// address returns the wire name of the port on node n in direction d.
func (p *particle) address(n topology.Node, d topology.Dir) uint8 {
	if (n == p.Head) == p.flipped {
		return 6 + lattice.Local(p.rotation, d)
	}
	return lattice.Local(p.rotation, d)
}

func (p *particle) gain(n topology.Node) {
	d, _ := p.Head.DirTo(n)
	p.dissolve &^= 1 << p.address(p.Head, d) // the next bond there may come by a handover, without a JOIN
	p.Head, p.flipped = n, !p.flipped
}

func (p *particle) lose(n topology.Node) {
	p.dissolve &^= (1<<6 - 1) << (p.address(n, p.rotation) / 6 * 6)
	if n == p.Head {
		p.Head, p.flipped = p.Tail, !p.flipped
	}
	p.Tail = p.Head
}
