package check

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

var halfExpanded = topology.Shape{{Head: topology.Node{X: -1}}, two[1]}

func TestAnExpandedInputRunsTheVariantWithAllItsChecks(t *testing.T) {
	// Particle 1 has the same view whenever it acts, so its action comes from the memo the second time.
	r := rules{Name: "last", IfExpanded: particle.PlayBothNodes, Act: func(p self) {
		*p.Memory() = 1
		p.Halt()
	}, Invariants: []particle.Invariant[uint8, bool]{{Name: "not-last", Check: func(s system, i int) *particle.Violation {
		if i == 1 && s.Memory(2) == 1 {
			return particle.Violated(nil, "the tail was first")
		}
		return nil
	}}}}
	c := Config{Input: &topology.Scene{Shape: halfExpanded}}
	found := do(t, particle.Define(r), c)
	require.NotNil(t, found.Witness)
	assert.Equal(t, "not-last", found.Violations[0].Check)
	assert.Equal(t, 2, found.Witness.Actions())

	r.IfExpanded = particle.Refuse
	c.Program = program(t, particle.Define(r))
	_, err := Run(t.Context(), c)
	assert.ErrorContains(t, err, "start contracted")
}

func TestEachParticleOfAnInputLeadsUnlessOneIsNamed(t *testing.T) {
	a := particle.Define(rules{Name: "picky", Act: halt, Goals: []particle.Goal[uint8, bool]{{Name: "g", Check: func(s system) *particle.Violation {
		if s.Leader(2) {
			return particle.Violated(nil, "not that one")
		}
		return nil
	}}}})
	assert.False(t, do(t, a, Config{GivenLeader: true, Input: &topology.Scene{Shape: bend}}).OK)
	assert.True(t, do(t, a, Config{GivenLeader: true, Input: &topology.Scene{Shape: bend, Roles: []string{"", topology.RoleLeader, ""}}}).OK)
}

func TestAnInputKeepsItsRolesObjectsAndParameters(t *testing.T) {
	touchy := particle.Param[bool]{Name: "touchy", Help: "whether a root minds objects"}
	p := program(t, particle.Define(rules{
		Name: "touch", Objects: particle.AcceptsObjects, Roles: []particle.Role{{Name: "root"}}, Params: []particle.Parameter{touchy},
		Init: func(p particle.Start[uint8, bool]) { *p.Memory() = uint8(len(p.Role())) },
		Act: func(p self) {
			for port := range p.Ports() {
				if touchy.Of(p) && *p.Memory() > 0 && p.Beyond(port) == particle.Object {
					panic("a root touches an object")
				}
			}
			p.Halt()
		},
	}))
	for _, c := range []struct {
		param, roles string
		ok           bool
	}{{"touchy=true", "root,", false}, {"touchy=true", ",root", true}, {"touchy=false", "root,", true}} {
		bound, err := p.Bind(c.param)
		require.NoError(t, err)
		scene := topology.Scene{Shape: two, Roles: strings.Split(c.roles, ","), Objects: []topology.Node{{X: -1}}}
		r, err := Run(t.Context(), Config{Program: bound, Input: &scene})
		require.NoError(t, err)
		assert.Equal(t, c.ok, r.OK, c)
	}
}

func TestAGraphIsSearchedWithItsOwnPorts(t *testing.T) {
	a := particle.Define(rules{Name: "shy", General: true, Act: func(p self) {
		if !p.Bonded(4) {
			p.Halt()
		}
	}})
	assert.True(t, do(t, a, Config{Graph: &topology.Graph{N: 2, Edges: []topology.Edge{{A: 0, B: 1, PortA: 0, PortB: 3}}}}).OK)
	r := do(t, a, Config{Graph: &topology.Graph{N: 2, Edges: []topology.Edge{{A: 0, B: 1, PortA: 0, PortB: 4}}}})
	require.NotNil(t, r.Witness)
	assert.Equal(t, "all-halted", r.Violations[0].Check)
}

func TestAStartWithoutRolesGetsThoseOfARun(t *testing.T) {
	a := particle.Define(rules{
		Name: "rooted", General: true, Roles: []particle.Role{{Name: "root", Min: 1}},
		Init: func(p particle.Start[uint8, bool]) { *p.Memory() = uint8(len(p.Role())) },
		Act: func(p self) {
			if *p.Memory() == 0 {
				p.Halt()
			}
		},
	})
	search := func(c Config) *Result {
		c.Program = program(t, a).Under(guard.NewWatch(func(string) {}))
		r, err := Run(t.Context(), c)
		require.NoError(t, err)
		return r
	}
	for name, c := range map[string]Config{
		"graph": {Graph: &topology.Graph{N: 2, Edges: []topology.Edge{{A: 0, B: 1}}}},
		"shape": {Input: &topology.Scene{Shape: two}},
	} {
		r := search(c)
		require.NotNil(t, r.Witness, name)
		assert.Equal(t, []int32{0}, r.Violations[0].Particles, name)
		assert.Equal(t, []string{"root", ""}, r.Witness.World().Scene().Roles, name)
		require.Len(t, r.Warnings, 1, name)
		assert.Contains(t, r.Warnings[0], "no other choice is searched", name)
	}
	assert.Empty(t, search(Config{Input: &topology.Scene{Shape: two, Roles: []string{"", "root"}}}).Warnings)
}
