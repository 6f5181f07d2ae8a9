package trace

import (
	"encoding/binary"
	"errors"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// The fields of a pb.TraceEvents, less one. It is written and read here in
// place, since the generated code would build and copy each column.
const (
	events = iota
	particles
	clocks
	received
	sent
	priorities
	columns
)

// priorityBits splits a priority where an actor joins a clock to its number.
// Any other place would lose nothing but compression.
const priorityBits = 26

// previous holds the values from which a block's next differences are taken.
type previous struct {
	particle       int32
	received, sent int64
	clocks         []uint64
}

func (p *previous) clock(particle int32) *uint64 {
	i := int(uint16(particle + 1))
	if i >= len(p.clocks) {
		p.clocks = append(p.clocks, make([]uint64, i+1-len(p.clocks))...)
	}
	return &p.clocks[i]
}

// encoder fills one block.
type encoder struct {
	columns [columns][]byte
	size    int
	last    previous
}

func (c *encoder) put(column int, difference int64) {
	before := len(c.columns[column])
	c.columns[column] = binary.AppendVarint(c.columns[column], difference)
	c.size += len(c.columns[column]) - before
}

func (c *encoder) putStamp(particle int32, clock uint64) {
	c.put(clocks, int64(clock-*c.last.clock(particle)))
	*c.last.clock(particle) = clock
}

// add clears some of e's numbers while it encodes the rest, and puts them back.
func (c *encoder) add(e *pb.Event) error {
	if a := e.Action; a != nil {
		particle, clock := a.Particle, a.Clock
		c.put(particles, int64(particle-c.last.particle))
		c.putStamp(particle, clock)
		c.last.particle, a.Particle, a.Clock = particle, 0, 0
		defer func() { a.Particle, a.Clock = particle, clock }()
	} else if d, m := e.Delivery, e.Delivery.GetMessage(); m != nil {
		from, to, clock, priority := m.From, m.To, m.Clock, m.Priority
		c.put(particles, int64(to-c.last.particle))
		c.put(particles, int64(from-to))
		c.putStamp(from, clock)
		c.put(received, d.Received-c.last.received)
		c.put(sent, d.Sent-c.last.sent)
		if priority != 0 {
			c.put(priorities, int64(priority>>priorityBits-clock))
			c.put(priorities, int64(priority&(1<<priorityBits-1))-int64(from))
		}
		c.last.particle, c.last.received, c.last.sent, *c.last.clock(to) = to, d.Received, d.Sent, clock
		m.From, m.To, m.Clock, m.Priority, d.Received, d.Sent = 0, 0, 0, min(priority, 1), 0, 0
		defer func() {
			m.From, m.To, m.Clock, m.Priority, d.Received, d.Sent = from, to, clock, priority, c.last.received, c.last.sent
		}()
	}
	size := e.SizeVT()
	if size > maxEvent {
		return errors.New("an event is too large")
	}
	b := binary.AppendUvarint(c.columns[events], uint64(size))
	b = slices.Grow(b, size)[:len(b)+size]
	c.size, c.columns[events] = c.size+len(b)-len(c.columns[events]), b
	_, err := e.MarshalToSizedBufferVT(b)
	return err
}

// drain appends the block to b, and starts another.
func (c *encoder) drain(b []byte) []byte {
	var parts [][]byte
	for i, column := range c.columns {
		if len(column) > 0 {
			tag := protowire.AppendTag(nil, protowire.Number(i+1), protowire.BytesType)
			parts = append(parts, protowire.AppendVarint(tag, uint64(len(column))), column)
		}
		c.columns[i] = column[:0]
	}
	c.size, c.last = 0, previous{clocks: c.last.clocks[:0]}
	return appendBlock(b, eventsBlock, parts...)
}

// decoder reads one block.
type decoder struct {
	columns [columns][]byte
	short   bool // a column has run out
	last    previous

	event    pb.Event
	action   pb.Action
	effect   pb.Effect
	delivery pb.Delivery
	message  pb.Message
}

func (c *decoder) load(b []byte) error {
	c.columns, c.last = [columns][]byte{}, previous{clocks: c.last.clocks[:0]}
	for len(b) > 0 {
		number, kind, n := protowire.ConsumeTag(b)
		if n < 0 || kind != protowire.BytesType || number > columns || c.columns[number-1] != nil {
			return errors.New("a block has an unknown or repeated column")
		}
		column, size := protowire.ConsumeBytes(b[n:])
		if size < 0 {
			return errors.New("a column is longer than its block")
		}
		c.columns[number-1], b = column, b[n+size:]
	}
	return nil
}

func (c *decoder) more() bool { return len(c.columns[events]) > 0 }

func (c *decoder) get(column int) int64 {
	difference, n := binary.Varint(c.columns[column])
	if n <= 0 {
		c.short = true
		return 0
	}
	c.columns[column] = c.columns[column][n:]
	return difference
}

func (c *decoder) getClock(particle int32) uint64 {
	clock := c.last.clock(particle)
	*clock += uint64(c.get(clocks))
	return *clock
}

// next returns an event that is valid until the next call.
func (c *decoder) next() (*pb.Event, error) {
	b := c.columns[events]
	size, n := binary.Uvarint(b)
	if n <= 0 || size > maxEvent || size > uint64(len(b)-n) {
		return nil, errors.New("its size is absurd")
	}
	b, c.columns[events] = b[n:n+int(size)], b[n+int(size):]
	e := c.blank(b)
	if err := e.UnmarshalVT(b); err != nil {
		return nil, err
	}
	if a := e.Action; a != nil {
		c.last.particle += int32(c.get(particles))
		a.Particle, a.Clock = c.last.particle, c.getClock(c.last.particle)
	} else if d, m := e.Delivery, e.Delivery.GetMessage(); m != nil {
		c.last.particle += int32(c.get(particles))
		m.To, m.From = c.last.particle, c.last.particle+int32(c.get(particles))
		m.Clock = c.getClock(m.From)
		c.last.received += c.get(received)
		c.last.sent += c.get(sent)
		d.Received, d.Sent, *c.last.clock(m.To) = c.last.received, c.last.sent, m.Clock
		if m.Priority != 0 {
			m.Priority = (m.Clock+uint64(c.get(priorities)))<<priorityBits | uint64(int64(m.From)+c.get(priorities))
		}
	}
	if c.short {
		return nil, errors.New("a column has too few numbers")
	}
	return e, nil
}

// blank returns an event to decode b into. The common kinds, known by their
// first tag, use the same structs and buffers each time.
func (c *decoder) blank(b []byte) *pb.Event {
	const actionTag, deliveryTag = 1<<3 | 2, 4<<3 | 2
	c.event = pb.Event{}
	switch {
	case len(b) == 0:
	case b[0] == actionTag:
		c.effect = pb.Effect{Memory: c.effect.Memory[:0], Slots: c.effect.Slots[:0]}
		c.action = pb.Action{Effect: &c.effect}
		c.event.Action = &c.action
	case b[0] == deliveryTag:
		c.message = pb.Message{SenderSlot: c.message.SenderSlot[:0], ReceiverSlot: c.message.ReceiverSlot[:0]}
		c.delivery = pb.Delivery{Message: &c.message}
		c.event.Delivery = &c.delivery
	}
	return &c.event
}
