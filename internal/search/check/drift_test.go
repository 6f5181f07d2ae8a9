package check

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
)

func TestShiftsAreOneStateUnlessACheckCanTell(t *testing.T) {
	type (
		walker = particle.Particle[uint8, bool]
		system = particle.System[uint8, bool]
	)
	// walking steps forward until done says so.
	walking := func(done func(walker) bool) func(walker) {
		return func(p walker) {
			switch {
			case p.Expanded():
				p.Contract()
			case done(p):
				p.Halt()
			default:
				p.Expand(0)
			}
		}
	}
	never, byCoin := walking(func(walker) bool { return false }), walking(walker.Coin)
	after20 := walking(func(p walker) bool { *p.Memory()++; return *p.Memory() > 20 })
	within := func(most int32) []particle.Goal[uint8, bool] {
		return []particle.Goal[uint8, bool]{{Name: "near", Check: func(s system) *particle.Violation {
			if at := s.Place(0).Head; max(at.X, -at.X, at.Y, -at.Y) > most {
				return particle.Violated(nil, "too far")
			}
			return nil
		}}}
	}
	for name, c := range map[string]struct {
		rules   particle.Rules[uint8, bool]
		stopped Limit
		check   string
	}{
		"walks for ever":                {particle.Rules[uint8, bool]{Act: never, Goals: within(99)}, Violation, Livelock},
		"halts by a coin":               {particle.Rules[uint8, bool]{Act: byCoin}, "", ""},
		"a far place breaks a goal":     {particle.Rules[uint8, bool]{Act: byCoin, Goals: within(30)}, Violation, "near"},
		"no end of places to ask for":   {particle.Rules[uint8, bool]{Act: byCoin, Goals: within(1e6)}, States, ""},
		"goes far, and then no further": {particle.Rules[uint8, bool]{Act: after20, Goals: within(30)}, "", ""},
	} {
		c.rules.Name = "walker"
		r, err := Run(t.Context(), Config{Program: program(t, particle.Define(c.rules)), N: 1, MaxStates: 20_000})
		require.NoError(t, err)
		assert.Equal(t, c.stopped, r.Stopped, name)
		if c.check != "" {
			assert.Equal(t, c.check, r.Violations[0].Check, name)
		}
	}
}
