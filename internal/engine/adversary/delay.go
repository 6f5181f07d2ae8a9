package adversary

import (
	"math"
	"math/rand/v2"
	"time"

	pb "github.com/amoebot-emu/amoebot/proto"
)

var delayKind = Kind{
	Name: "delay", Summary: "delay each message by a random time", Engines: messageEngines,
	Params: []Param{
		{"mean", "1ms", "the mean delay"},
		{"dist", "exponential", "uniform, exponential or pareto (heavy-tailed)"},
		{"alpha", "1.5", "the tail index of pareto, above 1"},
	},
	vary: func(r *rand.Rand) string {
		return "mean=" + oneOf(r, "100us", "300us", "1ms") + ",dist=" + oneOf(r, "uniform", "exponential", "pareto")
	},
	add: func(s *Set, env Env, a *args) {
		mean, alpha := float64(a.duration("mean")), a.number("alpha", 1.01, 100)
		draw := map[string]func(u float64) float64{ // each has mean 1
			"uniform":     func(u float64) float64 { return 2 * u },
			"exponential": func(u float64) float64 { return -math.Log(u) },
			"pareto":      func(u float64) float64 { return min((alpha-1)/alpha*math.Pow(u, -1/alpha), 1e4) },
		}[a.values["dist"]]
		if draw == nil {
			a.fail("dist=%s is not uniform, exponential or pareto", a.values["dist"])
		}
		s.Delays = append(s.Delays, func(m *pb.Message, _ time.Duration) time.Duration {
			return time.Duration(mean * draw(chance(env.Seed, m)))
		})
	},
}
