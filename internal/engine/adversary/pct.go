package adversary

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
)

var pctKind = Kind{
	Name: "pct", Summary: "always the particle of highest random priority; at change points it drops to a random low one", Engines: allEngines, steers: true,
	Params: []Param{
		{"depth", "3", "one more than the number of change points"},
		{"steps", "1000", "the change points fall among this many first actions"},
		{"bound", "100", "actions that a particle may take before all others get their turn"},
	},
	vary: func(r *rand.Rand) string {
		return "depth=" + oneOf(r, "1", "2", "3", "5", "20") + ",steps=" + oneOf(r, "30", "300", "3000") + ",bound=" + oneOf(r, "10", "100")
	},
	add: func(s *Set, env Env, a *args) {
		r := newRand(env.Seed)
		p := &pct{world: env.World, bound: a.integer("bound", 1, maxBound), ranks: r.Perm(env.N), used: make([]quota, env.N)}
		steps := a.integer("steps", 1, maxBound)
		// The steps are drawn independently, so the ranks come in a random order.
		for k := range a.integer("depth", 1, 1e6) - 1 {
			p.changes = append(p.changes, change{step: 1 + r.IntN(steps), rank: env.N + k})
		}
		slices.SortStableFunc(p.changes, func(a, b change) int { return cmp.Compare(a.step, b.step) })
		s.orders = append(s.orders, p)
	},
}

// pct is probabilistic concurrency testing (Burckhardt et al., 2010). Among n
// particles and k actions, it finds a bug that needs d orderings with probability
// at least 1/(n·k^(d−1)).
//
// Strict priorities are not fair, so a particle that has used up its actions waits
// for the next round, which begins when no other has any to use.
type pct struct {
	world       *model.World
	awake       queue
	ranks       []int
	used        []quota
	changes     []change // those still to come
	bound       int
	step, round int
}

// change gives the particle that takes an action a rank below all first ones.
type change struct{ step, rank int }

type quota struct{ round, actions int }

func (p *pct) Wake(i int) {
	e := entry{p.round, p.ranks[i], i}
	if p.used[i] == (quota{p.round, p.bound}) {
		e.round++
	}
	p.awake.add(e)
}

func (p *pct) Next() (int, bool) {
	if len(p.awake) == 0 {
		return 0, false
	}
	e := p.awake.take()
	i := e.particle
	p.round = e.round
	if !p.world.Enabled(i) {
		return i, true // no action, so no step
	}
	if p.used[i].round != p.round {
		p.used[i] = quota{round: p.round}
	}
	p.used[i].actions++
	p.step++
	for len(p.changes) > 0 && p.changes[0].step == p.step {
		p.ranks[i], p.changes = p.changes[0].rank, p.changes[1:]
	}
	return i, true
}
