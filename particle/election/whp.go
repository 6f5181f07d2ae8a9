package election

import "github.com/amoebot-emu/amoebot/particle"

// WHP is Algorithm 2 (section 3.6) as an asynchronous constant-memory protocol:
// two segment comparisons a phase, and a competition of random bits in place of
// the coin. It is named after the paper's bound for synchronised subphases, which
// is not proved for this protocol. The manual has the design.
var WHP = particle.Define(whpRules())

// whpMemory adds to each agent of [Algorithm] its part in the competitions.
type whpMemory struct {
	Base    memory
	Players [3]player
}

// whpEdge adds the two lanes of the competition to a cycle edge.
type whpEdge struct {
	Base edge
	Bits bitLanes
}

// step is where a candidate is in a phase of Algorithm 2.
type step uint8

const (
	firstComparison step = iota
	secondComparison
	competition // subphases 2 and 3, side by side
	defeat      // the hand-over after a lost competition
)

func (s step) String() string {
	return [...]string{"first comparison", "second comparison", "competition", "defeat"}[s]
}

// whpTurn is a turn with the agent's part in the competitions.
type whpTurn struct {
	turn
	*player
	inBits, outBits bitLanes
}

func whpRules() particle.Rules[whpMemory, whpEdge] {
	base := rules(repaired)
	return particle.Rules[whpMemory, whpEdge]{
		Name:       "election-whp",
		Summary:    "elect a leader with two comparisons and a competition of random bits a phase (section 3.6)",
		Act:        whpAct,
		State:      func(m whpMemory) string { return base.State(m.Base) },
		Candidate:  func(m whpMemory) bool { return hasCandidate(m.Base) },
		Invariants: invariants[whpMemory, whpEdge](),
		Look:       whpLook,
		IfExpanded: particle.PlayBothNodes,
	}
}

func whpAct(p particle.Particle[whpMemory, whpEdge]) {
	// The shared rules see the particle as one of [Algorithm], whose memory and
	// slot come first in ours. Type parameters on them would slow that one down.
	base := self{Self: particle.Self[memory, edge](p.Self)}
	m := p.Memory()
	if !m.Base.Organised {
		organise(base)
	}
	for id := range m.Base.Agents {
		a := &m.Base.Agents[id]
		if a.Phase == absent {
			continue
		}
		in, out := p.Theirs(a.Pred), p.Mine(a.Succ)
		t := whpTurn{
			turn:   turn{variant: repaired, p: base, id: uint8(id), agent: a, in: in.Base, out: out.Base},
			player: &m.Players[id], inBits: in.Bits, outBits: out.Bits,
		}
		t.run()
		if now := (whpEdge{t.in, t.inBits}); now != in {
			p.SetTheirs(a.Pred, now)
		}
		if now := (whpEdge{t.out, t.outBits}); now != out {
			p.SetMine(a.Succ, now)
		}
	}
}

// run is [turn.run] with the competition.
func (t *whpTurn) run() {
	t.takeVerdicts()
	t.takeBackward()
	t.takeForward()
	t.passPassiveCover()
	t.verifySolitude()
	t.takeActiveCover()
	if t.contends() && !t.Waiting {
		t.advance()
	}
	t.moveBits()
	if t.ready() {
		t.begin()
	}
}

// contends reports whether the agent is a candidate that does not know itself alone.
func (t *whpTurn) contends() bool { return t.Phase.candidate() && t.Phase < boundaryTest }

// advance puts the subphases in the order of Algorithm 2. The shared rules leave
// a candidate at flip after a comparison or a hand-over, and at compare after a
// verification that failed.
func (t *whpTurn) advance() {
	switch {
	case t.Step == competition && t.playing():
		t.Phase = solitude
	case t.Step == competition && t.Lost:
		t.p.Note("agent %d has lost the competition, so it hands over", t.id)
		t.Phase, *t.player = handOver, player{Step: defeat}
	case t.Step == competition:
		t.p.Note("agent %d has won the competition on both sides", t.id)
		t.Phase, *t.player = compare, player{}
	case t.Phase != flip: // Its next exchange is chosen already.
	case t.Step == firstComparison:
		t.Phase, t.Step = compare, secondComparison
	case t.Step == secondComparison:
		t.p.Note("agent %d enters the competition", t.id)
		t.Phase, *t.player = solitude, player{Step: competition, Back: true, Front: true}
	default:
		t.Phase, t.Step = compare, firstComparison
	}
}

// begin starts the candidate's next exchange. A sole candidate ties with itself
// for ever, and may have become sole since it last verified, so every new bit
// calls for another verification. One that only waits for a neighbour draws no
// bits, and rests.
func (t *whpTurn) begin() {
	if t.Phase == solitude && !t.Drew {
		return
	}
	t.Drew = false
	t.turn.begin()
}
