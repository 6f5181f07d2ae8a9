package election

// Subphase 2 of Algorithm 2: the competition of random bits.
//
// A candidate sends the same bits into both its segments, where they pair off
// with its neighbours' bits. It enters each competition on both sides at once and
// leaves only with both verdicts, so the k-th competitions of all candidates on a
// cycle meet each other, although nobody counts them.

// player is an agent's part in the competitions.
type player struct {
	Step step
	// Back and Front mean that it still awaits the verdict on that side.
	Back, Front bool
	Lost        bool
	// Drew means that it has drawn a bit since its last solitude verification began.
	Drew bool
}

func (p *player) playing() bool { return p.Back || p.Front }

// bit is a token of the competition. Of two that meet, the later in this list wins.
type bit uint8

const (
	noBit  bit = iota
	resign     // from a player that has been covered, or knows that it is alone
	zero
	one
	// The verdicts, each for the player that it travels towards.
	won
	lost
)

func (b bit) String() string { return [...]string{"none", "resign", "0", "1", "won", "lost"}[b] }

func (b bit) verdict() bool { return b >= won }

func verdictOf(own, other bit) bit {
	if own > other {
		return won
	}
	return lost
}

// bitLanes hold one token each way.
type bitLanes struct{ Forward, Backward bit }

// pair settles two tokens as soon as they share an edge, so that none cross.
func (l *bitLanes) pair() {
	switch f, b := l.Forward, l.Backward; {
	case f == noBit || b == noBit || f.verdict() && b.verdict():
	case f.verdict(): // A verdict sweeps up the bits that its player sent in vain.
		l.Backward = noBit
	case b.verdict():
		l.Forward = noBit
	case f == b && f != resign:
		*l = bitLanes{}
	default:
		l.Forward, l.Backward = verdictOf(b, f), verdictOf(f, b)
	}
}

func (t *whpTurn) takeVerdicts() {
	t.takeVerdict(&t.Back, &t.inBits.Forward, "predecessor")
	t.takeVerdict(&t.Front, &t.outBits.Backward, "successor")
}

func (t *whpTurn) takeVerdict(open *bool, b *bit, rival string) {
	if *open && b.verdict() {
		t.p.Note("agent %d takes the verdict: it has %v against its %s", t.id, *b, rival)
		t.Lost, *open, *b = t.Lost || *b == lost, false, noBit
	}
}

// moveBits is the agent's work on the bit lanes. Bits wait in front of a
// candidate until it enters the competition or withdraws.
func (t *whpTurn) moveBits() {
	switch {
	case t.playing():
		t.sendBit()
	case !t.contends():
		*t.player = player{}
		t.passBit(&t.inBits.Forward, &t.outBits.Forward)
		t.passBit(&t.outBits.Backward, &t.inBits.Backward)
	}
}

// sendBit sends one bit to each side that is undecided. A player that no longer
// contends stays until its verdicts come, so that none of its tokens is orphaned.
func (t *whpTurn) sendBit() {
	if t.Back && t.inBits.Backward != noBit || t.Front && t.outBits.Forward != noBit {
		return
	}
	b := resign
	if t.contends() {
		if b, t.Drew = zero, true; t.p.Coin() {
			b = one
		}
	}
	t.p.Note("agent %d sends a %v token into the competition", t.id, b)
	if t.Back {
		t.inBits.Backward = b
		t.inBits.pair()
	}
	if t.Front {
		t.outBits.Forward = b
		t.outBits.pair()
	}
}

func (t *whpTurn) passBit(from, to *bit) {
	if *from == noBit || *to != noBit {
		return
	}
	t.p.Note("agent %d passes on a %v token of the competition", t.id, *from)
	*to, *from = *from, noBit
	t.inBits.pair()
	t.outBits.pair()
}
