package adversary

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

var clocksKind = Kind{
	Name: "clocks", Summary: "let each particle wait a random time before each activation, as with Poisson clocks (the default on sim)", Engines: messageEngines,
	Params: []Param{{"mean", random, "the mean wait; random is from 50us to 3.2ms, and 0 is no timer, the default on nats"}},
	vary:   func(r *rand.Rand) string { return "mean=" + oneOf(r, "0s", "30us", "100us", "400us", "1ms", "2ms") },
	add: func(s *Set, env Env, a *args) {
		s.clocked = true
		if a.values["mean"] == random {
			s.MeanWait += drawMeanWait(env.Seed)
		} else {
			s.MeanWait += a.duration("mean")
		}
	},
}

// drawMeanWait returns from half a message's time on sim to 32 times it, each
// doubling as likely as the next. Short waits race the protocol, and long ones vary the order.
func drawMeanWait(seed uint64) time.Duration {
	return time.Duration(float64(50*time.Microsecond) * math.Pow(64, unit(action.Mix(seed))))
}
