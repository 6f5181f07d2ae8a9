// Package energy is Energy-Sharing of Daymude, Richa and Weber, "Bio-Inspired Energy
// Distribution for Programmable Matter" (2021). Roots draw energy from a source and
// pass it down a spanning forest. While a particle lacks its demand, its stress
// travels up to the root, which inhibits its whole tree from spending.
//
// It departs from the paper in that energy comes in whole units, all actions have
// the same demand and do nothing but spend it, a parent draws the child to feed,
// and the forest is not repaired after a crash. The manual has the details.
package energy

import (
	"strconv"

	"github.com/amoebot-emu/amoebot/particle"
)

// Algorithm supplies every particle with the energy for its actions.
var Algorithm = particle.Define(rules())

const most = 1_000_000 // two such amounts fit an int32

var (
	capacity = particle.Param[int]{Name: "capacity", Help: "the energy that a battery holds", Default: 10, Min: 1, Max: most}
	demand   = particle.Param[int]{Name: "demand", Help: "the energy that an action costs; at most the capacity", Default: 5, Min: 1, Max: most}
	rate     = particle.Param[int]{Name: "rate", Help: "the energy that is gained or passed on at once; at most the capacity", Default: 1, Min: 1, Max: most}
)

type memory struct {
	Root, Joined    bool
	Parent          particle.Port // of a particle that has joined and is no root
	Stress, Inhibit bool
	Battery         int32 // of a root; any other has it in the slot towards its parent
	// Beat flips whenever a root spends. Otherwise to gain and spend the same amount
	// would change nothing, and so not take place.
	Beat bool
	// Met and Spent are for the checks: it has held its demand, and has spent it, at least once.
	Met, Spent bool
}

// link is what a particle shows on a port.
type link struct {
	Joined, Inhibit bool
	// The rest is only on the port to its parent, which charges the battery there.
	Parent, Stress bool
	Battery        int32
}

type self = particle.Particle[memory, link]

func rules() particle.Rules[memory, link] {
	return particle.Rules[memory, link]{
		Name:         "energy-sharing",
		Summary:      "pass energy from the roots to all, and spend none while some lack it",
		Ending:       particle.Endless,
		Params:       []particle.Parameter{capacity, demand, rate},
		Roles:        []particle.Role{{Name: "root", Help: "reaches the source of energy", Min: 1}},
		Counts:       []string{"gained", "spent"},
		AcceptsStart: feasible,
		Init:         start,
		Act:          act,
		State:        state,
		Invariants: []particle.Invariant[memory, link]{
			{Name: "within-capacity", Check: withinCapacity},
			{Name: "energy-conserved", Check: conserved},
		},
		Goals: []particle.Goal[memory, link]{{Name: "demand-met", Check: demandMet}},
		Metrics: []particle.Metric[memory, link]{
			{Name: "stored", Measure: func(s system) float64 { return float64(stored(s)) }},
			{Name: "have-met", Measure: number(func(m memory) bool { return m.Met })},
			{Name: "have-spent", Measure: number(func(m memory) bool { return m.Spent })},
		},
		Look: particle.Look[memory, link]{
			States: []string{"idle", "stressed", "inhibited", "free", "inhibiting root", "free root"},
			Kinds:  []string{"battery"},
			Tokens: tokens,
			Arrow:  arrow,
		},
	}
}

func state(m memory) string {
	switch {
	case m.Root && m.Inhibit:
		return "inhibiting root"
	case m.Root:
		return "free root"
	case !m.Joined:
		return "idle"
	case m.Stress:
		return "stressed"
	case m.Inhibit:
		return "inhibited"
	}
	return "free"
}

func tokens(l link) []particle.Token {
	if l.Battery == 0 {
		return nil
	}
	return []particle.Token{{Kind: "battery", Value: strconv.Itoa(int(l.Battery)), Inbound: true}}
}

func arrow(_ memory, _ particle.Port, l link) string {
	if l.Parent {
		return "parent"
	}
	return ""
}
