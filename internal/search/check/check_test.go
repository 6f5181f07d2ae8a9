package check

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

type (
	rules  = particle.Rules[uint8, bool]
	self   = particle.Particle[uint8, bool]
	system = particle.System[uint8, bool]
)

func program(t testing.TB, a particle.Algorithm) *action.Program {
	p, err := action.Open(a)
	require.NoError(t, err)
	return p
}

func do(t testing.TB, a particle.Algorithm, c Config) *Result {
	t.Helper()
	c.Program = program(t, a)
	r, err := Run(t.Context(), c)
	require.NoError(t, err)
	return r
}

func planted(t testing.TB, n int, r rules) *Result {
	t.Helper()
	r.Name = "planted"
	return do(t, particle.Define(r), Config{N: n})
}

func halt(p self) { p.Halt() }

func TestShippedAlgorithmsAreClean(t *testing.T) {
	r := do(t, line.Algorithm, Config{N: 4, GivenLeader: true})
	assert.True(t, r.OK && r.Complete && r.AllRotations)
	assert.Equal(t, 1+3+11+44, r.Shapes)

	r = do(t, election.Algorithm, Config{N: 3, Rotations: 2})
	assert.True(t, r.OK)
	assert.False(t, r.AllRotations)
	assert.Contains(t, r.Sizes[2].String(), "11 of 11 shapes, under the first 2 of 216")
}

func TestTheLostLeaderIsFound(t *testing.T) {
	r := do(t, election.Literal, Config{N: 3})
	require.Len(t, r.Violations, 1)
	assert.Equal(t, "candidate-remains", r.Violations[0].Check)
	assert.True(t, r.Shortest)
	assert.Equal(t, 10, r.Witness.Actions())
	assert.False(t, r.OK || r.Complete)
}

func TestEveryOutcomeOfTheCoinsIsTried(t *testing.T) {
	r := planted(t, 1, rules{
		Act: func(p self) {
			if p.Halt(); p.Coin() && !p.Coin() && p.Coin() && p.Coin() {
				*p.Memory() = 1
			}
		},
		Goals: []particle.Goal[uint8, bool]{{Name: "lucky", Check: func(s system) *particle.Violation {
			if s.Memory(0) != 0 {
				return particle.Violated(nil, "unlucky")
			}
			return nil
		}}},
	})
	assert.Equal(t, "lucky", r.Violations[0].Check)
	assert.EqualValues(t, 0b1101, r.Witness.Steps()[0].Coins)

	r = planted(t, 1, rules{Act: func(p self) {
		for p.Coin() {
		}
		p.Halt()
	}})
	assert.Equal(t, Coins, r.Stopped)
	assert.Zero(t, r.Shapes)
	assert.False(t, r.Complete)
}

func TestEveryRotationIsTried(t *testing.T) {
	// Only one choice of the two rotations joins ports 4 and 2.
	r := planted(t, 2, rules{Act: func(p self) {
		if p.SetMine(4, true); !p.Theirs(2) {
			p.Halt()
		}
	}})
	assert.Equal(t, "all-halted", r.Violations[0].Check)

	// Here no action depends on a rotation, but an invariant does on those of both.
	r = planted(t, 2, rules{Act: halt, Invariants: []particle.Invariant[uint8, bool]{{Name: "ports", Check: func(s system, i int) *particle.Violation {
		if _, facing, bonded := s.Neighbour(i, 4); bonded && facing == 2 {
			return particle.Violated(nil, "they meet")
		}
		return nil
	}}}})
	assert.Equal(t, "ports", r.Violations[0].Check)
}

func TestTheShortestFailureIsFromAnyStart(t *testing.T) {
	// It counts down from its bonded port, and then stalls.
	r := planted(t, 2, rules{Act: func(p self) {
		for port := range p.Ports() {
			if m := p.Memory(); p.Bonded(port) {
				*m = min(*m+1, 6-uint8(port))
				return
			}
		}
		p.Halt()
	}})
	assert.True(t, r.Shortest)
	assert.Equal(t, 2, r.Witness.Actions())
}

// corridor has two particles step aside for each other: each halts once its flag
// differs from the other's, and otherwise tries again as decide says.
func corridor(decide func(p self, was bool) bool) rules {
	return rules{Act: func(p self) {
		for port := range p.Ports() {
			if m := p.Memory(); p.Bonded(port) && *m == 1 {
				p.Note("steps aside")
				p.SetMine(port, decide(p, p.Mine(port)))
				*m = 0
				return
			} else if p.Bonded(port) && p.Mine(port) == p.Theirs(port) {
				p.Note("finds the way blocked")
				*m = 1
				return
			}
		}
		p.Halt()
	}}
}

func TestLivelockNeedsAFairSchedulerAndNoHelpFromCoins(t *testing.T) {
	r := planted(t, 2, corridor(func(_ self, was bool) bool { return !was }))
	require.Len(t, r.Violations, 1)
	assert.Equal(t, Livelock, r.Violations[0].Check)
	assert.Equal(t, []int32{0, 1}, r.Violations[0].Particles)
	assert.Contains(t, strings.Join(r.Witness.Story(), "\n"), "From here the scheduler can go round for ever")
	world, steps := r.Witness.World(), r.Witness.Steps()
	var before []byte
	for k, s := range steps {
		if k == len(steps)-r.Witness.Loop {
			before = world.Save(world.Save(nil, 0), 1)
		}
		world.TryWith(s.Particle, action.Luck{Coins: s.Coins})
		world.Commit(world.Prepare(s.Particle))
	}
	assert.Equal(t, before, world.Save(world.Save(nil, 0), 1), "the loop closes")

	// There are loops still, but chance ends them.
	assert.True(t, planted(t, 2, corridor(func(p self, _ bool) bool { return p.Coin() })).OK)

	// The others spin until the leader has acted, which a fair scheduler cannot put off for ever.
	spin := particle.Define(rules{Name: "spin", Act: func(p self) {
		*p.Memory() ^= 1
		for port := range p.Ports() {
			if p.SetMine(port, p.Leader()); p.Leader() || p.Theirs(port) {
				p.Halt()
			}
		}
	}})
	assert.True(t, do(t, spin, Config{N: 2, GivenLeader: true}).OK)
	assert.Equal(t, Livelock, do(t, spin, Config{N: 3, GivenLeader: true}).Violations[0].Check, "the third never hears")
}

