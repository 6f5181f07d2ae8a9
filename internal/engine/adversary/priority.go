package adversary

import (
	"container/heap"
	"math/rand/v2"
	"slices"
)

var roundRobinKind = Kind{
	Name: "round-robin", Summary: "the particles in the order of their numbers, round after round", Engines: []string{"model"},
	add: func(s *Set, _ Env, _ *args) { s.orders = append(s.orders, &roundRobin{last: entry{particle: -1}}) },
}

var pctKind = Kind{
	Name: "pct", Summary: "always the particle of highest random priority; at change points it drops to the lowest", Engines: []string{"model"},
	Params: []Param{
		{"depth", "3", "one more than the number of change points"},
		{"steps", "1000", "the change points fall among this many first activations"},
		{"bound", "100", "activations that a particle may have before all others get their turn"},
	},
	vary: func(r *rand.Rand) string {
		return "depth=" + oneOf(r, "1", "2", "3", "5", "20") + ",steps=" + oneOf(r, "30", "300", "3000") + ",bound=" + oneOf(r, "10", "100")
	},
	add: func(s *Set, env Env, a *args) {
		r := newRand(env.Seed)
		p := &pct{bound: a.integer("bound", 1, maxBound), ranks: r.Perm(env.N), lowest: env.N, used: make([]quota, env.N)}
		steps := a.integer("steps", 1, maxBound)
		for range a.integer("depth", 1, 1e6) - 1 {
			p.changes = append(p.changes, 1+r.IntN(steps))
		}
		slices.Sort(p.changes)
		s.orders = append(s.orders, p)
	},
}

// entry is a woken particle. Lower rounds go first, and within one, lower ranks.
type entry struct{ round, rank, particle int }

// queue is a heap of entries. It uses only heap.Fix, which does not allocate.
type queue []entry

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(x any)    { q.add(x.(entry)) }
func (q *queue) Pop() any      { return q.take() }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.round < b.round || a.round == b.round && a.rank < b.rank
}

func (q *queue) add(e entry) {
	*q = append(*q, e)
	heap.Fix(q, len(*q)-1)
}

func (q *queue) take() entry {
	first, last := (*q)[0], len(*q)-1
	if (*q)[0], *q = (*q)[last], (*q)[:last]; last > 0 {
		heap.Fix(q, 0)
	}
	return first
}

type roundRobin struct {
	awake queue
	last  entry
}

func (r *roundRobin) Wake(i int) {
	e := entry{r.last.round, i, i}
	if i <= r.last.particle {
		e.round++
	}
	r.awake.add(e)
}

func (r *roundRobin) Next() (int, bool) {
	if len(r.awake) == 0 {
		return 0, false
	}
	r.last = r.awake.take()
	return r.last.particle, true
}

// pct is probabilistic concurrency testing. Strict
// priorities are not fair, so a particle that has used up its activations waits
// for the next round, which begins when no other has any to use.
type pct struct {
	awake               queue
	ranks               []int
	used                []quota
	changes             []int // the turns of the change points still to come
	bound               int
	lowest, turn, round int
}

type quota struct{ round, activations int }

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
	if p.round = e.round; p.used[i].round != p.round {
		p.used[i] = quota{round: p.round}
	}
	p.used[i].activations++
	for p.turn++; len(p.changes) > 0 && p.changes[0] == p.turn; p.changes = p.changes[1:] {
		p.ranks[i] = p.lowest
		p.lowest++
	}
	return i, true
}
