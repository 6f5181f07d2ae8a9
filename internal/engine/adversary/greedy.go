package adversary

import "math/rand/v2"

var greedyKind = Kind{
	Name: "greedy", Summary: "run each chosen particle until it blocks", Engines: allEngines, steers: true,
	Params: []Param{{"bound", "100", "the most activations in a row"}},
	vary:   func(r *rand.Rand) string { return "bound=" + oneOf(r, "2", "5", "100") },
	add: func(s *Set, _ Env, a *args) {
		bound := a.integer("bound", 1, maxBound)
		s.filters = append(s.filters, func(inner Scheduler) Scheduler { return &greedy{inner: inner, bound: bound} })
	},
}

// greedy relies on a particle's waking again exactly if it has just acted.
type greedy struct {
	inner       Scheduler
	bound, left int
	current     int
	again       bool
}

func (g *greedy) Wake(i int) {
	if i == g.current && g.left > 0 {
		g.again = true
	} else {
		g.inner.Wake(i)
	}
}

func (g *greedy) Next() (i int, ok bool) {
	if g.again {
		g.again = false
		g.left--
		return g.current, true
	}
	if g.current, ok = g.inner.Next(); ok {
		g.left = g.bound - 1
	} else {
		g.left = 0
	}
	return g.current, ok
}
