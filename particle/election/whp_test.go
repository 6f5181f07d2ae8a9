package election

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

type whpParticle = particle.Particle[whpMemory, whpEdge]

func program(t testing.TB, a particle.Algorithm) *action.Program {
	p, err := action.Open(a)
	require.NoError(t, err)
	return p
}

// smallShape has bridges and holes, or equal segments, and 2 to 16 particles.
func smallShape(t testing.TB, seed uint64) topology.Shape {
	shape, err := topology.Generate([]string{"blob", "ring", "tree", "hexagon"}[seed%4], 2+int(seed%15), 0.2, seed)
	require.NoError(t, err)
	return shape
}

// The shared rules, and the lemmas below, rely on this.
func TestWHPStartsWithTheElectionsLayout(t *testing.T) {
	assert.Zero(t, unsafe.Offsetof(whpMemory{}.Base))
	assert.Zero(t, unsafe.Offsetof(whpEdge{}.Base))
}

func TestWHPKeepsTheElectionsLemmas(t *testing.T) {
	r := whpRules()
	for _, l := range []particle.Invariant[memory, edge]{safety, solitudeIsTrue, noOrphans} {
		r.Invariants = append(r.Invariants, particle.Invariant[whpMemory, whpEdge]{Name: l.Name,
			Check: func(s particle.System[whpMemory, whpEdge], acted int) *particle.Violation {
				return l.Check(system(s), acted)
			}})
	}
	p := program(t, particle.Define(r))
	for seed := range uint64(45) {
		engine := []string{"model", "sim", "model"}[seed%3]
		if seed == 13 {
			engine = "nats"
		}
		result, err := run.Run(context.Background(), run.Config{Program: p, Shape: smallShape(t, seed), Seed: seed, Engine: engine, MaxActions: 1e5})
		require.NoError(t, err)
		require.Empty(t, result.Violations)
	}
}

func TestWHPUnderAdversaries(t *testing.T) {
	particletest.Stress(t, WHP, particletest.Options{Runs: 300, N: 12})
	particletest.Check(t, WHP, particletest.Options{N: 2})
}

// entry is what one agent sent and learnt in one competition.
type entry struct {
	bits                   string // "-" for resigning, which sorts first
	predecessor, successor string
}

// playOut runs the rules without the broadcast, which would wipe all lanes, until
// nobody can act. Some particles are much slower than others. It returns the
// world and each agent's competitions, by particle and id, as its notes tell them.
func playOut(t *testing.T, r particle.Rules[whpMemory, whpEdge], shape topology.Shape, seed uint64) (*model.World, map[[2]int][]entry) {
	r.Candidate = nil
	w, err := model.New(program(t, particle.Define(r)), shape, seed)
	require.NoError(t, err)
	rng, log := rand.New(rand.NewPCG(seed, 1)), map[[2]int][]entry{}
	for range 20_000 {
		order := rng.Perm(w.N())
		if rng.IntN(3) > 0 {
			slices.Sort(order)
		}
		at := slices.IndexFunc(order, func(i int) bool { return w.Try(i) != nil })
		if at < 0 {
			break
		}
		i, coins := order[at], rng.Uint64()
		for _, note := range w.Narrate(i, action.Luck{Coins: coins}) {
			words := strings.Fields(note)
			key := [2]int{i, int(words[1][0] - '0')}
			switch list := log[key]; {
			case strings.HasSuffix(note, "enters the competition"):
				log[key] = append(list, entry{})
			case strings.HasSuffix(note, "into the competition"):
				list[len(list)-1].bits += strings.Replace(words[4], "resign", "-", 1)
			case strings.HasSuffix(note, "against its predecessor"):
				list[len(list)-1].predecessor = words[7]
			case strings.HasSuffix(note, "against its successor"):
				list[len(list)-1].successor = words[7]
			}
		}
		w.TryWith(i, action.Luck{Coins: coins})
		w.Commit(w.Prepare(i))
	}
	return w, log
}

// leftovers counts the slots that hold a token, and the particles that can act.
func leftovers(w *model.World) (n int) {
	for i := range w.N() {
		for port := range uint8(6) {
			if !action.IsZero(w.Slot(i, port)) {
				n++
			}
		}
		if w.Try(i) != nil {
			n++
		}
	}
	return n
}

