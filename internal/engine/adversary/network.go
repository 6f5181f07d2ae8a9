package adversary

import (
	"math/rand/v2"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

var slowBondsKind = Kind{
	Name: "slow-bonds", Summary: "delay all messages on a random part of the bonds", Engines: messageEngines,
	Params: []Param{{"fraction", "0.1", "the part of the bonds that is slow"}, {"delay", "5ms", "what each message on them takes longer"}},
	vary: func(r *rand.Rand) string {
		return "fraction=" + oneOf(r, "0.05", "0.2", "0.5") + ",delay=" + oneOf(r, "500us", "2ms")
	},
	add: func(s *Set, env Env, a *args) {
		fraction, delay := a.number("fraction", 0, 1), a.duration("delay")
		s.Delays = append(s.Delays, func(m *pb.Message, _ time.Duration) time.Duration {
			low, high := min(m.From, m.To), max(m.From, m.To)
			return when(low != pb.Coordinator && unit(action.Coins(env.Seed, low, uint64(high))) < fraction, delay)
		})
	},
}

var slowRegionKind = Kind{
	Name: "slow-region", Summary: "delay all messages to and from the particles of a region", Engines: messageEngines,
	Params: append(regionParams("1"), Param{"delay", "5ms", "what each of those messages takes longer"}),
	vary: func(r *rand.Rand) string {
		return "radius=" + oneOf(r, "0", "1", "2") + ",delay=" + oneOf(r, "500us", "2ms")
	},
	add: func(s *Set, env Env, a *args) {
		inside, delay := a.region(env), a.duration("delay")
		s.Delays = append(s.Delays, func(m *pb.Message, _ time.Duration) time.Duration {
			return when(inside(m.From) || inside(m.To), delay)
		})
	},
}

var pauseKind = Kind{
	Name: "pause", Summary: "now and then, put a particle to sleep as a message reaches it", Engines: messageEngines,
	Params: []Param{
		{"particle", "all", "the number of the particle that pauses, random, or all"},
		{"p", "0.01", "the probability of a pause at each message"},
		{"for", "10ms", "the length of a pause"},
	},
	vary: func(r *rand.Rand) string {
		return oneOf(r, "p=0.002,for=20ms", "p=0.05,for=1ms", "particle=random,p=0.2,for=3ms")
	},
	add: func(s *Set, env Env, a *args) {
		p, length, pauses := a.number("p", 0, 1), a.duration("for"), env.has
		if a.values["particle"] != "all" {
			a.values["radius"] = "0"
			pauses = a.region(env)
		}
		s.Pauses = append(s.Pauses, func(m *pb.Message, _ time.Duration) time.Duration {
			return when(pauses(m.To) && chance(env.Seed, m) < p, length)
		})
	},
}

var reorderKind = Kind{
	Name: "reorder", Summary: "let messages on different bonds overtake each other: the earlier in a window, the later they arrive", Engines: messageEngines,
	Params: []Param{{"window", "1ms", "the messages sent within one such time arrive in reverse"}},
	vary:   func(r *rand.Rand) string { return "window=" + oneOf(r, "200us", "1ms") },
	add: func(s *Set, env Env, a *args) {
		window := max(a.duration("window"), 1)
		s.Delays = append(s.Delays, func(m *pb.Message, now time.Duration) time.Duration {
			// Each receiver has windows of its own, or the whole system would fall into step.
			shift := time.Duration(action.Coins(env.Seed, m.To, 0) % uint64(window))
			return 2 * (window - (now+shift)%window)
		})
	},
}

var cutKind = Kind{
	Name: "cut", Summary: "hold all messages across a lattice line until the cut heals", Engines: messageEngines,
	Params: []Param{
		{"axis", random, "x, y or z (which is x+y): the coordinate that the line divides"},
		{"at", random, "one side has the particles that start at this coordinate or above"},
		{"after", "1ms", "when the cut begins"},
		{"for", "50ms", "how long it lasts"},
	},
	vary: func(r *rand.Rand) string {
		return "after=" + oneOf(r, "0s", "1ms", "5ms", "20ms", "100ms") + ",for=" + oneOf(r, "5ms", "50ms")
	},
	add: func(s *Set, env Env, a *args) {
		side, begin := a.sides(env), a.duration("after")
		end := begin + a.duration("for")
		s.Delays = append(s.Delays, func(m *pb.Message, now time.Duration) time.Duration {
			return when(now >= begin && now < end && env.has(m.From) && env.has(m.To) && side(m.From) != side(m.To), end-now)
		})
	},
}

// sides reads the line of a cut. What it chooses at random has particles on both sides, if it can.
func (a *args) sides(env Env) func(i int32) bool {
	r := newRand(env.Seed)
	axis := a.choice("axis", r, "x", "y", "z")
	coordinate := func(i int32) int {
		at := env.node(i)
		return [...]int{int(at.X), int(at.Y), int(at.X) + int(at.Y)}[axis]
	}
	extent := func() (low, high int) {
		low, high = coordinate(0), coordinate(0)
		for i := range int32(env.N) {
			low, high = min(low, coordinate(i)), max(high, coordinate(i))
		}
		return low, high
	}
	low, high := extent()
	if low == high && a.values["axis"] == random {
		axis = (axis + 1) % 3
		low, high = extent()
	}
	at := low + 1 + r.IntN(max(high-low, 1))
	if a.values["at"] != random {
		at = a.integer("at", low+1, max(high, low+1))
	}
	return func(i int32) bool { return coordinate(i) >= at }
}

func when(condition bool, d time.Duration) time.Duration {
	if condition {
		return d
	}
	return 0
}
