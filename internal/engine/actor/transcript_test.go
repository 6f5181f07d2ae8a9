package actor_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// transcript puts what a system does into the words of testdata/README.md.
type transcript struct {
	strings.Builder
	names   []string
	members []member
}

const indent = "    "

func (t *transcript) say(format string, args ...any) { fmt.Fprintf(t, indent+format+"\n", args...) }

func (t *transcript) name(i int32) string {
	if i == pb.Coordinator {
		return "coordinator"
	}
	return t.names[i]
}

// Event implements observer.Sink.
func (t *transcript) Event(o *observer.Observer, e *pb.Event) error {
	if e.Action == nil {
		return nil
	}
	i := e.Action.Particle
	m := action.Decode[memory](o.World.Memory(int(i)), 0)
	if m.Done == 0 {
		return nil // its first action failed, as the verdict will say
	}
	planned := t.members[i].plan[m.Done-1]
	text := planned.text
	for _, saw := range m.Saw[:m.Reads] {
		text += fmt.Sprintf(" (sees %s, slot %d)", shapes[saw.Shape], saw.Slot)
	}
	if e.Action.Effect.Move != nil {
		at := o.World.Place(int(i))
		text += " (now on " + at.Head.String()
		if at.Expanded() {
			text += " and " + at.Tail.String()
		}
		text += ")"
	} else if e.Action.Effect.Flips > 0 && e.Action.Effect.Coins == 0 {
		text += " (tails)"
	} else if slices.ContainsFunc(planned.operations, operation.moves) {
		text += " (cannot, and stays)"
	}
	t.say("* %s commits: %s", t.name(i), text)
	return nil
}

// Wants implements watcher.
func (t *transcript) Wants(i int32) { t.say("%s wants an activation", t.name(i)) }

// Sent implements watcher.
func (t *transcript) Sent(m *pb.Message) {
	from := t.name(m.From)
	if m.From != pb.Coordinator && m.To != pb.Coordinator {
		from += "." + compass[m.FromPort%6]
	}
	words := []string{from, "->", t.name(m.To), m.Kind.String()}
	add := func(when bool, format string, args ...any) {
		if when {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	slot := func(b []byte) uint8 { return action.Decode[uint8](b, 0) }
	mv := m.Movement
	if move := mv.GetMove(); move != nil {
		words = append(words, strings.ToLower(move.Kind.String()))
	}
	add(m.Shares > 0, "shares=%d", m.Shares)
	add(m.Want > 0, "want=%d", m.Want)
	add(m.Priority > 0, "priority=%s", t.priority(m.Priority))
	add(len(m.SenderSlot) > 0, "mine=%d", slot(m.SenderSlot))
	add(len(m.ReceiverSlot) > 0, "yours=%d", slot(m.ReceiverSlot))
	add(m.Shape >= uint32(action.Head), "%s", shapes[m.Shape])
	add(m.Halted, "halted")
	add(m.AfterDissolve, "after-dissolve")
	epoch := max(m.Epoch, mv.GetEpoch())
	add(epoch > 0, "epoch=%d", epoch)
	add(mv.GetMoverJoins() > 0, "joins=%d", mv.GetMoverJoins())
	add(mv.GetPassiveJoins() > 0, "passive-joins=%d", mv.GetPassiveJoins())
	for _, b := range mv.GetBonds() {
		words = append(words, "bond="+t.name(b.Peer))
	}
	t.say("%s", strings.Join(words, " "))
}

// priority shows a Lamport time and the particle that breaks the tie.
func (t *transcript) priority(p uint64) string {
	const idBits = 26
	if i := p % (1 << idBits); i < uint64(len(t.names)) {
		return fmt.Sprint(p>>idBits, t.names[i])
	}
	return "none"
}
