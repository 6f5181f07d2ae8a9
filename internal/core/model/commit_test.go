package model

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestBondsFollowEveryMovement(t *testing.T) {
	kinds, disconnected := map[pb.Move_Kind]bool{}, false
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		requireGeometry(t, w)
		walk(t, w, func(s *Step) {
			w.Commit(s)
			requireGeometry(t, w)
			require.Equal(t, places(w).Validate() != nil, s.Disconnected)
			kinds[s.Frame.Move.Kind], disconnected = true, disconnected || s.Disconnected
		})
	})
	assert.Len(t, kinds, len(pb.Move_Kind_name), "each kind of movement has been tried")
	assert.True(t, disconnected)
}

// Engines wake only the touched particles, so one left out would sleep for ever.
func TestTouchedHoldsEveryoneWhoseViewChanges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		walk(t, w, func(s *Step) {
			before := views(w)
			w.Commit(s)
			for i, now := range views(w) {
				if now != before[i] && !before[i].Self.Halted {
					require.Contains(t, s.Touched, int32(i))
				}
			}
		})
	})
}

func TestForcingARecordEqualsTakingItsStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		follower, err := Restore(program(func(*action.Frame) {}), w.Configuration())
		require.NoError(t, err)
		walk(t, w, func(s *Step) {
			record := s.Record(1)
			w.Commit(s)
			require.NoError(t, follower.Fits(record))
			forced, err := follower.Force(record)
			require.NoError(t, err)
			follower.Commit(forced)
			require.True(t, slices.Equal(views(w), views(follower)))
		})
	})
}

// pushing returns a world in which particle 0 pushes into the tail of particle 1, and
// writes 7 on the bond with its head, which stays.
func pushing(t *testing.T) *World {
	shape := topology.Shape{{}, {Head: topology.Node{Y: 1}, Tail: topology.Node{X: 1}}}
	w, err := NewScene(program(func(f *action.Frame) {
		if f.Self.TailDir != action.NoTail {
			f.Halt = true
			return
		}
		*action.At[uint8](f.WriteTheirs(5, action.Span{}), 0) = 7
		f.Choose(action.Move{Kind: pb.Move_PUSH, Port: 0})
	}), topology.Scene{Shape: shape}, 0, func(int) topology.Dir { return 0 })
	require.NoError(t, err)
	return w
}

func TestAHandoverIsOneStepOfTwoParticles(t *testing.T) {
	w := pushing(t)
	require.NotNil(t, w.Try(0))
	s := w.Prepare(0)
	assert.True(t, w.Enabled(1), "and that leaves the step valid")
	w.Commit(s)
	assert.Equal(t, 2, s.Work())
	assert.Equal(t, topology.Shape{{Head: topology.Node{X: 1}}, {Head: topology.Node{Y: 1}, Tail: topology.Node{Y: 1}}}, places(w))
	assert.Equal(t, [ports]byte{2: 7}, views(w)[1].Mine, "the passive side keeps the mover's write")
}

func TestAHaltedParticleNeitherActsNorIsMoved(t *testing.T) {
	w := pushing(t)
	require.NotNil(t, w.Try(1))
	w.Commit(w.Prepare(1))
	assert.Nil(t, w.Try(1))
	assert.False(t, w.Enabled(1))
	require.NotNil(t, w.Try(0))
	i, failure := w.Prepare(0).Failure()
	assert.Zero(t, i)
	assert.Contains(t, failure, "that neighbour has halted")
}

func TestForceRefusesAHandoverWhoseSidesDisagree(t *testing.T) {
	w := pushing(t)
	for name, change := range map[string]func(a *pb.Action){
		"no passive side":  func(a *pb.Action) { a.PassiveEffect = nil },
		"no handover":      func(a *pb.Action) { a.Effect.Move = nil },
		"another particle": func(a *pb.Action) { a.Passive = 0 },
		"another node":     func(a *pb.Action) { a.PassiveEffect.Move.Port = 2 },
	} {
		require.NotNil(t, w.Try(0))
		record := w.Prepare(0).Record(1)
		change(record)
		_, err := w.Force(record)
		assert.ErrorContains(t, err, "do not agree", name)
	}
	assert.ErrorContains(t, w.Fits(&pb.Action{Particle: 2}), "no particle 2")
}
