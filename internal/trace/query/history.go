package query

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Question names the event whose history is wanted.
type Question struct {
	text  string
	match func(*Entry) bool
}

// ParseQuestion reads an event's number, "violation", or PARTICLE:STATE for the
// first action that puts a particle into a state. STATE may also be "halted", or
// FIELD=VALUE for a field of its memory.
func ParseQuestion(text string) (Question, error) {
	who, state, isState := strings.Cut(text, ":")
	number, err := strconv.ParseUint(who, 10, 64)
	switch {
	case text == "violation":
		return Question{"violation", func(e *Entry) bool { return e.Violation != nil }}, nil
	case err != nil || isState && (state == "" || number > 1<<31-1):
		return Question{}, fmt.Errorf("%q is not an event's number, PARTICLE:STATE or violation", text)
	case !isState:
		return Question{"event " + who, func(e *Entry) bool { return e.Event == number }}, nil
	}
	return Question{fmt.Sprintf("action after which particle %d is %q", number, state), func(e *Entry) bool {
		return e.Type == "action" && e.by(int32(number)) && e.becomes(int32(number), state)
	}}, nil
}

func (e *Entry) becomes(i int32, state string) bool {
	if field, value, ok := strings.Cut(state, "="); ok {
		return slices.ContainsFunc(e.Writes, func(w Write) bool {
			return w.Particle == i && w.Port == nil && slices.ContainsFunc(w.Fields, func(c Change) bool {
				name, isName := c.New.(string)
				return answersTo(c.Field, field) && (fmt.Sprint(c.New) == value || isName && plain(name) == plain(value))
			})
		})
	}
	if state = plain(state); *e.Particle != i {
		return e.PassiveWas != "" && plain(e.PassiveState) == state
	}
	return e.Was != "" && plain(e.State) == state || e.Halts && state == "halted" || e.Leads && state == "leader"
}

// History is the events that led to one event, and that event.
type History struct {
	// Event is the one asked about.
	Event uint64
	// Shortened means that the chain goes on before its first event here.
	Shortened bool

	marks  []uint64 // a bit for each event
	causes map[uint64][]uint64
}

// Has reports whether an event belongs to the history.
func (h *History) Has(event uint64) bool {
	return event <= h.Event && h.marks[event/64]>>(event%64)&1 != 0
}

// Causes returns the direct causes of an event of a chain, the immediate one first.
func (h *History) Causes(event uint64) []uint64 { return h.causes[event] }

func (h *History) mark(l link) {
	for _, event := range []uint64{l.cause, l.via} {
		h.marks[event/64] |= 1 << (event % 64)
	}
}

// Why reads l, which must be at its start, up to the event that q names. With a
// length, it returns the chain of that many immediate causes; with 0, all that
// the event depends on.
func Why(ctx context.Context, l *Log, q Question, length int) (*History, error) {
	var (
		stack  spill
		target *Entry
	)
	defer stack.close()
	c := newCauses(l)
	err := l.Each(ctx, func(e *Entry) error {
		if n, ok := c.take(e); ok {
			if err := stack.push(n); err != nil {
				return err
			}
		}
		if !q.match(e) {
			return nil
		}
		target = e
		return Stop
	})
	if err != nil {
		return nil, err
	}
	if target == nil {
		return nil, fmt.Errorf("its %d events include no %s", l.Reader.Counts.Events, q.text)
	}
	h := &History{Event: target.Event, marks: make([]uint64, target.Event/64+1), causes: map[uint64][]uint64{}}
	h.mark(link{cause: target.Event})
	return h, h.follow(&stack, target, length)
}

func (h *History) follow(stack *spill, target *Entry, length int) error {
	// A message is linked to its sender's action here, as only now all earlier clocks can be searched.
	unsent, sender := target.Message != nil, int32(0)
	if unsent {
		if sender = target.From; sender == pb.Coordinator {
			sender = target.To // the coordinator only answers
		}
	}
	return stack.unwind(func(n node) bool {
		if unsent && slices.Contains(n.particles[:], sender) && n.clock != 0 && n.clock < target.Clock {
			unsent, h.causes[target.Event] = false, []uint64{n.event}
			h.mark(link{cause: n.event})
		}
		switch {
		case !h.Has(n.event):
		case length == 0:
			for _, l := range n.links {
				h.mark(l)
			}
		case len(n.links) == 0:
			return false
		default:
			for _, l := range n.links {
				if !slices.Contains(h.causes[n.event], l.cause) {
					h.causes[n.event] = append(h.causes[n.event], l.cause)
				}
			}
			if h.Shortened = len(h.causes) > length; h.Shortened {
				return false
			}
			h.mark(n.links[0])
		}
		return true
	})
}
