package check

import (
	"maps"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

var unbounded = bounds{states: math.MaxUint64, bytes: math.MaxUint64, over: func() bool { return false }}

func hasPlainCount(t *testing.T, p *action.Program, s *Start, r rotations) {
	t.Helper()
	want := len(plainSearch(t, s.world(p, r), math.MaxInt).states)
	assert.Greater(t, want, 15)
	assert.EqualValues(t, want, newSearch(p, s.n(), Weak).runFrom(s.maker(r), unbounded).States)
}

func TestShippedAlgorithmsHaveTheStatesOfThePlainSearch(t *testing.T) {
	hasPlainCount(t, program(t, election.Algorithm), &Start{Shape: triangle}, 77)
	row := topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: 2}, topology.Node{X: 2, Y: 1})
	hasPlainCount(t, program(t, line.Algorithm).Given, &Start{Shape: row, Led: true}, 500)
}

func TestAWriteToAHaltedNeighbourIsPartOfTheState(t *testing.T) {
	hasPlainCount(t, program(t, particle.Define(rules{Name: "scribble", Act: func(p self) {
		heads := p.Coin()
		*p.Memory() = uint8(p.Choose(2))
		for port := range p.Ports() {
			if p.Bonded(port) {
				p.SetTheirs(port, heads)
			}
		}
		p.Halt()
	}})), &Start{Shape: triangle}, 0)
}

// Under operations a push of a halted neighbour just fails, and the mover's view has no other sign of that.
func TestTheMemoTellsAHaltedPartnerFromOneThatRests(t *testing.T) {
	p := program(t, particle.Define(rules{Name: "push", ExpandedStart: true, Ending: particle.Rests, Act: func(p self) {
		if *p.Memory() != 0 {
			return
		}
		*p.Memory() = 1
		for port := range p.Ports() {
			if p.Leader() && p.Bonded(port) {
				p.Push(port)
				return
			}
		}
		if !p.Coin() {
			p.Halt()
		}
	}}))
	hasPlainCount(t, inOperations(t, p), &Start{Shape: halfExpanded, Led: true, Leader: 1}, 0)
}

func TestALookedUpActionIsStillJudgedInItsState(t *testing.T) {
	pair := Case{Start: Start{Shape: two}, End: 1}
	// Both count to 2. Particle 1's second action is wrong only while the other is at 1: at 2 the claim does not hold before it.
	lasting := rules{Name: "lasting", Ending: particle.Rests, Act: func(p self) {
		if m := p.Memory(); *m < 2 {
			*m++
		}
	}, Lasting: []particle.Invariant[uint8, bool]{{Check: func(s system, i int) *particle.Violation {
		if i == 1 && (s.Memory(0) == 2 || s.Memory(0) == 1 && s.Memory(1) == 2) {
			return particle.Violated(nil, "no")
		}
		return nil
	}}}}
	assert.Equal(t, []Step{{0, 0}, {1, 0}, {1, 0}}, failureOf(t, lasting, pair).Path)

	eager := rules{Name: "eager", Ending: particle.Rests, Act: func(p self) {
		if !p.Leader() {
			p.Lead()
		}
	}}
	assert.Len(t, failureOf(t, eager, pair).Path, 2, "the second leader sees nothing of the first")
}

func TestARotationThatRemembersMoreIsNoTwin(t *testing.T) {
	// Both falls of the coin leave the same memory, unless port 4 has the bond.
	f := failureOf(t, rules{Name: "forgetful", Act: func(p self) {
		switch m := p.Memory(); {
		case *m == 1:
			p.Halt()
		case *m == 0 && p.Coin() && p.Bonded(4):
			*m = 2
		case *m == 0:
			*m = 1
		}
	}}, Case{Start: Start{Shape: two}, End: 36})
	assert.NotZero(t, f.Rotations)
}

func failureOf(t *testing.T, r rules, k Case) *Failure {
	t.Helper()
	p := program(t, particle.Define(r))
	_, search, err := Shared.Prepare(Config{}, p)
	require.NoError(t, err)
	out, err := search(t.Context(), p, k)
	require.NoError(t, err)
	require.NotNil(t, out.Failure)
	return out.Failure
}

// whole returns the states of the last search, with or without what is private to each particle.
func (s *search) whole(private bool) map[string]bool {
	all := map[string]bool{}
	for v := range uint32(s.count()) {
		key := ""
		for _, k := range s.state(v)[:s.n] {
			before, memory, after := s.split(k)
			if key += before + after; private {
				key += memory
			}
		}
		all[key] = true
	}
	return all
}

