package viewer

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// A particle is a row of cells; web/types.js has the same numbers.
const (
	cellMemory = 4 // after x and y of head and tail
	cellFlags  = 5
	cellSlots  = 6
	rowCells   = cellSlots + action.Ports

	flagLeader, flagHalted, flagCrashed = 1, 2, 4
)

// The types of events.
const (
	typeAction = iota
	typeMessage
	typeFault
	typeViolation
	typeFailure // an action that broke a rule, and so did not take place
)

// scene is a chunk in the page's terms: a table of cells, and events that overwrite some.
type scene struct {
	values
	Start  counts  `json:"start"`
	Cells  []int32 `json:"cells"`
	Events columns `json:"events"`
	Writes []int32 `json:"writes"` // pairs of a cell and its new value
	Late   []int64 `json:"late"`

	world *model.World
	now   []int32
	clock int64
}

// columns hold one number for each event.
type columns struct {
	Type []int32 `json:"type"`
	// From is who acts or sends, and To the passive particle or the receiver; -1 is
	// the coordinator or nobody.
	From []int32 `json:"from"`
	To   []int32 `json:"to"`
	// Kind is a message's kind or an action's work.
	Kind   []int32 `json:"kind"`
	Text   []int32 `json:"text"`
	Writes []int32 `json:"writes"` // how many pairs are this event's
	// Flight is how many positions ago a message was sent. Delay is how many
	// microseconds it took, and Elapsed how many have passed since the previous one came.
	Flight  []int64 `json:"flight"`
	Delay   []int64 `json:"delay"`
	Elapsed []int64 `json:"elapsed"`
}

// render replays the chunk that starts at a position on a world of its own. It
// returns nil if there is no such chunk.
func (r *Recording) render(start int64) (*scene, error) {
	c, err := r.load(start)
	if c == nil || err != nil {
		return nil, err
	}
	rest := c.data
	number := func() uint64 {
		v, n := binary.Uvarint(rest)
		rest = rest[n:]
		return v
	}
	next := func() (b []byte) {
		size := number()
		b, rest = rest[:size], rest[size:]
		return b
	}
	var configuration pb.Configuration
	if err := configuration.UnmarshalVTUnsafe(next()); err != nil {
		return nil, err
	}
	w, err := model.Restore(r.program, &configuration)
	if err != nil {
		return nil, fmt.Errorf("the configuration after event %d: %w", start, err)
	}
	s := &scene{values: newValues(r.program), Start: c.start, Late: list(c.late), world: w, now: make([]int32, w.N()*rowCells)}
	for i := range w.N() {
		*(*[rowCells]int32)(s.now[i*rowCells:]) = s.row(i)
	}
	s.Cells, s.Writes = list(s.now), []int32{}
	s.Events = columns{[]int32{}, []int32{}, []int32{}, []int32{}, []int32{}, []int32{}, []int64{}, []int64{}, []int64{}}
	for at := start + 1; at <= c.end; at++ {
		var e pb.Event
		if err := e.UnmarshalVTUnsafe(next()); err != nil {
			return nil, err
		}
		if err := s.add(&e, at-int64(number())); err != nil {
			return nil, fmt.Errorf("event %d: %w", at, err)
		}
	}
	return s, nil
}

func (s *scene) row(i int) (row [rowCells]int32) {
	w := s.world
	at, self, memory := w.Place(i), w.Self(i), w.Memory(i)
	leads := w.Leading(i)
	row = [rowCells]int32{at.Head.X, at.Head.Y, at.Tail.X, at.Tail.Y, cellMemory: s.memory(memory, leads, w.Program.AgentsOf(w, i))}
	if leads {
		row[cellFlags] |= flagLeader
	}
	if self.Crashed {
		row[cellFlags] |= flagCrashed
	} else if self.Halted {
		row[cellFlags] |= flagHalted
	}
	for port := range uint8(action.Ports) {
		if port < 6 || at.Expanded() {
			row[cellSlots+port] = s.slot(memory, port, w.Slot(i, port))
		}
	}
	return row
}

func (s *scene) add(e *pb.Event, flight int64) error {
	var (
		what, kind     int32
		from, to       int32 = -1, -1
		text           string
		delay, elapsed int64
	)
	switch a, d := e.Action, e.Delivery; {
	case a != nil && failed(a):
		what, from, text = typeFailure, a.Particle, "fails: "+a.Effect.Failure+a.PassiveEffect.GetFailure()
	case a != nil:
		what, from, kind, text = typeAction, a.Particle, int32(work(a)), s.narrate(a)
		if a.PassiveEffect != nil {
			to = a.Passive
		}
	case d != nil:
		m := d.Message
		what, from, to, kind, text = typeMessage, m.From, m.To, int32(m.Kind), s.contents(m)
		delay, elapsed, s.clock = (d.Received-d.Sent)/1000, d.Received/1000-s.clock, d.Received/1000
	case e.Fault != nil:
		what, text = typeFault, strings.TrimSpace(e.Fault.Kind+" "+e.Fault.Detail)
		if i := e.Fault.Particle; i >= 0 && int(i) < s.world.N() {
			from = i
		}
	default:
		what, text = typeViolation, e.Violation.Check+": "+e.Violation.Message
	}
	if what != typeMessage {
		flight = 0
	}
	touched, err := apply(s.world, e)
	before := len(s.Writes)
	for _, i := range touched {
		for k, value := range s.row(int(i)) {
			if cell := i*rowCells + int32(k); s.now[cell] != value {
				s.now[cell], s.Writes = value, append(s.Writes, cell, value)
			}
		}
	}
	c := &s.Events
	c.Type, c.From, c.To, c.Kind = append(c.Type, what), append(c.From, from), append(c.To, to), append(c.Kind, kind)
	c.Text, c.Writes = append(c.Text, s.text(text)), append(c.Writes, int32(len(s.Writes)-before)/2)
	c.Flight, c.Delay, c.Elapsed = append(c.Flight, flight), append(c.Delay, delay), append(c.Elapsed, elapsed)
	return err
}

// narrate returns the algorithm's own words for an action that is about to be
// applied, a line each. If it has none, or would act otherwise here, as it may
// in a relaxed run, the recorded effect speaks instead.
func (s *scene) narrate(a *pb.Action) string {
	w, i := s.world, int(a.Particle)
	if w.Repeats(i, a.Effect) != nil {
		if notes := w.Narrate(i, action.LuckOf(a.Effect)); len(notes) > 0 {
			return strings.Join(notes, "\n")
		}
	}
	return w.Program.Describe(a.Effect)
}

// contents says what a message carries, a line each.
func (s *scene) contents(m *pb.Message) string {
	var parts []string
	if m.Shares > 0 {
		parts = append(parts, fmt.Sprintf("gives %d of the bond's 2 shares", m.Shares))
	}
	if m.Want > 0 {
		parts = append(parts, fmt.Sprintf("needs %d of the bond's 2 shares", m.Want))
	}
	if len(m.SenderSlot) > 0 {
		parts = append(parts, "sender's slot "+s.format(m.SenderSlot))
	}
	if len(m.ReceiverSlot) > 0 {
		parts = append(parts, "receiver's slot "+s.format(m.ReceiverSlot))
	}
	if move := m.Movement.GetMove(); move != nil {
		parts = append(parts, fmt.Sprintf("%s through port %d", strings.ToLower(move.Kind.String()), move.Port))
	}
	if m.Crashed {
		parts = append(parts, "the sender has crashed")
	} else if m.Halted {
		parts = append(parts, "the sender has halted")
	}
	return strings.Join(parts, "\n")
}
