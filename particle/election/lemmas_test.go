package election

// This file walks through what section 3 of the paper claims of the election, as
// invariants that the observer checks after each action.

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

type system = particle.System[memory, edge]

// seat is an agent with the edge to its successor.
type seat struct {
	agent
	out      edge
	particle int
}

// cycle is a boundary, found from the geometry and not from the particles.
type cycle struct {
	outer bool
	seats []seat
}

func (c cycle) count(is func(seat) bool) (n int) {
	for _, s := range c.seats {
		if is(s) {
			n++
		}
	}
	return n
}

func (c cycle) candidates() int { return c.count(func(s seat) bool { return s.Phase.candidate() }) }

func seatOf(s system, a topology.Agent) seat {
	port := particle.Port(0)
	for s.Direction(a.Particle, port) != a.Succ {
		port++
	}
	m := s.Memory(a.Particle)
	if !m.Organised {
		return seat{agent{Phase: compare, Succ: port}, s.Slot(a.Particle, port), a.Particle}
	}
	return seat{m.Agents[port/2], s.Slot(a.Particle, port), a.Particle}
}

// lemma is a claim about each cycle, up to the moment of the election.
func lemma(name string, holds func(system, cycle) bool) particle.Invariant[memory, edge] {
	return particle.Invariant[memory, edge]{Name: name, Check: func(s system, acted int) *particle.Violation {
		for i := range s.N() {
			if s.Leader(i) && i != acted {
				return nil
			}
		}
		for _, b := range s.Start().Boundaries() {
			c := cycle{outer: b.Outer}
			for _, a := range b.Agents {
				c.seats = append(c.seats, seatOf(s, a))
			}
			if !holds(s, c) {
				return particle.Violated([]int{acted}, "false on %+v", c)
			}
		}
		return nil
	}}
}

// Section 3.1: with local information alone, the agents form the boundary
// cycles. Section 3.5: their turns add up to +6 outside and -6 inside.
var organisation = lemma("organisation", func(s system, c cycle) bool {
	sum, complete := 0, true
	for i, at := range c.seats {
		next := c.seats[(i+1)%len(c.seats)]
		j, facing, _ := s.Neighbour(at.particle, at.Succ)
		if at.Phase == absent || j != next.particle || s.Memory(j).Organised && next.Pred != facing {
			return false
		}
		sum, complete = sum+int(at.Turn), complete && s.Memory(at.particle).Organised
	}
	return !complete || sum == map[bool]int{true: 6, false: -6}[c.outer]
})

// Section 3.3, Lemma 1 (safety): the outer boundary always has a candidate.
var safety = lemma("safety", func(_ system, c cycle) bool { return !c.outer || c.candidates() > 0 })

// Section 3.5, solitude verification: only a sole candidate gets past it.
// The boundary test then elects on the outer boundary alone.
var solitudeIsTrue = lemma("solitude", func(_ system, c cycle) bool {
	testing, leading := c.count(func(s seat) bool { return s.Phase == boundaryTest }), c.count(func(s seat) bool { return s.Phase == elected })
	return (testing+leading == 0 || c.candidates() == 1) && (leading == 0 || c.outer)
})

// Repair 2: no token is orphaned. Each waiting candidate has exactly one token
// that will end its wait, and nothing else is left once none waits.
var noOrphans = lemma("no-orphans", func(_ system, c cycle) bool {
	tokens, waiting := 0, c.count(func(s seat) bool { return s.Waiting })
	for _, s := range c.seats {
		e := s.out
		for _, present := range []bool{
			e.Forward[0].Kind != none, e.Forward[1].Kind != none, e.Backward[0].Kind != none, e.Backward[1].Kind != none,
			e.PassiveCover.Final, e.ActiveCover.Final, e.Activation.Pass != 0,
		} {
			if present {
				tokens++
			}
		}
		if waiting == 0 && (e != edge{} || s.Match != unmatched || s.Relay || s.TurningPoint) {
			return false
		}
	}
	return tokens == waiting
})

// firstViolation runs the rules on shapes with bridges and holes.
func firstViolation(t *testing.T, r particle.Rules[memory, edge], lemmas ...particle.Invariant[memory, edge]) string {
	r.Invariants = lemmas
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	for seed := range uint64(60) {
		shape, err := topology.Generate([]string{"blob", "ring", "tree"}[seed%3], 2+int(seed)/4, 0.2, seed)
		require.NoError(t, err)
		result, err := run.Run(context.Background(), run.Config{
			Program: p, Shape: shape, Seed: seed, Engine: []string{"model", "sim"}[seed%2], MaxActions: 1e5,
		})
		require.NoError(t, err)
		if !result.OK {
			t.Logf("%+v", result.Violations[0])
			return result.Violations[0].Check
		}
	}
	return ""
}

// Theorem 1: the election is decided, which the observer checks at the end of each run.
func TestLemmasHold(t *testing.T) {
	assert.Empty(t, firstViolation(t, rules(repaired), organisation, safety, solitudeIsTrue, noOrphans))
}

func TestLemmasCanFail(t *testing.T) {
	assert.Equal(t, "safety", firstViolation(t, rules(literal), safety))

	broken := func(spoil func(self, *agent)) particle.Rules[memory, edge] {
		r := rules(repaired)
		r.Act = func(p self) {
			repaired.act(p)
			for i := range p.Memory().Agents {
				if a := &p.Memory().Agents[i]; a.Phase != absent {
					spoil(p, a)
				}
			}
		}
		return r
	}
	assert.Equal(t, "organisation", firstViolation(t, broken(func(_ self, a *agent) { a.Turn = 1 }), organisation))
	assert.Equal(t, "solitude", firstViolation(t, broken(func(_ self, a *agent) {
		if a.Phase == heads {
			a.Phase = boundaryTest
		}
	}), solitudeIsTrue))
	assert.Equal(t, "no-orphans", firstViolation(t, broken(func(_ self, a *agent) {
		if a.Phase == heads {
			a.Phase, a.Waiting = withdrawn, false
		}
	}), noOrphans))
}

func TestLeaderOffTheOuterBoundaryIsCaught(t *testing.T) {
	r := rules(repaired)
	r.Act = func(p self) {
		if organise(p); p.Memory().Agents == [3]agent{} {
			p.Lead()
		}
	}
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	hexagon, err := topology.Generate("hexagon", 7, 0, 1)
	require.NoError(t, err)
	result, err := run.Run(context.Background(), run.Config{Program: p, Shape: hexagon, Engine: "model"})
	require.NoError(t, err)
	require.Len(t, result.Violations, 1)
	assert.Equal(t, "leader-on-outer-boundary", result.Violations[0].Check)
}
