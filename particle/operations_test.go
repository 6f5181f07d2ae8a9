package particle_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/coating"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/energy"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/particle/stabilising"
	"github.com/amoebot-emu/amoebot/topology"
)

type flagged = particle.Particle[bool, bool]

func seesFlag(p flagged) bool {
	for i := range p.Ports() {
		if p.Theirs(i) {
			return true
		}
	}
	return false
}

func raiseFlag(p flagged) {
	*p.Memory() = true
	for i := range p.Ports() {
		if p.Bonded(i) {
			p.SetMine(i, true)
		}
	}
}

// takePlace takes a place unless a neighbour has one.
var takePlace = particle.Define(particle.Rules[bool, bool]{
	Name: "take-place",
	Act: func(p flagged) {
		if !seesFlag(p) {
			p.Note("takes a place")
			raiseFlag(p)
		}
		p.Halt()
	},
	Invariants: []particle.Invariant[bool, bool]{{Name: "no-two-neighbours", Check: func(s particle.System[bool, bool], i int) *particle.Violation {
		for port := range particle.Port(6) {
			if j, _, bonded := s.Neighbour(i, port); bonded && s.Memory(i) && s.Memory(j) {
				return particle.Violated([]int{i, j}, "both have a place")
			}
		}
		return nil
	}}},
})

var plainBroadcast = particle.Define(particle.Rules[bool, bool]{
	Name: "plain-broadcast",
	Act: func(p flagged) {
		if p.Leader() || seesFlag(p) {
			raiseFlag(p)
			p.Halt()
		}
	},
})

func inOperations(t *testing.T, a particle.Algorithm) (atomic, split *action.Program) {
	atomic, err := action.Open(a)
	require.NoError(t, err)
	split, err = atomic.AsOperations()
	require.NoError(t, err)
	return atomic, split
}

func TestARaceIsFoundOnlyUnderOperations(t *testing.T) {
	particletest.Check(t, takePlace, particletest.Options{N: 3})
	_, split := inOperations(t, takePlace)
	r, err := check.Run(t.Context(), check.Config{Program: split, N: 3})
	require.NoError(t, err)
	require.NotNil(t, r.Witness)
	assert.Equal(t, 2, r.Witness.N())
	story := strings.Join(r.Witness.Story(), "\n")
	assert.Regexp(t, `reads port \d: a neighbour, whose slot is \{\}  <- STALE from step \d+ on`, story)
	assert.Contains(t, story, "decides: takes a place")
	assert.Contains(t, story, "writes its own slot on port")
	assert.Contains(t, story, "no-two-neighbours: both have a place")

	for _, engine := range run.Engines {
		s, err := stress.Run(t.Context(), stress.Config{Program: split, Engine: engine, Runs: 100, N: 10, Seed: 1})
		require.NoError(t, err)
		require.NotNil(t, s.First, engine)
		assert.Equal(t, "no-two-neighbours", s.First.Violation.Check, engine)
		assert.Equal(t, 2, s.First.Witness.N(), engine)
	}
}

func TestABroadcastSurvivesOperations(t *testing.T) {
	for _, operations := range []bool{false, true} {
		particletest.Check(t, plainBroadcast, particletest.Options{N: 3, GivenLeader: true, Operations: operations})
		particletest.Stress(t, plainBroadcast, particletest.Options{Runs: 40, Engine: "sim", GivenLeader: true, Operations: operations})
	}
}

func TestABroadcastThatWaitsBusilyNeedsAFairScheduler(t *testing.T) {
	restless := particle.Define(particle.Rules[bool, bool]{Name: "restless", Act: func(p flagged) {
		if p.Leader() || seesFlag(p) {
			raiseFlag(p)
			p.Halt()
		} else {
			*p.Memory() = p.Coin()
		}
	}})
	particletest.Check(t, restless, particletest.Options{N: 3, GivenLeader: true})
	particletest.Check(t, plainBroadcast, particletest.Options{N: 3, GivenLeader: true, Fairness: "unfair"})

	atomic, _ := inOperations(t, restless)
	r, err := check.Run(t.Context(), check.Config{Program: atomic, N: 3, GivenLeader: true, Fairness: check.Unfair})
	require.NoError(t, err)
	require.NotNil(t, r.Witness)
	assert.Equal(t, 2, r.Witness.N())
	assert.Equal(t, check.Livelock, r.Witness.Violation.Check)
	assert.Contains(t, r.Witness.Violation.Message, "particle 0 could act all the way round, but is never activated")
}

// takeWhole has a particle take all operations of one action, and returns how its coins and draws fell.
func takeWhole(t *testing.T, w *model.World, i int) (luck action.Luck, acted bool) {
	luck.Chosen = true
	for flips := uint32(0); !acted || w.Program.Midway(w.Memory(i)); acted = true {
		f := w.Try(i)
		if f == nil {
			require.False(t, acted, "an action in progress can always go on")
			return luck, false
		}
		require.Empty(t, f.Failure)
		luck.Coins |= f.Coins & (1<<f.Flips - 1) << flips
		luck.Choices, flips = append(luck.Choices, f.Fell().Choices...), flips+f.Flips
		w.Commit(w.Prepare(i))
	}
	return luck, true
}

