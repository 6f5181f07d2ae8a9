package adversary

import "slices"

var crashKind = Kind{
	Name: "crash", Summary: "stop particles for good: they stay in place with their slots in view, and cannot be pushed or pulled",
	Engines: allEngines,
	Params: []Param{
		{"count", "1", "how many particles; one is always spared"},
		{"particle", random, "the number of the first of them"},
		{"after", random, "the actions that each takes first; random is from 0 to 63, and mostly few"},
	},
	add: func(s *Set, env Env, a *args) {
		r := newRand(env.Seed)
		victims, count := r.Perm(env.N), a.integer("count", 1, maxBound)
		if a.values["particle"] != random {
			at := slices.Index(victims, a.integer("particle", 0, env.N-1))
			victims[0], victims[at] = victims[at], victims[0]
		}
		due := map[int32]uint64{}
		for _, i := range victims[:min(count, env.N-1)] {
			if due[int32(i)] = r.Uint64N(1 << r.IntN(7)); a.values["after"] != random {
				due[int32(i)] = uint64(a.integer("after", 0, maxBound))
			}
		}
		earlier := s.Crashes
		s.Crashes = func(particle int32, actions uint64) bool {
			after, doomed := due[particle]
			return doomed && actions >= after || earlier != nil && earlier(particle, actions)
		}
	},
}
