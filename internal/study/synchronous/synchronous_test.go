package synchronous

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// script is a source of chosen random words; the last one repeats.
type script []uint64

func (s *script) Uint64() uint64 {
	word := (*s)[0]
	if len(*s) > 1 {
		*s = (*s)[1:]
	}
	return word
}

func (c *Cycle) agents() (agents []int) {
	for _, k := range c.candidates {
		agents = append(agents, int(k.at))
	}
	slices.Sort(agents)
	return agents
}

// everyCycle calls try with each set of candidates on each cycle of up to longest agents.
func everyCycle(longest int, try func(length int, agents []int)) {
	for length := 1; length <= longest; length++ {
		for set := 1; set < 1<<length; set++ {
			var agents []int
			for at := range length {
				if set>>at&1 != 0 {
					agents = append(agents, at)
				}
			}
			try(length, agents)
		}
	}
}

// byDefinition is one phase of Algorithm 1 in the paper's own terms, with no
// thought for speed. The survivors of subphase 1 take their coins in order.
func byDefinition(length int, agents []int, coins uint64) (after []int) {
	k := len(agents)
	d := func(from, to int) int { return (agents[to] - agents[from] - 1 + length) % length }
	seg := func(c int) int { return d(c, (c+1)%k) }
	for c := range k {
		withdraws := seg(c) < seg((c+k-1)%k)
		for other := range k {
			withdraws = withdraws || seg(other) > d(c, other)
		}
		if !withdraws {
			after, coins = append(after, agents[(c+int(coins&1))%k]), coins>>1
		}
	}
	slices.Sort(after)
	return slices.Compact(after)
}

func TestAlgorithm1FollowsItsDefinition(t *testing.T) {
	everyCycle(10, func(length int, agents []int) {
		for coins := range uint64(1) << len(agents) {
			c := NewCycle(length, agents...)
			Election.Phase(c, &script{coins})
			if want := byDefinition(length, agents, coins); !slices.Equal(want, c.agents()) {
				require.Equal(t, want, c.agents(), "candidates %v of %d, coins %b", agents, length, coins)
			}
		}
	})
}

// Lemmas 1, 2 and 3, exactly: for every set of candidates, over all coins.
func TestSafetyLivenessAndDoubling(t *testing.T) {
	everyCycle(10, func(length int, agents []int) {
		before, outcomes := NewCycle(length, agents...).Longest(), 1<<len(agents)
		fewer, doubled := 0, 0
		for coins := range uint64(outcomes) {
			c := NewCycle(length, agents...)
			Election.Phase(c, &script{coins})
			if len(c.candidates) == 0 || c.Longest() < before || 2*before > length && !c.sole() {
				t.Fatalf("candidates %v of %d become %v with coins %b", agents, length, c.agents(), coins)
			}
			if len(c.candidates) < len(agents) {
				fewer++
			}
			if c.Longest() >= 2*before {
				doubled++
			}
		}
		assert.True(t, len(agents) == 1 || 4*fewer >= outcomes, "liveness with %v of %d", agents, length)
		assert.True(t, 2*before > length || 4*doubled >= outcomes, "doubling with %v of %d", agents, length)
	})
}

func TestCoinsOnlyHandsCandidacyToTheSuccessor(t *testing.T) {
	for coins, want := range [][]int{0b000: {0, 1, 5}, 0b001: {1, 5}, 0b011: {1, 5}, 0b100: {0, 1}, 0b110: {0, 5}, 0b111: {0, 1, 5}} {
		if c := NewCycle(9, 0, 1, 5); want != nil {
			CoinsOnly.Phase(c, &script{uint64(coins)})
			assert.Equal(t, want, c.agents(), "coins %03b", coins)
		}
	}
}

func TestCompetitionKeepsLocalMaxima(t *testing.T) {
	c := NewCycle(5, 0, 1, 2, 3, 4)
	most := c.compete(&script{0b100 << 61, 0b010 << 61, 0b011 << 61, 0b000 << 61, 0b110 << 61})
	assert.Equal(t, []int{2, 4}, c.agents())
	assert.Equal(t, 3, most, "010 and 011 differ in the third bit")

	c = NewCycle(2, 0, 1)
	assert.Equal(t, 65, c.compete(&script{7, 7, 0, 1 << 63}), "equal bits call for more")
	assert.Equal(t, []int{1}, c.agents())
	assert.Zero(t, c.compete(&script{7}), "a sole candidate does not compete with itself")
}

func TestAlgorithm2DoublesInEveryPhase(t *testing.T) {
	random := rand.NewPCG(1, 2)
	everyCycle(13, func(length int, agents []int) {
		c := NewCycle(length, agents...)
		before := c.Longest()
		if WHP.Phase(c, random); c.Longest() < min(2*before, length) {
			t.Fatalf("candidates %v of %d become %v", agents, length, c.agents())
		}
	})
	for length := 2; length < 300; length++ {
		r, err := WHP.Run([]int{length}, uint64(length))
		require.NoError(t, err)
		assert.LessOrEqual(t, r.Phases(), bits.Len(uint(length))-1)
	}
}

func TestRunCountsThePapersCost(t *testing.T) {
	sum := func(spans []int) (total int) {
		for _, span := range spans {
			total += span
		}
		return total
	}
	for seed := range uint64(50) {
		for _, a := range Algorithms() {
			r, err := a.Run([]int{40}, seed)
			require.NoError(t, err)
			assert.Equal(t, 40, r.Spans[r.Phases()])
			assert.Less(t, r.Leader, 40)
			if a == WHP {
				assert.GreaterOrEqual(t, r.Rounds, sum(r.Spans[1:])+r.Bits)
				assert.LessOrEqual(t, r.Rounds, sum(r.Spans[1:])+r.Bits*r.Phases())
			} else {
				assert.Equal(t, sum(r.Spans[:r.Phases()]), r.Rounds)
			}
		}
	}
}

func TestOnlyTheOuterCycleElects(t *testing.T) {
	dearer := 0
	for seed := range uint64(50) {
		r, err := Election.Run([]int{30, 6, 200}, seed)
		require.NoError(t, err)
		assert.Equal(t, 30, r.Spans[r.Phases()], "the run goes on until the outer cycle has one candidate")
		total := 0
		for _, span := range r.Spans[:r.Phases()] {
			total += span
		}
		if r.Rounds > total {
			dearer++
		}
	}
	assert.Greater(t, dearer, 25, "the long inner cycle sets the pace")
	alone, err := Election.Run(nil, 1)
	require.NoError(t, err)
	assert.Zero(t, alone.Rounds+alone.Phases())
}

func TestRunReportsALostCandidate(t *testing.T) {
	broken := &Algorithm{phase: func(c *Cycle, _ rand.Source) (int, int) {
		c.candidates = nil
		return 1, 0
	}}
	_, err := broken.Run([]int{6}, 1)
	assert.ErrorIs(t, err, ErrNoCandidate)
}