func TestOperationsInARowAreTheAtomicAction(t *testing.T) {
	for k, a := range []particle.Algorithm{line.Algorithm, line.Algorithm, election.WHP, coating.Algorithm, compression.Algorithm, energy.Algorithm, stabilising.Algorithm} {
		atomic, split := inOperations(t, a)
		var worlds []*model.World
		for _, p := range []*action.Program{atomic, split} {
			c := run.Config{Program: p, Seed: 4}
			require.NoError(t, c.StartByDefault(run.Recipe{Expanded: map[int]float64{1: 0.7}[k]}, 8))
			worlds = append(worlds, c.World)
		}
		whole, parts, random := worlds[0], worlds[1], rand.New(rand.NewPCG(1, 2))
		for range 4000 {
			i := random.IntN(8)
			luck, acted := takeWhole(t, parts, i)
			require.Equal(t, acted, whole.TryWith(i, luck) != nil, atomic.Name)
			if !acted {
				continue
			}
			whole.Commit(whole.Prepare(i))
			same := assert.Equal(t, whole.Counts, parts.Counts)
			for j := range 8 {
				a, b := whole.Self(j), parts.Self(j)
				a.Draws = b.Draws
				same = same && a == b && whole.Place(j) == parts.Place(j) && bytes.HasPrefix(parts.Memory(j), whole.Memory(j)) && action.IsZero(parts.Memory(j)[len(whole.Memory(j)):])
				for port := range uint8(action.Ports) {
					same = same && bytes.Equal(whole.Slot(j, port), parts.Slot(j, port))
				}
			}
			require.True(t, same, atomic.Name)
		}
	}
}

func TestAFailedOperationDropsTheRest(t *testing.T) {
	type self = particle.Particle[uint8, uint8]
	_, split := inOperations(t, particle.Define(particle.Rules[uint8, uint8]{
		Name: "steps", ExpandedStart: true,
		Act: func(p self) {
			m := p.Memory()
			switch {
			case p.Expanded() && p.Leader():
				p.Pull(9)
			case p.Expanded():
				p.Contract()
				p.Halt()
			case *m == 0 && p.Bonded(0):
				*m = 1
				p.SetMine(1, 7)
				*m = 2
				p.SetTheirs(0, 8)
				*m = 3
				p.Push(0)
			}
		},
	}))
	// Particle 0 has the tail of particle 1 on port 0. It reads, writes twice, and pushes.
	for name, test := range map[string]struct {
		schedule string
		pulls    bool
		memory   uint8
		expanded bool
	}{
		"undisturbed":        {"0000", false, 3, true},
		"the bond has ended": {"001100", false, 2, false},
		"the tail has gone":  {"000110", false, 3, false},
		"it is pulled":       {"0011", true, 2, true},
	} {
		shape := topology.Shape{{}, {Head: topology.Node{X: 2}, Tail: topology.Node{X: 1}}}
		w, err := model.NewScene(split, topology.Scene{Shape: shape}, 1, func(int) topology.Dir { return 0 })
		require.NoError(t, err)
		if test.pulls {
			w.Appoint(1)
		}
		for _, who := range test.schedule {
			if i := int(who - '0'); w.Try(i) != nil {
				w.Commit(w.Prepare(i))
			}
		}
		assert.False(t, split.Midway(w.Memory(0)), name)
		assert.Equal(t, test.memory, w.Memory(0)[0], name)
		assert.Equal(t, test.expanded, w.Place(0).Expanded(), name)
		assert.Equal(t, []byte{7}, w.Slot(0, map[bool]uint8{false: 1, true: 7}[test.expanded]), "%s: what it has done stays", name)
	}
}

// The algorithms may fail under operations, but the engines must still agree with the model.
func TestOperationsReplayOnEveryEngine(t *testing.T) {
	for _, a := range []particle.Algorithm{line.Algorithm, coating.Algorithm, compression.Algorithm} {
		_, split := inOperations(t, a)
		for seed := range uint64(30) {
			c := run.Config{Program: split, Seed: seed, Engine: "sim", GivenLeader: seed%3 > 0, MaxActions: 3000}
			if seed%2 == 0 {
				c.Adversaries = []string{"crash:after=40"}
			}
			if seed < 2 {
				c.Engine = "nats"
			}
			require.NoError(t, c.StartByDefault(run.Recipe{}, 6))
			r, err := run.Run(t.Context(), c)
			require.NoError(t, err)
			for _, v := range r.Violations {
				require.NotContains(t, []string{"replay", "no-collision", action.Repeatable}, v.Check, "%s, seed %d: %s", split.Name, seed, v.Message)
			}
		}
	}
}
