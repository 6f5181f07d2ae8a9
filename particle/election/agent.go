package election

import "github.com/amoebot-emu/amoebot/particle"

// phase is where an agent is in Algorithm 1.
type phase uint8

const (
	absent phase = iota // the particle has no such agent
	withdrawn
	compare  // subphase 1
	handOver // repair 1: its segment was too short
	flip     // subphase 2, before the coin
	heads
	tails
	solitude // subphase 3
	boundaryTest
	elected
)

func (p phase) String() string {
	return [...]string{"absent", "withdrawn", "segment comparison", "hand-over", "coin flip",
		"heads", "tails", "solitude verification", "boundary test", "elected"}[p]
}

func (p phase) candidate() bool { return p > withdrawn }

// agent is a particle's part in one boundary cycle.
type agent struct {
	Phase phase
	// Waiting means that a token of this candidate's phase is under way.
	Waiting bool
	// Saved means that a candidacy token came while it awaited a confirmation.
	Saved bool
	// Match is what an active cover token has made of this agent.
	Match match
	// Relay and TurningPoint are the marks of an activation token.
	Relay, TurningPoint bool
	// Unmatched means that a matching token came back to this candidate.
	Unmatched bool

	Pred, Succ particle.Port
	Turn       int8 // the cycle's clockwise turn here, in sixths of a circle
}

// ready reports whether the agent is a candidate between two exchanges.
func (a *agent) ready() bool { return a.Phase.candidate() && !a.Waiting }

// turn is one agent's share of an action, with the cycle edges into and out of it.
type turn struct {
	*agent
	variant *variant
	in, out edge
	p       self
	id      uint8
}

// run applies each rule once. A rule whose token is missing, or whose lane is
// full, does nothing. Rules that end an exchange come first and those that start
// one last, so that one action takes a token as far as it can go.
func (t *turn) run() {
	t.takeBackward()
	t.takeForward()
	t.passPassiveCover()
	t.verifySolitude()
	t.takeActiveCover()
	if t.ready() {
		t.begin()
	}
}

// begin starts the exchange of the candidate's phase.
func (t *turn) begin() {
	switch t.Phase {
	case compare:
		t.sendForward(token{Kind: starting})
	case flip:
		t.flipCoin()
	case handOver:
		t.sendForward(token{Kind: candidacy})
	case solitude:
		t.activate()
	case boundaryTest:
		t.sendForward(token{Kind: angle, Sum: t.addTurn(0)})
	}
}

func (t *turn) sendForward(k token) {
	if t.out.Forward.push(k) {
		t.Waiting = true
		if k.Kind == angle {
			t.p.Note("agent %d sends an angle token", t.id)
		} else {
			t.p.Note("agent %d sends a %v token", t.id, k.Kind)
		}
	}
}

// next ends the candidate's exchange.
func (t *turn) next(p phase) { t.Phase, t.Waiting, t.Saved = p, false, false }

// takeForward handles the control tokens that come from the predecessor, in order.
func (t *turn) takeForward() {
	for k := t.in.Forward[0]; k.Kind != none; k = t.in.Forward[0] {
		var taken bool
		switch k.Kind {
		case starting:
			taken = t.takeStarting()
		case finalCleaning:
			taken = t.takeFinalCleaning(k)
		case candidacy:
			taken = t.takeCandidacy()
		case tailsReply:
			taken = t.takeTailsReply()
		case angle:
			taken = t.takeAngle(k)
		}
		if !taken {
			return
		}
		t.in.Forward.pop()
	}
}

// takeBackward handles the control tokens that come from the successor, in order.
func (t *turn) takeBackward() {
	for k := t.out.Backward[0]; k.Kind != none; k = t.out.Backward[0] {
		taken := true
		switch {
		case !t.Phase.candidate():
			taken = t.pass(&t.in.Backward, k)
		case k.Kind == confirmation:
			t.takeConfirmation()
		default:
			taken = t.answerTails()
		}
		if !taken {
			return
		}
		t.out.Backward.pop()
	}
}

// pass is a non-candidate's forwarding of a control token.
func (t *turn) pass(onto *lane, k token) bool {
	if !onto.push(k) {
		return false
	}
	t.p.Note("agent %d passes on the %v token", t.id, k.Kind)
	return true
}
