package run

import (
	"bytes"
	"errors"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// translation reads what one version of an algorithm recorded as another would,
// since a repair often adds a field. Between equal versions it changes nothing.
type translation struct{ memory, slot commonFields }

// commonFields are those with the same name and type in a recorded layout and in today's.
type commonFields struct {
	recordedSize, size int
	pairs              [][2]action.Field
}

func newTranslation(recorded, now *action.Program) translation {
	return translation{common(&recorded.Memory, &now.Memory), common(&recorded.Slot, &now.Slot)}
}

func common(recorded, now *action.Layout) commonFields {
	c := commonFields{recordedSize: recorded.Size, size: now.Size}
	// Blank fields share a name, so each of today's is paired only once.
	left := slices.Clone(now.Fields)
	for _, f := range recorded.Fields {
		if at := slices.IndexFunc(left, func(g action.Field) bool { return g.Name == f.Name && g.Kind == f.Kind && g.Size == f.Size }); at >= 0 {
			c.pairs = append(c.pairs, [2]action.Field{f, left[at]})
			left = slices.Delete(left, at, at+1)
		}
	}
	return c
}

// overlay returns a copy of a value of today's, with the common fields of a recorded one.
func (c commonFields) overlay(now, recorded []byte) []byte {
	out := bytes.Clone(now)
	for _, p := range c.pairs {
		copy(out[p[1].Offset:][:p[1].Size], recorded[p[0].Offset:])
	}
	return out
}

// agree reports whether an action that turns before into after does so as recorded,
// in the common fields. An empty record means that nothing changed.
func (c commonFields) agree(before, after, recorded []byte) bool {
	if len(recorded) > 0 {
		return bytes.Equal(after, c.overlay(after, recorded))
	}
	return !slices.ContainsFunc(c.pairs, func(p [2]action.Field) bool {
		return !bytes.Equal(before[p[1].Offset:][:p[1].Size], after[p[1].Offset:][:p[1].Size])
	})
}

// all translates count recorded values, of which none stands for zeros. New fields are zero.
func (c commonFields) all(recorded []byte, count int) (out []byte, err error) {
	if len(recorded) == 0 {
		return nil, nil
	}
	if len(recorded) != count*c.recordedSize {
		return nil, errors.New("a particle's state does not fit the recorded memories")
	}
	for one := range slices.Chunk(recorded, c.recordedSize) {
		out = append(out, c.overlay(make([]byte, c.size), one)...)
	}
	return out, nil
}

func (t translation) configuration(recorded *pb.Configuration) (*pb.Configuration, error) {
	c := recorded.CloneVT()
	for _, p := range c.Particles {
		for _, s := range []*pb.State{p.State, p.Reached.GetState()} {
			if s == nil {
				continue
			}
			memory, err1 := t.memory.all(s.Memory, 1)
			slots, err2 := t.slot.all(s.Slots, action.Ports)
			if err := errors.Join(err1, err2); err != nil {
				return nil, err
			}
			s.Memory, s.Slots = memory, slots
		}
	}
	return c, nil
}

// same reports whether a step that w is about to take is the recorded action.
func (t translation) same(w *model.World, s *model.Step, a *pb.Action) bool {
	if s.PassiveFrame == nil || a.PassiveEffect == nil {
		return s.PassiveFrame == nil && a.PassiveEffect == nil && t.sameEffect(w, s.Particle, s.Frame, a.Effect)
	}
	return s.Passive == int(a.Passive) && t.sameEffect(w, s.Particle, s.Frame, a.Effect) && t.sameEffect(w, s.Passive, s.PassiveFrame, a.PassiveEffect)
}

func (t translation) sameEffect(w *model.World, i int, f *action.Frame, e *pb.Effect) bool {
	// The text of a failure names a line, which any edit may move.
	if f.Move != action.MoveOf(e.Move) || !f.FellAs(e) || f.Lead != e.Lead || f.Halt != e.Halt ||
		(f.Failure == "") != (e.Failure == "") || !t.memory.agree(w.Memory(i), f.Memory, e.Memory) {
		return false
	}
	rest := e.Slots
	for bit := range 2 * action.Ports {
		var recorded []byte
		if e.Written>>bit&1 != 0 {
			recorded, rest = rest[:t.slot.recordedSize], rest[t.slot.recordedSize:]
		} else if f.Written>>bit&1 == 0 {
			continue
		}
		before := make([]byte, t.slot.size) // a movement lists all own slots that are not zero
		if port := uint8(bit % action.Ports); bit >= action.Ports {
			j, facing, bonded := w.Neighbour(i, port)
			if !bonded {
				return false
			}
			before = w.Slot(j, facing)
		} else if e.Move == nil {
			before = w.Slot(i, port)
		}
		if !t.slot.agree(before, f.Current(bit), recorded) {
			return false
		}
	}
	return true
}
