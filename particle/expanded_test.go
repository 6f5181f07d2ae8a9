package particle_test

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/hexagon"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/particle/triangle"
	"github.com/amoebot-emu/amoebot/topology"
)

var pairedNodes = flag.Int("nodes", 4, "form a line from every pairing of every shape of up to so many nodes")

// eachPairing visits every way to make particles of the nodes: each alone, or with a neighbour as its head or tail.
func eachPairing(nodes, paired topology.Shape, visit func(topology.Shape)) {
	if len(nodes) == 0 {
		visit(slices.Clone(paired))
		return
	}
	v, rest := nodes[0].Head, nodes[1:]
	eachPairing(rest, append(paired, nodes[0]), visit)
	for k, other := range rest {
		if _, adjacent := v.DirTo(other.Head); adjacent {
			left := slices.Delete(slices.Clone(rest), k, k+1)
			eachPairing(left, append(paired, topology.Place{Head: v, Tail: other.Head}), visit)
			eachPairing(left, append(paired, topology.Place{Head: other.Head, Tail: v}), visit)
		}
	}
}

func TestLineFromEveryPairing(t *testing.T) {
	starts := uint64(0)
	for n := 2; n <= *pairedNodes; n++ {
		for nodes := range topology.Enumerate(n) {
			eachPairing(nodes, nil, func(s topology.Shape) {
				starts++
				particletest.Run(t, line.Algorithm, particletest.Options{Shape: s, Seed: starts, Adversaries: []string{"uniform"}})
			})
		}
	}
	t.Log(starts, "starts")
	assert.Greater(t, starts, uint64(500))
}

func TestShippedAlgorithmsTakeExpandedStarts(t *testing.T) {
	ring, err := topology.Generate("expanded-ring", 9, 0, 1)
	require.NoError(t, err)
	for _, a := range []particle.Algorithm{election.Algorithm, election.WHP, line.Algorithm, hexagon.Algorithm, triangle.Algorithm} {
		particletest.Run(t, a, particletest.Options{Shape: ring, Engine: "nats"})
		particletest.Stress(t, a, particletest.Options{Expanded: 0.7, N: 10, Runs: 30})
		particletest.Stress(t, a, particletest.Options{Expanded: 0.7, N: 8, Runs: 15, Engine: "sim", GivenLeader: true})
	}
}

// census tells each neighbour its degree, and adds up what it is told.
type census struct {
	Told bool
	Sum  uint8
}

func censusRules() particle.Rules[census, uint8] {
	type system = particle.System[census, uint8]
	return particle.Rules[census, uint8]{
		Name: "census", IfExpanded: particle.PlayBothNodes, Counts: []string{"told"},
		Act: func(p particle.Particle[census, uint8]) {
			var degree, sum, heard uint8
			for i := range p.Ports() {
				if p.Beyond(i) == particle.Contracted {
					degree, sum, heard = degree+1, sum+p.Mine(i), heard+min(p.Mine(i), 1)
				}
			}
			if m := p.Memory(); m.Told && heard == degree {
				m.Sum = sum
				p.Halt()
			} else if !m.Told {
				m.Told = true
				p.Count("told", 1)
				for i := range p.Ports() {
					if p.Bonded(i) {
						p.SetTheirs(i, degree)
					}
				}
			}
		},
		Goals: []particle.Goal[census, uint8]{{Name: "sums", Check: func(s system) *particle.Violation {
			for i := range s.N() {
				var sum uint8
				for port := range particle.Port(6) {
					j, facing, bonded := s.Neighbour(i, port)
					near, _ := s.Near(i, topology.Node{}.Step(s.Direction(i, port)))
					if bonded != (near >= 0) || bonded && (near != j || s.Place(j).Head.Step(s.Direction(j, facing)) != s.Place(i).Head) {
						return particle.Violated([]int{i}, "its neighbours do not agree")
					}
					sum += s.Slot(i, port)
				}
				if !s.Halted(i) || s.Memory(i).Sum != sum || s.Place(i).Expanded() {
					return particle.Violated([]int{i}, "it has not ended as a contracted particle with its sum")
				}
			}
			return nil
		}}},
		Metrics: []particle.Metric[census, uint8]{{Name: "total", Measure: func(s system) (total float64) {
			for i := range s.N() {
				total += float64(s.Memory(i).Sum)
			}
			return total
		}}},
	}
}

func TestBothNodesEndAsContractedParticlesWould(t *testing.T) {
	a := particle.Define(censusRules())
	for seed := range uint64(20) {
		scene, _, err := run.Recipe{Shape: "blob", Holes: 0.2, Expanded: 0.6}.Generate(15, seed)
		require.NoError(t, err)
		nodes := action.NodesOf(scene.Shape).Shape
		require.Greater(t, len(nodes), 20)
		want := particletest.Run(t, a, particletest.Options{Shape: nodes}).Metrics
		assert.Equal(t, want, particletest.Run(t, a, particletest.Options{Shape: scene.Shape, Seed: seed, Engine: "sim"}).Metrics)
	}
}

func TestMistakesOnBothNodesAreCaught(t *testing.T) {
	pair := topology.Shape{{Head: topology.Node{X: 1}}}
	type self = particle.Particle[census, uint8]
	for text, act := range map[string]func(self){
		"both of its nodes lead": func(p self) { p.Lead() },
		"it moves, which rules":  func(p self) { p.Expand(map[bool]particle.Port{true: 1}[p.Bonded(0)]) },
		"there is no port 13":    func(p self) { p.Mine(13) },
		"with its sum":           func(p self) { p.Memory().Sum++; p.Halt() },
	} {
		r := censusRules()
		r.Act = act
		p, err := action.Open(particle.Define(r))
		require.NoError(t, err)
		result, err := run.Run(t.Context(), run.Config{Program: p, Shape: pair, Engine: "model"})
		require.NoError(t, err)
		require.False(t, result.OK, text)
		assert.Contains(t, result.Violations[0].Message, text)
		assert.Equal(t, []int32{0}, result.Violations[0].Particles)
	}
	r := censusRules()
	r.IfExpanded, r.Ending = particle.ContractFirst, particle.Endless
	assert.ErrorContains(t, particle.Define(r).Err(), "ContractFirst is for rules")
}
