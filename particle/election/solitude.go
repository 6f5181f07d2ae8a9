package election

// Subphase 3: solitude verification. A candidate is alone if the edges of its
// segment add up to (0, 0) and the agent at its end has the candidate's id.

// vector is a matching token; (0, 0) is none.
type vector struct{ X, Y int8 }

// headings are the unit vectors of the candidate's frame, clockwise.
var headings = [6]vector{{1, 0}, {1, -1}, {0, -1}, {-1, 0}, {-1, 1}, {0, 1}}

// activation is the activation token. Passes 1 and 3 go forward, 2 and 4 backward.
type activation struct {
	Pass uint8
	// Note is, in pass 1, the heading of this edge in the candidate's frame, and
	// afterwards the id of the agent that turned the token.
	Note uint8
}

func (t *turn) activate() {
	t.p.Note("agent %d sends an activation token", t.id)
	t.Waiting = true
	t.firstPass(0)
}

func (t *turn) firstPass(heading uint8) {
	t.out.Activation, t.out.MatchForward = activation{1, heading}, headings[heading]
}

func (t *turn) verifySolitude() {
	if t.in.Activation.Pass == 1 {
		t.takeFirstPass()
	}
	verifying := t.Phase == solitude && t.Waiting
	if t.Relay {
		t.relay()
	}
	if t.TurningPoint {
		t.turnRound()
	}
	if verifying {
		t.collect()
	}
}

func (t *turn) takeFirstPass() {
	if t.Phase.candidate() {
		t.p.Note("agent %d takes the activation token, and becomes its turning point", t.id)
		t.TurningPoint, t.in.Activation = true, activation{2, t.id}
		return
	}
	t.p.Note("agent %d passes on the activation token, and creates a matching token", t.id)
	t.firstPass(uint8((int8(t.in.Activation.Note) + t.Turn + 6) % 6))
	t.Relay, t.in.Activation = true, activation{}
}

// relay moves tokens through an agent of the segment. In passes 3 and 4 the
// activation token stays behind every matching token.
func (t *turn) relay() {
	t.moveMatching(&t.in.MatchForward, &t.out.MatchForward)
	t.moveMatching(&t.out.MatchBackward, &t.in.MatchBackward)
	// That may have cancelled the token ahead.
	t.moveMatching(&t.in.MatchForward, &t.out.MatchForward)
	from, to := &t.out.Activation, &t.in.Activation
	switch {
	case t.out.Activation.Pass == 2:
	case t.in.Activation.Pass == 3 && t.in.MatchForward == vector{}:
		from, to = to, from
	case t.out.Activation.Pass == 4 && t.out.MatchBackward == vector{}:
		t.Relay = false
	default:
		return
	}
	*to, *from = *from, activation{}
	t.p.Note("agent %d passes on the activation token in its pass %d", t.id, to.Pass)
}

// turnRound sends tokens back from the end of the segment, even if this agent
// has withdrawn since the first pass.
func (t *turn) turnRound() {
	t.moveMatching(&t.in.MatchForward, &t.in.MatchBackward)
	if t.in.Activation.Pass == 3 && t.in.MatchForward == (vector{}) {
		t.p.Note("agent %d turns the activation token into its last pass", t.id)
		t.TurningPoint, t.in.Activation.Pass = false, 4
	}
}

// collect is the candidate's end of the segment.
func (t *turn) collect() {
	if t.out.MatchBackward != (vector{}) {
		t.p.Note("agent %d takes a matching token that found no match", t.id)
		t.Unmatched, t.out.MatchBackward = true, vector{}
	}
	switch t.out.Activation.Pass {
	case 2:
		t.p.Note("agent %d sends the activation token into its pass 3", t.id)
		t.out.Activation.Pass = 3
	case 4:
		if !t.Unmatched && t.out.Activation.Note == t.id {
			t.p.Note("agent %d takes the activation token: it is the only candidate", t.id)
			t.next(boundaryTest)
		} else {
			t.p.Note("agent %d takes the activation token: it is not the only candidate", t.id)
			t.next(compare)
		}
		t.Unmatched, t.out.Activation = false, activation{}
	}
}

// moveMatching moves a matching token into a free slot, and matches at once:
// two tokens that shared an edge unmatched could cross unseen.
func (t *turn) moveMatching(from, to *vector) {
	if *from == (vector{}) || *to != (vector{}) {
		return
	}
	*to, *from = *from, vector{}
	t.p.Note("agent %d passes on a matching token", t.id)
	t.in.match()
	t.out.match()
}

func (e *edge) match() {
	f, b := &e.MatchForward, &e.MatchBackward
	if f.X == -b.X {
		f.X, b.X = 0, 0
	}
	if f.Y == -b.Y {
		f.Y, b.Y = 0, 0
	}
}