func TestWHPOrphansNoToken(t *testing.T) {
	deserter := whpRules() // a covered player leaves without its verdicts
	deserter.Act = func(p whpParticle) {
		whpAct(p)
		for id, a := range p.Memory().Base.Agents {
			if a.Phase == withdrawn {
				p.Memory().Players[id] = player{}
			}
		}
	}
	caught := false
	for seed := range uint64(60) {
		w, _ := playOut(t, whpRules(), smallShape(t, seed), seed)
		require.Zero(t, leftovers(w), "seed %d", seed)
		if !caught {
			p := deserter
			p.Candidate = nil
			result, err := run.Run(context.Background(), run.Config{
				Program: program(t, particle.Define(p)), Shape: smallShape(t, seed), Seed: seed, Engine: "model", MaxActions: 1e4,
			})
			require.NoError(t, err)
			caught = leftovers(result.World) > 0
		}
	}
	assert.True(t, caught)
}

// Section 3.6: a candidate's one sequence of bits is compared with those of both
// its neighbours. Here that holds for the k-th competitions on a cycle, for each k.
func TestWHPVerdictsFollowTheBits(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range uint64(120) {
		shape := smallShape(t, seed)
		w, log := playOut(t, whpRules(), shape, seed)
		for _, b := range shape.Boundaries() {
			var competitions [][]entry
			for _, a := range b.Agents {
				port := uint8(0)
				for w.Direction(a.Particle, port) != a.Succ {
					port++
				}
				for k, e := range log[[2]int{a.Particle, int(port / 2)}] {
					if k == len(competitions) {
						competitions = append(competitions, nil)
					}
					competitions[k] = append(competitions[k], e)
				}
			}
			for _, players := range competitions {
				for i, c := range players {
					succ := players[(i+1)%len(players)]
					at := 0
					for c.bits[at] == succ.bits[at] && c.bits[at] != '-' {
						at++
					}
					beats := map[bool]string{true: "won", false: "lost"}
					want := beats[c.bits[at] > succ.bits[at]] + " " + beats[succ.bits[at] > c.bits[at]]
					require.Equal(t, want, c.successor+" "+succ.predecessor, "seed %d: %+v", seed, players)
					outcomes[want]++
				}
			}
		}
	}
	assert.Len(t, outcomes, 3, "either side wins, and a sole candidate resigns on both")
}

// Two particles have equal segments, which a coin fails to tell apart half the time.
func TestWHPSettlesATieInOneCompetition(t *testing.T) {
	for seed := range uint64(200) {
		w, log := playOut(t, whpRules(), topology.Contracted(topology.Node{}, topology.Node{X: 1}), seed)
		require.NotEqual(t, w.Self(0).Leader, w.Self(1).Leader)
		var entered []int
		for _, list := range log {
			entered = append(entered, len(list))
		}
		require.ElementsMatch(t, []int{1, 2}, entered, "the loser enters no second one, and the winner is alone in its second")
	}
}

func TestWHPLookNamesWhatItDraws(t *testing.T) {
	m := whpMemory{Base: memory{Agents: [3]agent{{Phase: solitude}, {Phase: solitude}}}, Players: [3]player{{Front: true}}}
	assert.Equal(t, []particle.Agent{{Phase: "competition"}, {Phase: "solitude verification"}}, whpLook.Agents(m))
	tokens := whpLook.Tokens(whpEdge{Bits: bitLanes{one, lost}})
	assert.Equal(t, []particle.Token{{Kind: "bit", Value: "1"}, {Kind: "verdict", Value: "lost", Inbound: true}}, tokens)
	assert.Subset(t, whpLook.Kinds, []string{"bit", "verdict", "starting"})
}

// BenchmarkTail reports quantiles of rounds/L. An iteration is a run, with its
// number as the seed, so choose their count with -benchtime, as in 1000x.
func BenchmarkTail(b *testing.B) {
	for _, start := range []struct {
		shape string
		n     int
	}{{"line", 2}, {"hexagon", 7}, {"hexagon", 61}, {"blob", 300}} {
		for _, a := range []particle.Algorithm{Algorithm, WHP} {
			p := program(b, a)
			b.Run(fmt.Sprintf("%s-%d/%s", start.shape, start.n, p.Name), func(b *testing.B) {
				var ratios []float64
				actions := 0.0
				for seed := uint64(0); b.Loop(); seed++ {
					shape, err := topology.Generate(start.shape, start.n, 0, seed)
					require.NoError(b, err)
					r, err := run.Run(context.Background(), run.Config{Program: p, Shape: shape, Seed: seed, Engine: "model"})
					require.NoError(b, err)
					require.Empty(b, r.Violations)
					ratios, actions = append(ratios, float64(*r.Rounds)/float64(r.BoundaryMax)), actions+float64(r.Actions)
				}
				slices.Sort(ratios)
				for unit, q := range map[string]float64{"p50": 0.5, "p99": 0.99, "p99.9": 0.999, "max": 1} {
					b.ReportMetric(ratios[int(q*float64(len(ratios)-1))], unit)
				}
				b.ReportMetric(actions/float64(len(ratios)), "actions/op")
			})
		}
	}
}
