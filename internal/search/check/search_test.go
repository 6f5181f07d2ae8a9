package check

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

var unbounded = bounds{states: math.MaxUint64, bytes: math.MaxUint64, over: func() bool { return false }}

// plainCount counts the reachable states without snapshots, by copying whole configurations.
func plainCount(t *testing.T, start *model.World) int {
	seen := map[string]bool{}
	var queue []*pb.Configuration
	add := func(c *pb.Configuration) {
		for _, p := range c.Particles {
			p.State.Draws = 0
		}
		if key, _ := c.MarshalVT(); !seen[string(key)] {
			seen[string(key)], queue = true, append(queue, c)
		}
	}
	for add(start.Configuration()); len(queue) > 0; queue = queue[1:] {
		for choice := range 2 * start.N() {
			w, err := model.Restore(start.Program, queue[0])
			require.NoError(t, err)
			if i := choice / 2; w.TryWith(i, action.Luck{Coins: uint64(choice % 2)}) != nil {
				w.Commit(w.Prepare(i))
				add(w.Configuration())
			}
		}
	}
	return len(seen)
}

func TestTheSearchAgreesWithAPlainOne(t *testing.T) {
	triangle := &start{shape: topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{Y: 1})}
	row := &start{shape: topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: 2}, topology.Node{X: 2, Y: 1}), led: true}
	for s, p := range map[*start]*model.World{triangle: triangle.world(program(t, election.Algorithm), 77), row: row.world(program(t, line.Algorithm).Given, 500)} {
		want := plainCount(t, p)
		assert.Greater(t, want, 50)
		assert.EqualValues(t, want, new(search).run(p, unbounded).states, s.shape)
	}
}

func TestAWriteToAHaltedNeighbourIsPartOfTheState(t *testing.T) {
	p := program(t, particle.Define(rules{Name: "scribble", Act: func(p self) {
		heads := p.Coin()
		for port := range p.Ports() {
			if p.Bonded(port) {
				p.SetTheirs(port, heads)
			}
		}
		p.Halt()
	}}))
	w := (&start{shape: topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{Y: 1})}).world(p, 0)
	want := plainCount(t, w)
	assert.EqualValues(t, want, new(search).run(w, unbounded).states)
}

func (g *graph) whole() map[string]bool {
	all := map[string]bool{}
	for v := range uint32(g.count()) {
		var key []byte
		for _, k := range g.state(v) {
			key = append(key, g.snapshots[k]...)
		}
		all[string(key)] = true
	}
	return all
}

func TestTurningReachesEveryStateOfEveryFixedRotation(t *testing.T) {
	p := program(t, line.Algorithm).Given
	c := &checker{Config: Config{Program: p, GivenLeader: true}}
	starts, err := c.starts(t.Context(), &Size{N: 3})
	require.NoError(t, err)
	for _, s := range starts {
		turned, fixed, union := &search{turning: new(turning)}, new(search), map[string]bool{}
		require.Empty(t, turned.run(s.world(p, 0), unbounded).limit)
		for r := range choices(3) {
			fixed.run(s.world(p, r), unbounded)
			maps.Copy(union, fixed.whole())
		}
		reached := turned.whole()
		maps.DeleteFunc(union, func(key string, _ bool) bool { return reached[key] })
		assert.Empty(t, union, s.shape)
	}
}

// trapped reports, by the definition, whether a set of states is a fair end component.
func trapped(g *graph, set uint) bool {
	var served uint32
	reach := make([]uint, g.count())
	for v := range uint32(g.count()) {
		if set>>v&1 == 0 {
			continue
		}
		served |= g.idle[v]
		for i := range uint8(g.n) {
			var to uint
			for _, e := range g.edgesOf(v) {
				if e.particle == i {
					to |= 1 << e.to
				}
			}
			if to != 0 && to&^set == 0 {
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
	return served == 1<<g.n-1
}

func TestLivelockAgreesWithItsDefinitionOnRandomGraphs(t *testing.T) {
	const states = 7
	r, found := rand.New(rand.NewPCG(1, 1)), 0
	for range 2000 {
		g := &graph{n: 3, parents: make([]uint32, states)}
		for range states - 2 { // the last two have no way on
			var idle uint32
			for i := range uint8(g.n) {
				outcomes := r.IntN(4)
				if outcomes == 0 {
					idle |= 1 << i
				}
				for k := range outcomes {
					g.edges = append(g.edges, edge{to: r.Uint32N(states), particle: i, flags: uint8(1 - min(k, 1))})
				}
			}
			g.ends, g.idle = append(g.ends, uint32(len(g.edges))), append(g.idle, idle)
		}
		var union uint
		for set := uint(1); set < 1<<(states-2); set++ {
			if trapped(g, set) {
				union |= set
			}
		}
		text := fmt.Sprint(g.edges, g.ends)
		entry, size, loop := g.livelock()
		require.Equal(t, union != 0, size > 0, text)
		if size > 0 {
			found++
			require.Equal(t, union&-union, uint(1)<<entry, text)
			at := entry
			for _, e := range loop {
				require.True(t, slices.Contains(g.edgesOf(at), e), text)
				at = e.to
			}
			require.Equal(t, entry, at, text)
		}
	}
	assert.InDelta(t, 1000, found, 900)
}
