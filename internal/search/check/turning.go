package check

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Turning lets the scheduler give a particle any rotation before each action,
// while its slots keep their lattice directions. Every run under every fixed
// choice of rotations is among those runs, so if they are all well, one search has
// covered all 6^n choices. If not, nothing is known: an algorithm that remembers a
// port is confused by the turns.

// turningBudget is how many states are worth searching, given those under one fixed
// choice of rotations: beyond it, taking each choice in turn is about as quick.
// The turns can lead a confused algorithm through states without end.
func turningBudget(n int, fixed uint64) uint64 {
	return fixed * uint64(min(64+choices(n)/4, 1<<30))
}

// activateTurning is activate under each rotation. The particle is idle if it is under some.
func (s *search) activateTurning(a *activation, state []uint32, i int) {
	if s.load(state); s.world.Self(i).Halted {
		a.idle = true
		return
	}
	s.mover.count = 0
	for rotation := range topology.Dir(6) {
		s.load(state)
		s.turn(i, rotation)
		switch f := s.world.TryWith(i, action.Luck{Chosen: true}); {
		case f == nil:
			a.idle = true
		case f.Random():
			s.activate(a, state, i)
		case !s.mover.isNew(f, rotation):
		case f.Move.Handover():
			s.handOver(a, state, i, s.world.Prepare(i).Passive)
		default:
			s.commitTurned(a, s.world.Prepare(i))
		}
	}
}

func (s *search) handOver(a *activation, state []uint32, i, passive int) {
	s.passive.count = 0
	for rotation := range topology.Dir(6) {
		s.load(state)
		s.turn(passive, rotation)
		if f := s.world.TryWith(i, action.Luck{Chosen: true}); f == nil || !f.Move.Handover() {
			s.unsure = true // the action is no function of its view
		} else if step := s.world.Prepare(i); s.passive.isNew(step.PassiveFrame, rotation) {
			s.commitTurned(a, step)
		}
	}
}

func (s *search) commitTurned(a *activation, step *model.Step) {
	if !s.commit(a, step, label(step.Particle)|opens) {
		a.failed = &Step{Particle: step.Particle}
	}
}

// outcomes are what one action does under the rotations so far, in lattice
// directions. Most are alike, and need be committed only once.
type outcomes struct {
	seen  [6][]byte
	count int
}

func (o *outcomes) isNew(f *action.Frame, rotation topology.Dir) bool {
	var way, ends byte
	if f.Move.Kind != pb.Move_NONE && f.Move.Kind != pb.Move_CONTRACT {
		way = byte(lattice.Global(rotation, f.Move.Port))
	}
	if f.Lead {
		ends |= 1
	}
	if f.Halt {
		ends |= 2
	}
	b := append(append(o.seen[o.count][:0], byte(f.Move.Kind), f.Move.Port/6, way, ends), f.Memory...)
	for first := 0; f.Written>>first != 0; first += 6 {
		for d := range topology.Dir(6) {
			if bit := first + int(lattice.Local(rotation, d)); f.Written>>bit&1 != 0 {
				b = append(append(b, byte(first)+byte(d)), f.Slot(bit)...)
			}
		}
	}
	for _, amount := range f.Counted {
		b = binary.AppendVarint(b, amount)
	}
	o.seen[o.count] = b
	if f.Failure == "" && slices.ContainsFunc(o.seen[:o.count], func(c []byte) bool { return bytes.Equal(b, c) }) {
		return false
	}
	o.count++
	return true
}
