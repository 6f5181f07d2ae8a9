package adversary

import (
	"math/rand/v2"
	"slices"
)

var starveKind = Kind{
	Name: "starve", Summary: "keep a particle or a region waiting for as long as fairness allows", Engines: allEngines, steers: true,
	Params: append(regionParams("0"), boundParam),
	vary:   func(r *rand.Rand) string { return "radius=" + oneOf(r, "0", "0", "1", "2") + "," + varyBound(r) },
	add: func(s *Set, env Env, a *args) {
		inside := a.region(env)
		s.holdBack(a, func(i int) bool { return inside(int32(i)) })
	},
}

const maxBound = 1e9

var boundParam = Param{"bound", "1000", "the fairness bound: how many activations of others a particle is held back for"}

func varyBound(r *rand.Rand) string { return "bound=" + oneOf(r, "5", "30", "200", "1000") }

// holdBack adds a filter that delays the particles for which unwanted holds
// when their turn comes.
func (s *Set) holdBack(a *args, unwanted func(i int) bool) {
	bound := a.integer("bound", 1, maxBound)
	s.filters = append(s.filters, func(inner Scheduler) Scheduler { return &holder{Scheduler: inner, unwanted: unwanted, bound: bound} })
}

// holder lets a held particle go when its time is up, or when no other can act.
type holder struct {
	Scheduler
	unwanted    func(i int) bool
	bound, turn int
	held        []held // from first on, the oldest first
	first       int
}

type held struct{ particle, until int }

func (h *holder) Next() (int, bool) {
	h.turn++
	for h.first == len(h.held) || h.held[h.first].until > h.turn {
		i, ok := h.Scheduler.Next()
		if !ok {
			break
		}
		if !h.unwanted(i) {
			return i, true
		}
		h.held = append(h.held, held{i, h.turn + h.bound})
	}
	if h.first == len(h.held) {
		return 0, false
	}
	i := h.held[h.first].particle
	if h.first++; 2*h.first >= len(h.held) {
		h.held, h.first = slices.Delete(h.held, 0, h.first), 0
	}
	return i, true
}
