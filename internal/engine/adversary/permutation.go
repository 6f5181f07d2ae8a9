package adversary

import "math/rand/v2"

var permutationKind = Kind{
	Name: "permutation", Summary: "every particle once a pass, in a new random order each pass (the default)", Engines: allEngines, steers: true,
	add: func(s *Set, env Env, _ *args) { s.orders = append(s.orders, newPermutation(env.N, env.Seed)) },
}

// permutation gives each particle a uniformly random moment in each round, but
// draws it only for particles that are awake, so sleepers cost nothing.
type permutation struct {
	rng        *rand.Rand
	now, later []int32 // awake, with their moment still to come in this round; or not
	decided    []uint32
	round      uint32
	elapsed    float64 // minus the logarithm of the part of the round that is left
}

func newPermutation(n int, seed uint64) *permutation {
	return &permutation{rng: newRand(seed), decided: make([]uint32, n), round: 1}
}

func (p *permutation) Wake(i int) {
	if p.decided[i] != p.round && p.rng.ExpFloat64() > p.elapsed {
		p.now = append(p.now, int32(i))
	} else {
		p.later = append(p.later, int32(i))
	}
}

func (p *permutation) Next() (int, bool) {
	if len(p.now) == 0 {
		p.now, p.later, p.round, p.elapsed = p.later, p.now, p.round+1, 0
	}
	k := len(p.now)
	if k == 0 {
		return 0, false
	}
	p.elapsed += p.rng.ExpFloat64() / float64(k) // the earliest of k uniform moments
	at := p.rng.IntN(k)
	i := p.now[at]
	p.now[at], p.now = p.now[k-1], p.now[:k-1]
	p.decided[i] = p.round
	return int(i), true
}