func TestTurningReachesEveryStateOfEveryFixedRotation(t *testing.T) {
	p := program(t, line.Algorithm).Given
	c := &checker{Config: Config{Program: p, GivenLeader: true}}
	starts, err := c.starts(t.Context(), &Size{N: 3})
	require.NoError(t, err)
	for _, s := range starts {
		turned, fixed, union := newSearch(p, 3, Weak), newSearch(p, 3, Weak), map[string]bool{}
		turned.turning = true
		require.Empty(t, turned.runFrom(s.maker(0), unbounded).Limit)
		for r := range choices(3) {
			fixed.runFrom(s.maker(r), unbounded)
			maps.Copy(union, fixed.whole(true))
		}
		reached := turned.whole(true)
		maps.DeleteFunc(union, func(key string, _ bool) bool { return reached[key] })
		assert.Empty(t, union, s.Shape)
	}
}

func TestTwinsOfTheElectionReachTheSameSlots(t *testing.T) {
	c, k := Config{Program: program(t, election.Algorithm)}, Case{Start: Start{Shape: triangle}, End: 216}
	s, alone := c.newSearch(k), newSearch(c.Program, 3, Weak)
	states := s.runFrom(k.maker(100), unbounded).States
	var alike []rotations
	s.twins.alike(100, 0, 216, func(r rotations) { alike = append(alike, r) })
	require.Len(t, alike, 2*2*2, "an agent's id is half its port, and neighbours get to see it")
	for _, r := range alike {
		assert.Equal(t, states, alone.runFrom(k.maker(r), unbounded).States)
		assert.Equal(t, s.whole(false), alone.whole(false))
	}
}

func TestAFullMemoChangesNothing(t *testing.T) {
	c, k := Config{Program: program(t, election.Algorithm)}, Case{Start: Start{Shape: triangle}, End: 6}
	roomy, cramped := c.newSearch(k), c.newSearch(k)
	cramped.memo.effects = make([]effect, 0, 1<<20)
	b := unbounded
	b.bytes = 3 * cramped.memo.bytes()
	assert.Equal(t, roomy.runCase(k, unbounded), cramped.runCase(k, b))
	assert.Zero(t, cramped.memo.views.count)
}

// BenchmarkElection searches the row of three, the largest start of its size. B/state is all
// that grows with the states, and B/table what the searches of a case share, for each state of all of them.
func BenchmarkElection(b *testing.B) {
	c := Config{Program: program(b, election.Algorithm).Repeating()}
	k := Case{Start: *startsOn(topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: 2}), false, false)[0], End: 216}
	for b.Loop() {
		s := c.newSearch(k)
		out := s.runCase(k, unbounded)
		b.ReportMetric(float64(s.graph.bytes())/float64(s.count()), "B/state")
		b.ReportMetric(float64(s.bytes()-s.graph.bytes())/float64(out.States), "B/table")
		b.ReportMetric(float64(s.count()), "stored")
		b.ReportMetric(float64(out.States), "states")
	}
}

// A lasting invariant is asked before and after an action. It may read the particle's
// memory one time, and the other time a particle that is not in its view.
func TestALastingInvariantIsOneClaimForTwins(t *testing.T) {
	// Each notes whether port 4 has a bond, and then halts.
	act := func(p self) {
		switch m := p.Memory(); {
		case *m != 0:
			p.Halt()
		case p.Bonded(4):
			*m = 4
		default:
			*m = 1
		}
	}
	for name, claim := range map[string]struct{ running, halted func(system) bool }{
		"the memory after":  {func(s system) bool { return s.Halted(2) }, func(s system) bool { return s.Memory(0) != 4 }},
		"the memory before": {func(s system) bool { return s.Memory(0) == 4 }, func(s system) bool { return !s.Halted(2) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := rules{Name: "lasting", Act: act, Lasting: []particle.Invariant[uint8, bool]{{Check: func(s system, i int) *particle.Violation {
				if i != 0 || s.Halted(0) && claim.halted(s) || !s.Halted(0) && claim.running(s) {
					return nil
				}
				return particle.Violated(nil, "no")
			}}}}
			assert.NotZero(t, failureOf(t, r, Case{Start: Start{Shape: bend}, End: 216}).Rotations)
		})
	}
}
