package check

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestTheWiderModelIsSearchedInFull(t *testing.T) {
	type (
		rules  = particle.Rules[uint8, bool]
		self   = particle.Particle[uint8, bool]
		start  = particle.Start[uint8, bool]
		system = particle.System[uint8, bool]
	)
	goal := func(holds func(s system) bool) []particle.Goal[uint8, bool] {
		return []particle.Goal[uint8, bool]{{Name: "g", Check: func(s system) *particle.Violation {
			if holds(s) {
				return nil
			}
			return particle.Violated(nil, "no")
		}}}
	}
	idle, isOne := func(self) {}, goal(func(s system) bool { return s.Memory(0) == 1 })
	notSevenAndNine := goal(func(s system) bool { return s.N() < 2 || s.Memory(0) != 7 || s.Memory(1) != 9 })
	for name, c := range map[string]struct {
		rules       rules
		check, says string
	}{
		"a rare chance": {rules{Act: func(p self) {
			if p.Choose(5) == 3 && p.Chance(1e-12) {
				panic("rare")
			}
			p.Halt()
		}}, "algorithm", "draws [3 1]"},
		"a rare start": {rules{Ending: particle.Rests, Act: idle, Goals: notSevenAndNine, Init: func(p start) { *p.Memory() = uint8(p.Choose(10)) }},
			"g", "Its memory is {value=7}"},
		"a start that depends on the rotation": {rules{Act: func(p self) {
			for port := range p.Ports() {
				if p.Theirs(port) && p.Mine(port) {
					panic("face to face")
				}
			}
			p.Halt()
		}, Init: func(p start) { p.SetMine(4, true) }}, "algorithm", "face to face"},
		"two with a role": {rules{Ending: particle.Rests, Act: idle, Roles: []particle.Role{{Name: "root", Min: 1}},
			Init:  func(p start) { *p.Memory() = uint8(len(p.Role())) },
			Goals: goal(func(s system) bool { return s.N() < 2 || s.Memory(0) != s.Memory(1) })}, "g", "Its role is root"},
		"at most one with a role": {rules{Ending: particle.Rests, Act: idle, Roles: []particle.Role{{Name: "root", Min: 1, Max: 1}},
			Init:  func(p start) { *p.Memory() = uint8(len(p.Role())) },
			Goals: goal(func(s system) bool { return s.N() < 2 || s.Memory(0) != s.Memory(1) })}, "", ""},
		"off the wall": {rules{Ending: particle.Rests, Objects: particle.NeedsObjects, Act: idle, Goals: goal(func(s system) bool {
			_, below := s.Near(s.N()-1, topology.Node{Y: -1})
			return below == particle.Object
		})}, "g", "objects"},
		"a count differs by the way": {rules{Counts: []string{"c"}, Goals: goal(func(s system) bool { return s.Count("c") == 0 }), Act: func(p self) {
			if p.Coin() {
				p.Count("c", 1)
			}
			p.Halt()
		}}, "g", "counts 1 c"},
		"a goal that a count will meet": {rules{Ending: particle.Endless, Counts: []string{"c"}, Goals: goal(func(s system) bool { return s.Count("c") > 5 }), Act: func(p self) {
			*p.Memory() ^= 1
			p.Count("c", 1)
		}}, "", ""},
		"Init breaks an invariant": {rules{Ending: particle.Rests, Act: idle, Init: func(start) {},
			Invariants: []particle.Invariant[uint8, bool]{{Name: "i", Check: func(system, int) *particle.Violation { return particle.Violated(nil, "no") }}}}, "i", ""},
		"an endless metric panics": {rules{Ending: particle.Endless, Act: func(p self) { *p.Memory() ^= 1 },
			Metrics: []particle.Metric[uint8, bool]{{Name: "m", Measure: func(system) float64 { panic("oops") }}}}, "algorithm", "oops"},
		"never rests":           {rules{Ending: particle.Rests, Act: func(p self) { *p.Memory() ^= 1 }}, Livelock, ""},
		"endless without goals": {rules{Ending: particle.Endless, Act: func(p self) { *p.Memory() ^= 1 }}, "", ""},
		"arrives by chance": {rules{Ending: particle.Endless, Goals: isOne, Act: func(p self) {
			if p.Chance(0.01) {
				*p.Memory() = 1
			}
		}}, "", ""},
		"may be trapped short of its goal": {rules{Ending: particle.Endless, Goals: isOne, Act: func(p self) {
			if k := uint8(p.Choose(3)); *p.Memory() == 0 {
				*p.Memory() = k
			}
		}}, Livelock, "in none do the goals hold (g: no)"},
		"rests short of its goal": {rules{Ending: particle.Endless, Goals: isOne, Act: idle}, "g", ""},
		"a count is wrong": {rules{Counts: []string{"c"}, Act: func(p self) {
			p.Count("c", 1+p.Choose(2))
			p.Halt()
		}, Invariants: []particle.Invariant[uint8, bool]{{Name: "few", Check: func(s system, _ int) *particle.Violation {
			if s.Count("c") > int64(s.N()) {
				return particle.Violated(nil, "too many")
			}
			return nil
		}}}}, "few", "counts 2 c"},
	} {
		c.rules.Name = "wider"
		r, err := Run(t.Context(), Config{Program: program(t, particle.Define(c.rules)), N: 2})
		require.NoError(t, err, name)
		if assert.Equal(t, c.check == "", r.OK, "%s: %v", name, r.Violations) && !r.OK {
			require.NotNil(t, r.Witness, "%s: %v", name, r.Violations)
			assert.Equal(t, c.check, r.Violations[0].Check, name)
			assert.Contains(t, strings.Join(r.Witness.Story(), "\n"), c.says, name)
		}
	}
}
