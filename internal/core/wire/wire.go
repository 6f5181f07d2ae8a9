// Package wire holds messages and log entries in storage that is used again and
// again. To allocate each anew would cost more than the action that it serves.
// Whatever a holder returns is valid until it is next reset, set or decoded into.
package wire

import pb "github.com/amoebot-emu/amoebot/proto"

// Next appends an element to a list, and returns it. That is the one which an
// earlier use of the list has left there, if there is any.
func Next[T any](list *[]*T) *T {
	n := len(*list)
	if n == cap(*list) || (*list)[:n+1][n] == nil {
		*list = append(*list, new(T))
	}
	*list = (*list)[:n+1]
	return (*list)[n]
}

// Spares are holders that are not in use.
type Spares[T any] []*T

// Take returns one of them, or a new one.
func (s *Spares[T]) Take() (holder *T) {
	last := len(*s) - 1
	if last < 0 {
		return new(T)
	}
	holder, *s = (*s)[last], (*s)[:last]
	return holder
}

// assign copies a generated struct. That is safe here, where none is ever reflected on.
func assign[T any](to, from *T) { *to = *from }

// store keeps copies of slots.
type store []byte

func (s *store) keep(b []byte) []byte {
	if len(b) == 0 {
		return nil
	}
	start := len(*s)
	*s = append(*s, b...)
	return (*s)[start:len(*s):len(*s)]
}

// Movement holds one.
type Movement struct {
	value pb.Movement
	move  pb.Move
	slots store
}

// Reset returns the movement, empty.
func (h *Movement) Reset() *pb.Movement {
	bonds, slots := h.value.Bonds, h.value.Slots
	// The decoder fills in the elements that it finds beyond a list's end, and clears nothing.
	for _, b := range bonds {
		*b = pb.Bond{}
	}
	for _, s := range slots {
		*s = pb.Slot{}
	}
	h.value, h.slots = pb.Movement{Bonds: bonds[:0], Slots: slots[:0]}, h.slots[:0]
	return &h.value
}

// AddBond adds a copy of b to the movement.
func (h *Movement) AddBond(b *pb.Bond) {
	added := Next(&h.value.Bonds)
	assign(added, b)
	added.Slot = h.slots.keep(b.Slot)
}

// AddSlot adds a copy of a slot to the movement.
func (h *Movement) AddSlot(port uint32, value []byte) {
	*Next(&h.value.Slots) = pb.Slot{Port: port, Value: h.slots.keep(value)}
}

// Set returns a copy of from, which may be nil.
func (h *Movement) Set(from *pb.Movement) *pb.Movement {
	if from == nil {
		return nil
	}
	to := h.Reset()
	bonds, slots := to.Bonds, to.Slots
	assign(to, from)
	if to.Bonds, to.Slots = bonds, slots; from.Move != nil {
		h.move = pb.Move{Kind: from.Move.Kind, Port: from.Move.Port}
		to.Move = &h.move
	}
	for _, b := range from.Bonds {
		h.AddBond(b)
	}
	for _, s := range from.Slots {
		h.AddSlot(s.Port, s.Value)
	}
	return to
}

// Message holds one.
type Message struct {
	pb.Message
	room struct {
		movement Movement
		slots    store
	}
}

// Set makes the message a copy of from.
func (h *Message) Set(from *pb.Message) {
	assign(&h.Message, from)
	slots := &h.room.slots
	*slots = (*slots)[:0]
	h.SenderSlot, h.ReceiverSlot = slots.keep(from.SenderSlot), slots.keep(from.ReceiverSlot)
	h.Movement = h.room.movement.Set(from.Movement)
}

// Decode reads the message from data, into which its slots then point.
func (h *Message) Decode(data []byte) error {
	room := &h.room.movement
	h.Message, room.move = pb.Message{Movement: room.Reset()}, pb.Move{}
	h.Movement.Move = &room.move
	err := h.UnmarshalVTUnsafe(data)
	if room.move.Kind == pb.Move_NONE {
		h.Movement.Move = nil
	}
	if !carriesMovement(h.Kind) {
		h.Movement = nil
	}
	return err
}

func carriesMovement(kind pb.Message_Kind) bool {
	return kind >= pb.Message_OFFER && kind != pb.Message_CANCEL && kind != pb.Message_HALT
}

// Action holds one without a passive side.
type Action struct {
	value  pb.Action
	effect pb.Effect
	move   pb.Move
	bytes  store
}

// Get returns the action.
func (h *Action) Get() *pb.Action { return &h.value }

// Set makes the action a copy of the mover's side of from.
func (h *Action) Set(from *pb.Action) {
	h.value = pb.Action{Particle: from.Particle, Clock: from.Clock}
	e, to := from.Effect, &h.effect
	if e == nil {
		return
	}
	draws, counts := append(to.Draws[:0], e.Draws...), append(to.Counts[:0], e.Counts...)
	assign(to, e)
	h.bytes = h.bytes[:0]
	to.Memory, to.Slots, to.Draws, to.Counts = h.bytes.keep(e.Memory), h.bytes.keep(e.Slots), draws, counts
	if h.value.Effect = to; e.Move != nil {
		h.move = pb.Move{Kind: e.Move.Kind, Port: e.Move.Port}
		to.Move = &h.move
	}
}
