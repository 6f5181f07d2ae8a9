package synchronous

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Cycle is a boundary cycle, whose agents are numbered in its direction.
type Cycle struct {
	length     int32
	candidates []candidate // in the cycle's order, from any of them
}

type candidate struct {
	at int32
	// pos is where succ(c) was when the subphase began; heads moves c there.
	pos       int32
	withdrawn bool
	open      bool // its competition with succ(c) is undecided
}

// NewCycle returns a cycle with candidates on the given agents, in rising order.
func NewCycle(length int, agents ...int) *Cycle {
	c := &Cycle{length: int32(length), candidates: make([]candidate, len(agents))}
	for i, at := range agents {
		c.candidates[i].at = int32(at)
	}
	c.findSuccessors()
	return c
}

// fullCycle is the start, where every agent is a candidate.
func fullCycle(length int) *Cycle {
	c := &Cycle{length: int32(length), candidates: make([]candidate, length)}
	for i := range c.candidates {
		c.candidates[i].at = int32(i)
	}
	c.findSuccessors()
	return c
}

func (c *Cycle) sole() bool { return len(c.candidates) == 1 }

func (c *Cycle) succ(i int) *candidate {
	if i++; i == len(c.candidates) {
		i = 0
	}
	return &c.candidates[i]
}

func (c *Cycle) findSuccessors() {
	for i := range c.candidates {
		c.candidates[i].pos = c.succ(i).at
	}
}

// span returns the steps from candidate i to the next; the whole cycle for a sole one.
func (c *Cycle) span(i int) int32 {
	steps := c.succ(i).at - c.candidates[i].at
	if steps <= 0 {
		steps += c.length
	}
	return steps
}

// Longest returns the longest span: the paper's l, plus 1.
func (c *Cycle) Longest() int {
	longest := int32(0)
	for i := range c.candidates {
		longest = max(longest, c.span(i))
	}
	return int(longest)
}

func (c *Cycle) dropWithdrawn() {
	c.candidates = slices.DeleteFunc(c.candidates, func(k candidate) bool { return k.withdrawn })
}

// compareSegments is subphase 1.
func (c *Cycle) compareSegments() {
	c.findSuccessors()
	// Going backward, cover is how many steps further the covers of the candidates
	// passed so far reach. The second lap carries them round the cycle.
	cover := int32(0)
	for range 2 {
		succSpan := c.span(0)
		for i := len(c.candidates) - 1; i >= 0; i-- {
			span := c.span(i)
			if cover = max(cover, succSpan) - span; cover > 0 {
				c.candidates[i].withdrawn = true
			}
			if succSpan < span {
				c.succ(i).withdrawn = true
			}
			succSpan = span
		}
	}
	c.dropWithdrawn()
}

// flipCoins is subphase 2 of Algorithm 1. Heads may promote an agent that has just
// withdrawn. Two candidacies that come together on one agent are one.
func (c *Cycle) flipCoins(random rand.Source) {
	var coins uint64
	for i := range c.candidates {
		if i%64 == 0 {
			coins = random.Uint64()
		}
		if k := &c.candidates[i]; coins>>(i%64)&1 != 0 {
			k.at = k.pos
		}
	}
	for i := range c.candidates {
		k := &c.candidates[i]
		k.withdrawn = !c.sole() && k.at == k.pos && k.at == c.succ(i).at
	}
	c.dropWithdrawn()
	c.findSuccessors()
}

// compete is subphase 2 of Algorithm 2. It returns the most bits that two
// neighbours needed. A sole candidate does not compete: taken literally, it
// would compare its bits with themselves for ever.
func (c *Cycle) compete(random rand.Source) (most int) {
	if c.sole() {
		return 0
	}
	for i := range c.candidates {
		c.candidates[i].open = true
	}
	// Each lap draws the next 64 bits of every b(c).
	for drawn, open := 0, len(c.candidates); open > 0; drawn += 64 {
		first := random.Uint64()
		for i, mine := 0, first; i < len(c.candidates); i++ {
			k, theirs := &c.candidates[i], first
			if i+1 < len(c.candidates) {
				theirs = random.Uint64()
			}
			if k.open && mine != theirs {
				k.open, open = false, open-1
				most = max(most, drawn+bits.LeadingZeros64(mine^theirs)+1)
				if mine < theirs {
					k.withdrawn = true
				} else {
					c.succ(i).withdrawn = true
				}
			}
			mine = theirs
		}
	}
	c.dropWithdrawn()
	return most
}
