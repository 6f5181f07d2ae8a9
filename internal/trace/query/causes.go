package query

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// causes finds what each event depends on directly. An action depends on its
// particle's previous one, on the last write to each slot that it could see, and
// on the messages that brought those writes. A message depends on its sender's
// last action before it.
type causes struct {
	log   *Log
	acted []uint64 // by particle, the event of its latest action
	slots []write  // by particle and port
	// vacated holds the last contraction out of each node, for whoever expands next to it.
	vacated map[topology.Node]uint64
	// seen holds what the current action could see, from before it changed anything.
	seen []sight
	left []int // the slots that faced a mover before it moved
}

// write is the last change to a slot, or to the shape behind it.
type write struct {
	event, clock uint64
	writer       int32
	// carrier is the distance to the event of the message that brought it across the bond, or 0.
	carrier uint32
}

type sight struct {
	write
	slot int
}

func newCauses(l *Log) *causes {
	c := &causes{log: l, acted: make([]uint64, l.World.N()), slots: make([]write, l.World.N()*ports), vacated: map[topology.Node]uint64{}}
	l.before = c.look
	return c
}

func (c *causes) look(e *pb.Event) {
	a := e.Action
	if c.seen, c.left = c.seen[:0], c.left[:0]; a == nil {
		return
	}
	w, read := c.log.World, uint32(1<<ports-1)
	if c.log.rules && a.Effect.Move == nil {
		if f := w.Repeats(int(a.Particle), a.Effect); f != nil {
			read = f.Read | f.Written | f.Written>>ports
		}
	}
	c.lookFrom(int(a.Particle), read)
	if m, at := a.Effect.Move, w.Place(int(a.Particle)); m.GetKind() == pb.Move_CONTRACT {
		c.vacated[[2]topology.Node{at.Head, at.Tail}[m.Port/6]] = c.log.Reader.Counts.Events
	}
	if a.PassiveEffect != nil && !trace.Failed(a) {
		c.lookFrom(int(a.Passive), read)
	}
}

func (c *causes) lookFrom(i int, read uint32) {
	for port := range ports {
		if read>>port&1 == 0 {
			continue
		}
		c.seen = append(c.seen, sight{c.slots[i*ports+port], i*ports + port})
		if j, facing, bonded := c.log.World.Neighbour(i, uint8(port)); bonded {
			slot := j*ports + int(facing)
			c.seen, c.left = append(c.seen, sight{c.slots[slot], slot}), append(c.left, slot)
		}
	}
}

// take notes e, and returns its node unless e is a message or a move.
func (c *causes) take(e *Entry) (n node, ok bool) {
	n = node{event: e.Event, clock: e.Clock, particles: [2]int32{pb.Coordinator, pb.Coordinator}}
	switch {
	case e.Message != nil:
		c.carry(e)
		return n, false
	case e.Violation != nil:
		for _, i := range e.Particles {
			if i >= 0 && int(i) < len(c.acted) {
				n.add(c.acted[i], 0)
			}
		}
		if len(e.Particles) == 0 {
			n.add(slices.Max(c.acted), 0)
		}
	case e.Action != nil, len(e.Writes) > 0: // or a fault that overwrote a memory
		for k, i := range []*int32{e.Particle, e.Passive} {
			if i != nil {
				n.add(c.acted[*i], 0)
				n.particles[k], c.acted[*i] = *i, e.Event
			}
		}
		c.depend(e, &n)
		c.wrote(e)
	default:
		return n, false
	}
	return n, true
}

// depend adds what the action saw. Its immediate cause is the latest neighbour's
// write that it takes something from or, failing that, the latest cause of all.
func (c *causes) depend(e *Entry, n *node) {
	var taken link
	for _, s := range c.seen {
		l := link{s.event, 0}
		if s.carrier != 0 && !e.by(s.writer) {
			l.via = s.event + uint64(s.carrier)
		}
		n.add(l.cause, l.via)
		if e.Kind == "" && !e.by(s.writer) && s.event > taken.cause && slices.ContainsFunc(e.Writes, func(w Write) bool {
			return w.clears && w.Port != nil && int(w.Particle)*ports+int(*w.Port) == s.slot
		}) {
			taken = l
		}
	}
	for d := topology.Dir(0); d < 6 && e.Kind == "expand"; d++ {
		n.add(c.vacated[c.log.World.Place(int(*e.Particle)).Head.Step(d)], 0)
	}
	if at := slices.Index(n.links, taken); at > 0 {
		n.links[0], n.links[at] = n.links[at], n.links[0]
	}
}

func (c *causes) wrote(e *Entry) {
	now := write{event: e.Event, clock: e.Clock, writer: *e.Particle}
	for _, w := range e.Writes {
		if w.Port != nil {
			c.slots[int(w.Particle)*ports+int(*w.Port)] = now
		}
	}
	if e.Type != "action" || e.Kind == "" {
		return
	}
	// A movement changes every bond that its particles had or have.
	for _, slot := range c.left {
		c.slots[slot] = now
	}
	for _, i := range []*int32{e.Particle, e.Passive} {
		for port := 0; i != nil && port < ports; port++ {
			now.writer = *i
			c.slots[int(*i)*ports+port] = now
		}
	}
}

// carry marks the writes of which e is the first news.
func (c *causes) carry(e *Entry) {
	if e.FromPort == nil {
		return
	}
	for port := range ports {
		j, facing, bonded := c.log.World.Neighbour(int(e.To), uint8(port))
		slots := []int{int(e.To)*ports + port, j*ports + int(facing)}
		if !bonded {
			slots = slots[:1]
		}
		for _, slot := range slots {
			if w := &c.slots[slot]; w.event != 0 && w.carrier == 0 && w.writer == e.From && w.clock < e.Clock && e.Event-w.event < 1<<32 {
				w.carrier = uint32(e.Event - w.event)
			}
		}
	}
}
