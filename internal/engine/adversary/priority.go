package adversary

import (
	"container/heap"
)

var roundRobinKind = Kind{
	Name: "round-robin", Summary: "the particles in the order of their numbers, pass after pass", Engines: allEngines, steers: true,
	add: func(s *Set, _ Env, _ *args) { s.orders = append(s.orders, &roundRobin{last: entry{particle: -1}}) },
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
