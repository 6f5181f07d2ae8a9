package election

// Subphase 1: candidate elimination via segment comparison.

type match uint8

const (
	unmatched match = iota
	matched
	covered // matched while it was a candidate
)

func (m match) String() string { return [...]string{"unmatched", "matched", "covered"}[m] }

// The verdicts of a final cleaning token.
const (
	shorter uint8 = iota
	equal
	longer
)

// takeStarting measures the front segment: one cover token for each agent of it,
// and a final one from the succeeding candidate.
func (t *turn) takeStarting() bool {
	if !t.Phase.candidate() {
		if !t.in.PassiveCover.hasRoom() || !t.out.Forward.push(token{Kind: starting}) {
			return false
		}
		t.in.PassiveCover.Count++
		t.p.Note("agent %d passes on the starting token, and sends back a cover token", t.id)
		return true
	}
	// Repair 3: the predecessor must not get to its next coin before this hand-over is settled.
	if t.awaitsConfirmation() && !t.variant.answerAtOnce || t.in.PassiveCover.Final {
		return false
	}
	t.in.PassiveCover.Final = true
	t.p.Note("agent %d takes the starting token, and sends back the final cover token", t.id)
	return true
}

// passPassiveCover moves cover tokens back to their candidate, which makes them active.
func (t *turn) passPassiveCover() {
	if !t.Phase.candidate() {
		if t.out.PassiveCover.moveTo(&t.in.PassiveCover) {
			t.p.Note("agent %d passes back passive cover tokens", t.id)
		}
	} else if t.out.PassiveCover.moveTo(&t.in.ActiveCover) {
		t.p.Note("agent %d sends its cover tokens, now active, into its back segment", t.id)
	}
}

// takeActiveCover matches the successor's cover tokens with the agents behind it.
func (t *turn) takeActiveCover() {
	tokens := &t.out.ActiveCover
	if tokens.Count > 0 && t.Match == unmatched {
		switch {
		case t.Waiting && !t.variant.coverAtOnce: // Repair 2: the token waits until this exchange is over.
			return
		case t.Phase.candidate():
			t.Phase, t.Waiting, t.Match = withdrawn, false, covered
			t.p.Note("agent %d is covered, and withdraws", t.id)
		default:
			t.Match = matched
			t.p.Note("agent %d matches a cover token", t.id)
		}
		tokens.Count--
	}
	if t.Match != unmatched {
		if tokens.moveTo(&t.in.ActiveCover) {
			t.p.Note("agent %d passes back active cover tokens", t.id)
		}
		return
	}
	verdict := shorter
	if t.Phase.candidate() {
		verdict = equal
	}
	if tokens.Final && t.out.Forward.push(token{finalCleaning, verdict}) {
		tokens.Final = false
		t.p.Note("agent %d takes the final cover token, and sends the final cleaning token", t.id)
	}
}

// takeFinalCleaning resets the matched agents, and tells the candidate the outcome.
func (t *turn) takeFinalCleaning(k token) bool {
	if !t.Phase.candidate() {
		if t.Match == covered {
			k.Sum = longer
		}
		if !t.pass(&t.out.Forward, k) {
			return false
		}
		t.Match = unmatched
		return true
	}
	if k.Sum != shorter {
		t.p.Note("agent %d takes the final cleaning token: its segment is not the shorter one", t.id)
		t.next(flip)
		return true
	}
	if t.variant.vanish {
		t.p.Note("agent %d takes the final cleaning token: its segment is too short, so it withdraws", t.id)
		t.next(withdrawn)
		return true
	}
	// Repair 1: its predecessor may have withdrawn meanwhile, so it must not just vanish.
	t.p.Note("agent %d takes the final cleaning token: its segment is too short, so it hands over", t.id)
	t.next(handOver)
	return true
}
