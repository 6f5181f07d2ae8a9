package election

// Subphase 2: coin flipping and candidacy transferral.

func (t *turn) flipCoin() {
	// Flip only if either outcome can be acted on, so that waiting cannot bias the coin.
	if t.out.Forward.full() || t.in.Backward.full() {
		return
	}
	if t.p.Coin() {
		t.p.Note("agent %d flips heads", t.id)
		t.Phase = heads
		t.sendForward(token{Kind: candidacy})
		return
	}
	t.p.Note("agent %d flips tails, and sends a tails token back", t.id)
	t.Phase, t.Waiting = tails, true
	t.in.Backward.push(token{Kind: tailsToken})
}

func (a *agent) awaitsConfirmation() bool {
	return a.Waiting && (a.Phase == heads || a.Phase == handOver)
}

// takeCandidacy accepts the predecessor's candidacy, in whichever subphase.
func (t *turn) takeCandidacy() bool {
	if !t.Phase.candidate() {
		return t.pass(&t.out.Forward, token{Kind: candidacy})
	}
	if !t.in.Backward.push(token{Kind: confirmation}) {
		return false
	}
	t.Saved = t.awaitsConfirmation()
	t.p.Note("agent %d takes the candidacy token, and sends back a confirmation", t.id)
	return true
}

// takeConfirmation gives up the candidacy, unless another arrived in the meantime.
func (t *turn) takeConfirmation() {
	if !t.Saved {
		t.p.Note("agent %d takes the confirmation, and withdraws", t.id)
		t.next(withdrawn)
		return
	}
	t.p.Note("agent %d takes the confirmation, but stays: it has received a candidacy meanwhile", t.id)
	if t.Phase == handOver {
		t.next(flip)
	} else {
		t.next(solitude)
	}
}

// answerTails turns the tails token round, behind any candidacy token already sent.
func (t *turn) answerTails() bool {
	if !t.out.Forward.push(token{Kind: tailsReply}) {
		return false
	}
	t.p.Note("agent %d takes the tails token, and replies", t.id)
	return true
}

func (t *turn) takeTailsReply() bool {
	if !t.Phase.candidate() {
		return t.pass(&t.out.Forward, token{Kind: tailsReply})
	}
	t.p.Note("agent %d takes the reply to its tails token", t.id)
	t.next(solitude)
	return true
}
