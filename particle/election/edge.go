package election

// edge is the cycle edge from an agent to its successor, with a lane for each
// group of tokens that must keep its order. It lives in the slot on the agent's
// port towards the successor, so the two edges over a bridge stay apart.
type edge struct {
	Forward, Backward           lane
	PassiveCover, ActiveCover   covers // both travel backward
	MatchForward, MatchBackward vector
	Activation                  activation
}

// empty is e == edge{}, which for a struct of this size would be a call, in most actions.
func (e *edge) empty() bool {
	return e.Forward == lane{} && e.Backward == lane{} && e.PassiveCover == covers{} && e.ActiveCover == covers{} &&
		e.MatchForward == vector{} && e.MatchBackward == vector{} && e.Activation == activation{}
}

type kind uint8

const (
	none kind = iota
	starting
	finalCleaning
	candidacy
	tailsReply
	angle
	confirmation
	tailsToken
)

func (k kind) String() string {
	return [...]string{"none", "starting", "final cleaning", "candidacy", "tails reply", "angle", "confirmation", "tails"}[k]
}

// token is a control token.
type token struct {
	Kind kind
	// Sum is the angle token's sum of turns modulo 5, or the final cleaning token's verdict.
	Sum uint8
}

// lane is a queue of control tokens. Two places are enough: only the candidates
// at the two ends of a segment use it, each for one exchange at a time.
type lane [2]token

func (l *lane) full() bool { return l[1].Kind != none }

func (l *lane) push(k token) bool {
	switch {
	case l.full():
		return false
	case l[0].Kind == none:
		l[0] = k
	default:
		l[1] = k
	}
	return true
}

func (l *lane) pop() { l[0], l[1] = l[1], token{} }

// covers is a queue of cover tokens. They are all alike but the final one, which
// comes last, so a bounded count holds them.
type covers struct {
	Count uint8
	Final bool
}

// maxCovers is how many cover tokens a lane holds.
const maxCovers = 15

func (c *covers) hasRoom() bool { return !c.Final && c.Count < maxCovers }

// moveTo moves as many tokens as fit, and reports whether any moved.
func (c *covers) moveTo(d *covers) bool {
	if d.Final || *c == (covers{}) {
		return false
	}
	before := *c
	n := min(c.Count, maxCovers-d.Count)
	c.Count, d.Count = c.Count-n, d.Count+n
	if c.Count == 0 && c.Final {
		c.Final, d.Final = false, true
	}
	return *c != before
}
