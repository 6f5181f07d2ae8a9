package query

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const ports = action.Ports

// action describes a and carries it out. move is nil unless it moves.
func (l *Log) action(a *pb.Action) (e, move *Entry, err error) {
	w, i, effect := l.World, int(a.Particle), a.Effect
	e = &Entry{Type: "action", Time: l.heard[i+1], Particle: new(a.Particle), Clock: a.Clock, Action: &Action{Leads: effect.Lead, Halts: effect.Halt, Draws: slices.Clone(effect.Draws)}}
	if a.PassiveEffect != nil {
		e.Passive, e.Time = new(a.Passive), max(e.Time, l.heard[a.Passive+1])
	}
	if effect.Move.GetKind() > pb.Move_EXPAND {
		e.Time = max(e.Time, l.heard[0]) // the coordinator commits it
	}
	for flip := range min(effect.Flips, 64) {
		e.Coins += [2]string{"T", "H"}[effect.Coins>>flip&1]
	}
	// The algorithm's words hold only if the model would do the same.
	if l.rules && !l.changed {
		if w.Repeats(i, effect) != nil {
			e.Notes = w.Narrate(i, action.LuckOf(effect))
		} else if changed := trace.Differs(l.Reader.Header, w, a, l.Reader.Counts.Actions); changed != nil {
			l.changed = true
			if l.Warn != nil {
				l.Warn(changed.Error() + "; its notes are left out from there on")
			}
		}
	}
	if e.State = l.State(i); trace.Failed(a) {
		e.Type, e.Detail = "failure", cmp.Or(effect.Failure, a.PassiveEffect.GetFailure())
		return e, nil, nil
	}
	step, err := w.Force(a)
	if err != nil {
		return nil, nil, err
	}
	l.writes(e, i, effect)
	if e.Passive != nil {
		l.writes(e, int(a.Passive), a.PassiveEffect)
		e.PassiveState = l.State(int(a.Passive))
	}
	w.Commit(step)
	l.findPeers(e)
	e.State, e.Was = changed(l.State(i), e.State)
	if effect.Move == nil {
		return e, nil, nil
	}
	e.Kind = moveKinds[effect.Move.Kind]
	move = &Entry{Type: "move", Time: e.Time, Kind: e.Kind, Particle: e.Particle, Passive: e.Passive, Changes: []Place{l.Place(i)}}
	if e.Passive != nil {
		e.PassiveState, e.PassiveWas = changed(l.State(int(a.Passive)), e.PassiveState)
		move.Changes = append(move.Changes, l.Place(int(a.Passive)))
	}
	return e, move, nil
}

func changed(now, before string) (state, was string) {
	if now == before {
		return now, ""
	}
	return now, before
}

// writes adds what the effect will change in particle i and on its bonds.
func (l *Log) writes(e *Entry, i int, effect *pb.Effect) {
	w, size := l.World, l.World.Program.Slot.Size
	if len(effect.Memory) > 0 {
		e.write(&w.Program.Memory, Write{Particle: int32(i)}, w.Memory(i), effect.Memory)
	}
	written := func(bit int) []byte {
		return effect.Slots[bits.OnesCount32(effect.Written&(1<<bit-1))*size:][:size]
	}
	var before [ports][]byte
	for port := range before {
		before[port] = w.Slot(i, uint8(port))
	}
	var zero []byte
	if effect.Move != nil {
		// Compare each slot with itself under the name that it has after the movement.
		m := action.MoveOf(effect.Move)
		zero, before[m.Inward(w.Self(i).TailDir)] = make([]byte, size), nil
		action.Shift(m, before[:])
	}
	for port, old := range before {
		if old == nil {
			old = zero
		}
		if effect.Written>>port&1 != 0 {
			l.writeSlot(e, i, uint8(port), old, written(port))
		} else if effect.Move != nil {
			l.writeSlot(e, i, uint8(port), old, zero)
		}
	}
	for port := range uint8(ports) {
		// What the mover writes into the passive particle's slots is in that one's effect.
		if j, facing, bonded := w.Neighbour(i, port); effect.Written>>(ports+port)&1 != 0 && bonded && (e.Passive == nil || j != int(*e.Passive)) {
			l.writeSlot(e, j, facing, w.Slot(j, facing), written(int(ports+port)))
		}
	}
}

// findPeers completes the writes once the world shows them. A particle that
// has written into another's slot is its peer, even if it has moved away since.
func (l *Log) findPeers(e *Entry) {
	for k := range e.Writes {
		write := &e.Writes[k]
		if write.Port == nil {
			continue
		}
		if j, _, bonded := l.World.Neighbour(int(write.Particle), *write.Port); bonded {
			write.Peer = new(int32(j))
		} else if !e.by(write.Particle) {
			write.Peer = e.Particle
		}
	}
}

func (e *Entry) by(i int32) bool {
	return e.Particle != nil && *e.Particle == i || e.Passive != nil && *e.Passive == i
}

func (l *Log) writeSlot(e *Entry, i int, port uint8, old, now []byte) {
	if bytes.Equal(old, now) {
		return
	}
	p := l.World.Program
	w := Write{Particle: int32(i), Port: new(port), Taken: tokensIn(p, old)}
	for _, t := range tokensIn(p, now) {
		if k := slices.Index(w.Taken, t); k >= 0 {
			w.Taken = slices.Delete(w.Taken, k, k+1)
		} else {
			w.Put = append(w.Put, t)
		}
	}
	e.write(&p.Slot, w, old, now)
}

func (e *Entry) write(layout *action.Layout, w Write, old, now []byte) {
	for k := range layout.Fields {
		if f := &layout.Fields[k]; !bytes.Equal(bytesOf(f, old), bytesOf(f, now)) {
			w.Fields = append(w.Fields, Change{f.Name, value(f, old), value(f, now)})
			w.clears = w.clears || action.IsZero(bytesOf(f, now))
		}
	}
	if len(w.Fields) > 0 {
		e.Writes = append(e.Writes, w)
	}
}
