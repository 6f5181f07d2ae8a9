package check

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// choiceTable has, for each state and particle, the states that its action may lead to.
type choiceTable [][][]uint32

// trapped reports, by the definition, whether a set of states is an end component, and fair if that is asked for.
func (c choiceTable) trapped(set uint, fairness Fairness) bool {
	var served uint32
	reach := make([]uint, len(c))
	for v := range c {
		for i := 0; set>>v&1 != 0 && i < len(c[v]); i++ {
			var to uint
			for _, u := range c[v][i] {
				to |= 1 << u
			}
			if to&^set == 0 {
				served, reach[v] = served|1<<i, reach[v]|to
			}
		}
	}
	for via := range reach {
		for v := range reach {
			if reach[v]>>via&1 != 0 {
				reach[v] |= reach[via]
			}
		}
	}
	for v := range reach {
		if set>>v&1 != 0 && reach[v] != set {
			return false
		}
	}
	return fairness == Unfair || served == 1<<len(c[0])-1
}

// graph has two more states, which have not been expanded.
func (c choiceTable) graph() *graph {
	g := new(graph)
	g.reset(len(c[0]), 1, 1)
	for v := range uint32(len(c) + 2) {
		g.states.add([]uint32{v})
	}
	for _, state := range c {
		for i, choice := range state {
			l := label(i) | opens
			for _, to := range choice {
				g.link(l, []uint32{to})
				l = label(i)
			}
		}
		g.ends.push(uint32(g.edges.count))
	}
	g.flush()
	return g
}

func TestLivelockAgreesWithItsDefinitionOnRandomGraphs(t *testing.T) {
	const states = 5
	r, found := rand.New(rand.NewPCG(1, 1)), map[Fairness]int{}
	for range 2000 {
		c := make(choiceTable, states)
		for v := range c {
			c[v] = make([][]uint32, 3)
			for i := range c[v] {
				for range r.IntN(4) {
					c[v][i] = append(c[v][i], r.Uint32N(states+2))
				}
			}
		}
		for _, fairness := range []Fairness{Weak, Unfair} {
			var union uint
			for set := uint(1); set < 1<<states; set++ {
				if c.trapped(set, fairness) {
					union |= set
				}
			}
			g, text := c.graph(), fmt.Sprint(c, fairness)
			trap := g.livelock(fairness)
			require.Equal(t, union != 0, trap != nil, text)
			if trap == nil {
				continue
			}
			found[fairness]++
			require.Equal(t, union&-union, uint(1)<<trap.entry, text)
			require.True(t, fairness == Unfair || trap.neglected == 0, text)
			at := trap.entry
			for _, k := range trap.loop {
				step := g.step(k)
				at = c[at][step.Particle][step.Outcome]
			}
			require.Equal(t, trap.entry, at, text)
		}
	}
	assert.Greater(t, found[Weak], 100)
	assert.Greater(t, found[Unfair], found[Weak]+100)
	assert.Less(t, found[Unfair], 1900)
}
