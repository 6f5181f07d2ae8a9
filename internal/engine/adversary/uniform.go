package adversary

import "math/rand/v2"

var uniformKind = Kind{
	Name: "uniform", Summary: "a uniformly random particle each time", Engines: allEngines, steers: true,
	add: func(s *Set, env Env, _ *args) { s.orders = append(s.orders, &uniform{rng: newRand(env.Seed)}) },
}

type uniform struct {
	rng   *rand.Rand
	awake []int32
}

func (u *uniform) Wake(i int) { u.awake = append(u.awake, int32(i)) }

func (u *uniform) Next() (int, bool) {
	k := len(u.awake)
	if k == 0 {
		return 0, false
	}
	at := u.rng.IntN(k)
	i := u.awake[at]
	u.awake[at], u.awake = u.awake[k-1], u.awake[:k-1]
	return int(i), true
}

// mixture combines orders: each waking particle joins a random one, and a random
// one has the next turn.
type mixture struct {
	orders []Scheduler
	rng    *rand.Rand
}

func (m *mixture) Wake(i int) { m.orders[m.rng.IntN(len(m.orders))].Wake(i) }

func (m *mixture) Next() (int, bool) {
	first := m.rng.IntN(len(m.orders))
	for k := range m.orders {
		if i, ok := m.orders[(first+k)%len(m.orders)].Next(); ok {
			return i, true
		}
	}
	return 0, false
}