func TestASchedulerThatSeesTheCoinsCanOutwitThem(t *testing.T) {
	// The follower halts if it looks while the leader shows heads. Blind scheduling
	// ends that soon, but one that waits for tails never does.
	a := particle.Define(rules{Name: "peek", Act: func(p self) {
		for port := range p.Ports() {
			switch {
			case !p.Bonded(port):
				continue
			case p.Theirs(port):
				p.SetMine(port, true)
				p.Halt()
			case p.Leader():
				p.SetMine(port, p.Coin())
			}
			return
		}
		p.Halt()
	}})
	assert.Equal(t, Livelock, do(t, a, Config{N: 2, GivenLeader: true}).Violations[0].Check)
}

func TestLimitsSayWhatIsCovered(t *testing.T) {
	for limit, c := range map[Limit]Config{States: {N: 3, MaxStates: 60_000}, Memory: {N: 3, MaxMemory: 1 << 20}} {
		var results []*Result
		for _, c.Workers = range []int{1, 7} {
			r := do(t, election.Algorithm, c)
			r.Seconds, results = 0, append(results, r)
		}
		r := results[0]
		assert.Equal(t, r, results[1], "the workers change nothing")
		assert.Equal(t, limit, r.Stopped)
		assert.False(t, r.Complete || r.OK)
		assert.Equal(t, 4, r.Shapes)
		assert.Equal(t, limit == States, r.Sizes[2].Rotations > 0)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	r, err := Run(ctx, Config{Program: program(t, election.Algorithm), N: 6})
	require.NoError(t, err)
	assert.Equal(t, Time, r.Stopped)
	assert.Less(t, r.Shapes, 15)
}

func TestShapesFollowTheAlgorithm(t *testing.T) {
	r := planted(t, 2, rules{Act: halt, ExpandedStart: true})
	// An expanded particle has 6 ways to lie and 8 neighbours.
	assert.Equal(t, []int{1, 6, 3, 6 * 8}, []int{r.Sizes[0].Covered, r.Sizes[1].Covered, r.Sizes[2].Covered, r.Sizes[3].Covered})

	r = planted(t, 6, rules{Act: halt, Accepts: func(s topology.Shape) error {
		if len(s.Boundaries()) < 2 {
			return errors.New("no hole")
		}
		return nil
	}})
	assert.Equal(t, 1, r.Shapes)
	assert.Equal(t, 813, r.Sizes[5].Refused)
	_, err := Run(t.Context(), Config{N: 2, Program: program(t, particle.Define(rules{
		Name: "picky", Act: halt, Accepts: func(topology.Shape) error { return errors.New("no") },
	}))})
	assert.ErrorContains(t, err, "refuses every shape")
}

// Each search stands for its images under the six turns, and together they must be every start once.
func TestSymmetryLeavesOutNoStart(t *testing.T) {
	for _, led := range []bool{false, true} {
		c := &checker{Config: Config{Program: new(action.Program), GivenLeader: led}}
		seen, searches := map[string]int{}, 0
		starts, err := c.starts(t.Context(), &Size{N: 4})
		require.NoError(t, err)
		note := func(shape topology.Shape, r rotations) {
			searches++
			for turn := range 6 {
				places, order := normal(shape, turn)
				var key []byte
				for k, i := range order {
					key = append(key, byte(places[k].Head.X), byte(places[k].Head.Y), byte(r.of(i).Turn(turn)))
				}
				if led {
					key = append(key, byte(slices.Index(order, 0)))
				}
				seen[string(key)]++
			}
		}
		for k := range c.cases(starts) {
			for r := rotations(k.First); r < rotations(k.End); r++ {
				if !k.repeats(r) {
					note(k.Shape, r)
				}
			}
		}
		want := 44 * 1296
		if led {
			want *= 4
		}
		assert.Equal(t, want, len(seen))
		assert.Less(t, searches, want/5)
	}
}

func TestTheShortestFailureMayNeedTheTotals(t *testing.T) {
	// Both falls of the coin lead to one state. Only with the totals of the second does the claim
	// break early, and only under a rotation under which it also breaks a little later without them.
	a := particle.Define(rules{Name: "counted", Counts: []string{"c"}, Act: func(p self) {
		if *p.Memory() == 0 && p.Coin() {
			p.Count("c", 1)
		}
		*p.Memory()++
	}, Invariants: []particle.Invariant[uint8, bool]{{Check: func(s system, i int) *particle.Violation {
		m, count := s.Memory(i), s.Count("c")
		if m == 5 || s.Direction(i, 0) == 3 && (m == 4 || m == 2 && count == 1) {
			return particle.Violated(nil, "no")
		}
		return nil
	}}}})
	r := do(t, a, Config{Input: &topology.Scene{Shape: two[:1]}})
	assert.True(t, r.Shortest)
	assert.Equal(t, 2, r.Witness.Actions())
}
