package particle_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

func withMemory[M comparable](name string) particle.Algorithm {
	return particle.Define(particle.Rules[M, struct{}]{Name: name, Act: func(p particle.Particle[M, struct{}]) { p.Halt() }})
}

func TestOnlyConstantMemoryIsAccepted(t *testing.T) {
	assert.NoError(t, withMemory[struct{ A [3]struct{ B int8 } }]("ok").Err())
	assert.NoError(t, withMemory[struct{}]("ok").Err())
	assert.ErrorContains(t, withMemory[struct{ A [1]struct{ B string } }]("x").Err(), `field "A[0].B" is of kind string`)
	assert.ErrorContains(t, withMemory[*int]("x").Err(), "is of kind ptr")
	assert.ErrorContains(t, withMemory[struct{ V any }]("x").Err(), "is of kind interface")
	assert.ErrorContains(t, withMemory[chan int]("x").Err(), "is of kind chan")
	assert.ErrorContains(t, withMemory[[1 << 20]byte]("x").Err(), "the limit is")
}

func TestIncompleteRulesAreRefused(t *testing.T) {
	assert.ErrorContains(t, withMemory[bool]("a.b >").Err(), "a name is")
	assert.ErrorContains(t, particle.Define(particle.Rules[bool, bool]{Name: "x"}).Err(), "no Act")
	assert.ErrorContains(t, particle.Algorithm{}.Err(), "zero value")
	assert.ErrorContains(t, particle.Then(withMemory[bool]("x"), withMemory[bool]("y")).Err(), "x cannot come first")
	assert.ErrorContains(t, particle.Then(election.Algorithm, line.Algorithm).Err(), "elects a leader itself")
	assert.ErrorContains(t, particle.Then(election.Algorithm, withMemory[*int]("y")).Err(), "is of kind ptr")
}

type self = particle.Particle[uint64, bool]

// pair returns two particles, at (0,0) and (1,0), whose port 0 is east.
func pair(t *testing.T, r particle.Rules[uint64, bool]) (w *model.World, act func(int)) {
	r.Name = "test"
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	w, err = model.NewScene(p, topology.Scene{Shape: topology.Contracted(topology.Node{}, topology.Node{X: 1})}, 1, func(int) topology.Dir { return 0 })
	require.NoError(t, err)
	return w, func(i int) {
		require.NotNil(t, w.Try(i))
		w.Commit(w.Prepare(i))
	}
}

func TestAnAbortedAttemptSeesTheSameCoins(t *testing.T) {
	w, act := pair(t, particle.Rules[uint64, bool]{Act: func(p self) {
		for range 64 {
			if *p.Memory() <<= 1; p.Coin() {
				*p.Memory()++
			}
		}
	}})
	coins := func(i int) string { return string(w.Try(i).Memory) }
	first := coins(0)
	assert.Equal(t, first, coins(0))
	assert.NotEqual(t, first, coins(1))
	act(0)
	assert.NotEqual(t, first, coins(0))
}

func TestSlotsStayWithTheirNodeAndAHandoverTellsBoth(t *testing.T) {
	var steps []particle.Step
	w, act := pair(t, particle.Rules[uint64, bool]{
		Act: func(p self) {
			if p.Beyond(0) == particle.Tail {
				p.Push(0)
			} else {
				p.SetMine(2, true)
				p.Expand(1) // south-east: ports run clockwise
			}
		},
		Moved: func(_ particle.Self[uint64, bool], s particle.Step) { steps = append(steps, s) },
	})
	act(1)
	assert.Equal(t, topology.Place{Head: topology.Node{X: 2, Y: -1}, Tail: topology.Node{X: 1}}, w.Place(1))
	assert.Equal(t, []byte{1, 0}, []byte{w.Slot(1, 8)[0], w.Slot(1, 2)[0]})
	act(0)
	assert.Equal(t, topology.Place{Head: topology.Node{X: 1}}, w.Place(0))
	assert.False(t, w.Place(1).Expanded())
	assert.Equal(t, []byte{0}, w.Slot(1, 8))
	assert.Equal(t, []particle.Step{{}, {Handover: true, Partner: 1}, {Handover: true, Passive: true, Partner: 4}}, slices.Compact(steps), "an action may run twice")
}

func TestTurnStaysOnItsNode(t *testing.T) {
	assert.Equal(t, []particle.Port{0, 5, 6, 11}, []particle.Port{particle.Port(5).Turn(1), particle.Port(0).Turn(-13), particle.Port(11).Turn(1), particle.Port(6).Turn(-1)})
}
