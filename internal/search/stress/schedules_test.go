package stress

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

type counter = particle.Particle[uint8, uint8]

// show writes a value on all of a particle's bonds, and reports whether all
// neighbours show what wanted accepts.
func show(p counter, value uint8, wanted func(theirs uint8) bool) (all bool) {
	all = true
	for port := range p.Ports() {
		if p.Bonded(port) {
			all = all && wanted(p.Theirs(port))
			p.SetMine(port, value)
		}
	}
	return all
}

// Two neighbours each write four times, and must keep level. An engine on which
// busy neighbours take strict turns calls this correct.
var takesTurns = particle.Define(particle.Rules[uint8, uint8]{Name: "takes-turns", Act: func(p counter) {
	done := *p.Memory()
	if !show(p, done+1, func(theirs uint8) bool { return theirs >= done }) {
		panic("twice in a row")
	}
	*p.Memory()++
	if done == 3 {
		p.Halt()
	}
}})

// Three neighbours write two, two and one times, each numbering its action by what it sees.
// Of their 30 orders, this fails only in one: first, second, leader, second, first.
var oneRareOrder = particle.Define(particle.Rules[[2]uint8, uint8]{
	Name: "one-rare-order",
	Act: func(p particle.Particle[[2]uint8, uint8]) {
		var latest uint8
		for port := range p.Ports() {
			latest = max(latest, p.Mine(port), p.Theirs(port))
		}
		for port := range p.Ports() {
			p.SetMine(port, latest+1)
		}
		m := p.Memory()
		m[0], m[1] = m[1], latest+1
		if m[0] != 0 || p.Leader() {
			p.Halt()
		}
	},
	Goals: []particle.Goal[[2]uint8, uint8]{{Name: "rare", Check: func(s particle.System[[2]uint8, uint8]) *particle.Violation {
		if s.N() == 3 && s.Memory(1) == [2]uint8{1, 5} && s.Memory(2) == [2]uint8{2, 4} {
			return particle.Violated(nil, "the rare order")
		}
		return nil
	}}},
})

func TestBugsOfScheduleAreFoundOnEveryEngine(t *testing.T) {
	pair, triangle := []topology.Node{{}, {X: 1}}, []topology.Node{{}, {X: 1}, {Y: 1}}
	for _, engine := range []string{"model", "sim", "nats"} {
		c := config(t, takesTurns, engine, 200)
		c.Input = topology.Contracted(pair...)
		f := failure(t, c)
		assert.Contains(t, f.Violation.Message, "twice in a row")
		t.Logf("%s: twice in a row, in run %d", engine, f.Run)

		c = config(t, oneRareOrder, engine, 3000)
		c.Input, c.GivenLeader = topology.Contracted(triangle...), true
		f = failure(t, c)
		assert.Equal(t, "rare", f.Violation.Check)
		t.Logf("%s: the rare order, in run %d", engine, f.Run)
	}
}
