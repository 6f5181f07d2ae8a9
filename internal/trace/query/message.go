package query

import (
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Message is the part of an entry that only messages have; pb.Message explains the fields.
type Message struct {
	Subject string `json:"subject"`
	From    int32  `json:"from"`
	To      int32  `json:"to"`
	// Received is absent in a live tail, which sees a message on its way.
	Sent     *int64 `json:"sent,omitempty"`
	Received *int64 `json:"received,omitempty"`

	FromPort      *uint32   `json:"from_port,omitempty"`
	ToPort        *uint32   `json:"to_port,omitempty"`
	Epoch         uint64    `json:"epoch,omitempty"`
	Shares        uint32    `json:"shares,omitempty"`
	Want          uint32    `json:"want,omitempty"`
	Priority      uint64    `json:"priority,omitempty"`
	Shape         string    `json:"shape,omitempty"`
	Halted        bool      `json:"halted,omitempty"`
	Crashed       bool      `json:"crashed,omitempty"`
	AfterDissolve bool      `json:"after_dissolve,omitempty"`
	SenderSlot    *Slot     `json:"sender_slot,omitempty"`
	ReceiverSlot  *Slot     `json:"receiver_slot,omitempty"`
	Movement      *Movement `json:"movement,omitempty"`
}

// Slot is a slot's fields that are not zero, and its tokens.
type Slot struct {
	Fields map[string]any `json:"fields"`
	Tokens []Token        `json:"tokens,omitempty"`
}

// Movement is a pb.Movement in words.
type Movement struct {
	Kind  string  `json:"kind,omitempty"`
	Port  *uint32 `json:"port,omitempty"`
	Mover *int32  `json:"mover,omitempty"`
	Epoch uint64  `json:"epoch,omitempty"`
	Bonds []Bond  `json:"bonds,omitempty"`
	// Objects are the ports of the node gained that have an object beyond.
	Objects []uint32 `json:"objects,omitempty"`
}

// Bond is a bond that a movement forms or hands over or, without a peer, a slot that an offer brings.
type Bond struct {
	Port uint32 `json:"port"`
	Peer *int32 `json:"peer,omitempty"`
	Slot *Slot  `json:"slot,omitempty"`
}

var (
	messageKinds = lowerNames(pb.Message_Kind_name)
	moveKinds    = lowerNames(pb.Move_Kind_name)
	shapes       = [...]string{"", "contracted", "head", "tail"}
)

func lowerNames(enum map[int32]string) []string {
	names := make([]string, len(enum))
	for number, name := range enum {
		names[number] = strings.ToLower(name)
	}
	return names
}

// NewMessage describes m, which must be valid. If p is nil, its slots are left out.
func NewMessage(p *action.Program, subject string, m *pb.Message) *Entry {
	out := &Message{
		Subject: subject, From: m.From, To: m.To, Epoch: m.Epoch, Shares: m.Shares, Want: m.Want, Priority: m.Priority,
		Halted: m.Halted, Crashed: m.Crashed, AfterDissolve: m.AfterDissolve,
	}
	if m.From != pb.Coordinator && m.To != pb.Coordinator {
		out.FromPort, out.ToPort, out.Shape = new(m.FromPort), new(m.ToPort), shapes[m.Shape]
		out.SenderSlot, out.ReceiverSlot = newSlot(p, m.SenderSlot), newSlot(p, m.ReceiverSlot)
	}
	if mv := m.Movement; mv != nil {
		out.Movement = &Movement{Epoch: mv.Epoch}
		if m.Kind == pb.Message_MOVE || m.Kind == pb.Message_OFFER {
			out.Movement.Kind, out.Movement.Port, out.Movement.Mover = moveKinds[mv.Move.Kind], new(mv.Move.Port), new(mv.Mover)
		}
		if m.Kind == pb.Message_OFFER {
			out.Movement.Mover = new(m.From)
		}
		for _, b := range mv.Bonds {
			if b.Shape == uint32(action.Object) {
				out.Movement.Objects = append(out.Movement.Objects, b.Port)
				continue
			}
			out.Movement.Bonds = append(out.Movement.Bonds, Bond{b.Port, new(b.Peer), newSlot(p, b.Slot)})
		}
		for _, s := range mv.Slots {
			out.Movement.Bonds = append(out.Movement.Bonds, Bond{s.Port, nil, newSlot(p, s.Value)})
		}
	}
	return &Entry{Type: "message", Kind: messageKinds[m.Kind], Clock: m.Clock, Message: out}
}

func newSlot(p *action.Program, b []byte) *Slot {
	if p == nil || len(b) == 0 {
		return nil
	}
	s := &Slot{Fields: map[string]any{}, Tokens: tokensIn(p, b)}
	for i := range p.Slot.Fields {
		if f := &p.Slot.Fields[i]; !action.IsZero(bytesOf(f, b)) {
			s.Fields[f.Name] = value(f, b)
		}
	}
	return s
}

// slots lists all that the message carries; some may be nil.
func (m *Message) slots() []*Slot {
	slots := []*Slot{m.SenderSlot, m.ReceiverSlot}
	if m.Movement != nil {
		for _, b := range m.Movement.Bonds {
			slots = append(slots, b.Slot)
		}
	}
	return slots
}
