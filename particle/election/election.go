// Package election is the asynchronous local-control leader election of section
// 3.5 of Daymude et al., "Leader Election and Shape Formation with
// Self-Organizing Programmable Matter".
//
// It departs from the paper by three repairs, without any one of which these
// rules can lose every candidate or be kept running for ever:
//
//  1. A candidate whose segment is too short hands its candidacy over, as after
//     heads, instead of vanishing.
//  2. A covered candidate finishes its current exchange before it withdraws, so
//     no token is orphaned and the passive and active cleaning tokens are not needed.
//  3. A candidate that awaits a confirmation leaves a starting token waiting.
//
// The manual gives the reasons. [WHP] builds Algorithm 2 on the same rules.
package election

import (
	"slices"

	"github.com/amoebot-emu/amoebot/particle"
)

// Algorithm elects one leader on the outer boundary, whose broadcast then halts
// every particle. Use [particle.Then] to go on with another algorithm instead.
var Algorithm = particle.Define(rules(repaired))

// Literal is broken on purpose: it is [Algorithm] without repair 1, so it can
// lose every candidate.
var Literal = particle.Define(rules(literal))

// variant is one version of the protocol. Each switch takes out one repair, so
// that tests can show what it is for.
type variant struct {
	name, summary string
	ifExpanded    particle.Adaptation
	vanish        bool // no repair 1: a candidate whose segment is too short withdraws at once
	coverAtOnce   bool // no repair 2: a cover token does not wait for an exchange to end
	answerAtOnce  bool // no repair 3: a starting token does not wait for a confirmation
}

var (
	repaired = &variant{name: "election", summary: "elect a leader on the outer boundary (section 3.5, repaired)", ifExpanded: particle.PlayBothNodes}
	literal  = &variant{name: "election-literal", summary: "BROKEN ON PURPOSE: the election without repair 1, which can lose every candidate", vanish: true}
)

type self = particle.Particle[memory, edge]

// memory is a particle's local memory: an agent for each empty region that it sees.
type memory struct {
	Organised bool
	Agents    [3]agent
}

func rules(v *variant) particle.Rules[memory, edge] {
	return particle.Rules[memory, edge]{
		Name:    v.name,
		Summary: v.summary,
		Act:     v.act,
		State: func(m memory) string {
			switch {
			case hasCandidate(m):
				return "candidate"
			case m.Agents == [3]agent{}:
				return "interior"
			}
			return "withdrawn"
		},
		Candidate:  hasCandidate,
		Invariants: invariants[memory, edge](),
		Look:       look,
		IfExpanded: v.ifExpanded,
	}
}

func hasCandidate(m memory) bool {
	return !m.Organised || slices.ContainsFunc(m.Agents[:], func(a agent) bool { return a.Phase.candidate() })
}

func (v *variant) act(p self) {
	m := p.Memory()
	if !m.Organised {
		organise(p)
	}
	t := turn{variant: v, p: p}
	for id := range m.Agents {
		if t.agent = &m.Agents[id]; t.Phase == absent {
			continue
		}
		t.id, t.in = uint8(id), p.Theirs(t.Pred)
		t.out = p.Mine(t.Succ)
		if t.in.empty() && t.out.empty() && !t.ready() {
			continue // as most agents are, most of the time
		}
		in, out := t.in, t.out
		t.run()
		if t.in != in {
			p.SetTheirs(t.Pred, t.in)
		}
		if t.out != out {
			p.SetMine(t.Succ, t.out)
		}
	}
}

// organise finds the particle's agents (section 3.1). Clockwise from each run of
// empty nodes lies its agent's successor, and counter-clockwise its predecessor.
func organise(p self) {
	m := p.Memory()
	m.Organised = true
	alone := true
	for succ := range p.Ports() {
		if !p.Bonded(succ) {
			continue
		}
		alone = false
		empty := 0
		for !p.Bonded(succ.Turn(-empty - 1)) {
			empty++
		}
		if empty > 0 {
			// Two successors are never on adjacent ports, so succ/2 tells agents apart.
			m.Agents[succ/2] = agent{Phase: compare, Succ: succ, Pred: succ.Turn(-empty - 1), Turn: int8(empty - 2)}
		}
	}
	if alone {
		p.Note("is alone, and leads")
		p.Lead()
	}
}
