package run_test

// These tests hold the engines to the contracts of docs/architecture.md: every
// schedule can happen, coins are fair, and nobody starves or runs away.

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

var sample = flag.Int("sample", 1, "multiplies the runs of the tests of coins and schedules")

// probe is a particle with a byte of memory, and a byte in each slot.
type probe = particle.Particle[uint8, uint8]

func defineProbe(act func(p probe)) particle.Algorithm {
	return particle.Define(particle.Rules[uint8, uint8]{Name: "probe", Act: act, ExpandedStart: true})
}

func row(n int32) (shape topology.Shape) {
	for x := range n {
		shape = append(shape, topology.Contracted(topology.Node{X: x})...)
	}
	return shape
}

func bonds(p probe) (ports []particle.Port) {
	for port := range p.Ports() {
		if p.Bonded(port) {
			ports = append(ports, port)
		}
	}
	return ports
}

// tape keeps a run's actions, and the faults that overwrote a memory.
type tape struct{ events []*pb.Event }

func (t *tape) Event(_ *observer.Observer, e *pb.Event) error {
	if e.Action != nil || len(e.Fault.GetMemory()) > 0 {
		t.events = append(t.events, e.CloneVT())
	}
	return nil
}

func (t *tape) order() string {
	var order strings.Builder
	for _, e := range t.events {
		fmt.Fprint(&order, e.Action.Particle)
	}
	return order.String()
}

// tally counts the outcomes of runs with so many seeds. Those on nats mostly wait, so many go at once.
func tally(t *testing.T, c run.Config, runs int, outcome func(*run.Result, *tape) string) map[string]int {
	const workers = 16
	var (
		mu     sync.Mutex
		all    sync.WaitGroup
		counts = map[string]int{}
	)
	for first := range workers {
		all.Go(func() {
			for seed := first; seed < runs; seed += workers {
				config, record := c, new(tape)
				config.Seed, config.Sinks, config.NoRounds = uint64(seed), []observer.Sink{record}, true
				r, err := run.Run(t.Context(), config)
				if !assert.NoError(t, err) || !assert.Empty(t, r.Violations) {
					return
				}
				mu.Lock()
				counts[outcome(r, record)]++
				mu.Unlock()
			}
		})
	}
	all.Wait()
	return counts
}

// writers each write their bond four times, so two of them have 70 orders.
var writers = defineProbe(func(p probe) {
	*p.Memory()++
	p.SetMine(bonds(p)[0], *p.Memory())
	if *p.Memory() == 4 {
		p.Halt()
	}
})

func orders(t *testing.T, runs int, engine string, adversaries ...string) int {
	c := run.Config{Program: program(t, writers), Shape: row(2), Engine: engine, Adversaries: adversaries}
	seen := len(tally(t, c, runs, func(_ *run.Result, record *tape) string { return record.order() }))
	t.Logf("%d of 70 orders in %d runs on %s %v", seen, runs, engine, adversaries)
	return seen
}

func TestEveryOrderHappensOnSim(t *testing.T) { assert.Equal(t, 70, orders(t, 4000, "sim")) }

// An engine that lets busy neighbours take strict turns shows 2. The waits
// must be long against a message, which on a busy machine takes milliseconds.
func TestNATSClocksVaryTheOrder(t *testing.T) {
	assert.Greater(t, orders(t, 100**sample, "nats", "clocks:mean=30ms"), 20)
}

// heads and tails are what the one particle that flips keeps in its memory.
const heads, tails = 1, 2

// The leader flips a coin unless its neighbour has written first. Only heads writes the bond.
var flipsUnlessForestalled = defineProbe(func(p probe) {
	port := bonds(p)[0]
	switch {
	case !p.Leader():
		p.SetMine(port, 1)
	case p.Theirs(port) != 0:
	case p.Coin():
		*p.Memory() = heads
		p.SetMine(port, 1)
	default:
		*p.Memory() = tails
	}
	p.Halt()
})

// The far end of a bent row expands to the leader's side, with no bond between them
// to warn of it. Unless it has, the leader flips a coin, and only heads expands.
var bentRow = topology.Contracted(topology.Node{}, topology.Node{X: 1}, topology.Node{X: 1, Y: 1})

var expandsUnlessForestalled = defineProbe(func(p probe) {
	switch ports := bonds(p); {
	case !p.Leader() && len(ports) == 1:
		p.Expand(ports[0].Turn(1))
	case !p.Leader():
	case len(ports) > 1:
	case p.Coin():
		*p.Memory() = heads
		p.Expand(ports[0].Turn(3))
	default:
		*p.Memory() = tails
	}
	p.Halt()
})

// The leader pushes the expanded particle in the middle of a row. Unless it has,
// the far end flips a coin, and only heads pushes too.
var roundAnExpanded = topology.Shape{row(1)[0], {Head: topology.Node{X: 1}, Tail: topology.Node{X: 2}}, row(4)[3]}

var pushesUnlessForestalled = defineProbe(func(p probe) {
	switch ports := bonds(p); {
	case p.Expanded():
		return
	case len(ports) > 1 || p.Beyond(ports[0]) == particle.Contracted:
	case p.Leader():
		p.Push(ports[0])
	case p.Coin():
		*p.Memory() = heads
		p.Push(ports[0])
	default:
		*p.Memory() = tails
	}
	p.Halt()
})

func flips(t *testing.T, c run.Config, runs int) (h, l float64) {
	c.GivenLeader = true
	counts := tally(t, c, runs, func(r *run.Result, _ *tape) string {
		return fmt.Sprint(r.World.Memory(0)[0] | r.World.Memory(r.N - 1)[0])
	})
	h, l = float64(counts[fmt.Sprint(heads)]), float64(counts[fmt.Sprint(tails)])
	t.Logf("%s %v: heads %v, tails %v, of %d runs", c.Engine, c.Adversaries, h, l, runs)
	return h, l
}

// requireFair allows four standard errors between heads and tails.
func requireFair(t *testing.T, c run.Config, runs int) {
	h, l := flips(t, c, runs)
	require.Greater(t, h+l, float64(runs)/8, "too few flips to tell")
	assert.InDelta(t, h, l, 4*math.Sqrt(h+l))
}

func TestCoinsAreFairWhateverTheyWrite(t *testing.T) {
	for _, adversaries := range [][]string{nil, {"delay:dist=pareto"}, {"clocks:mean=0s"}} {
		requireFair(t, run.Config{Program: program(t, flipsUnlessForestalled), Shape: row(2), Engine: "sim", Adversaries: adversaries}, 2000**sample)
	}
}

func TestNATSCoinsAreFairWhateverTheyWrite(t *testing.T) {
	for _, adversaries := range [][]string{nil, {"delay:dist=pareto"}} {
		requireFair(t, run.Config{Program: program(t, flipsUnlessForestalled), Shape: row(2), Engine: "nats", Adversaries: adversaries}, 150**sample)
	}
}

func TestCoinsAreFairThoughTheCoordinatorRefusesMovements(t *testing.T) {
	for _, adversaries := range [][]string{nil, {"delay:dist=pareto"}, {"clocks:mean=0s"}} {
		requireFair(t, run.Config{Program: program(t, expandsUnlessForestalled), Shape: bentRow, Engine: "sim", Adversaries: adversaries}, 2000**sample)
	}
}

// Three neighbours. The leader shows 1, the expanded one answers 2, and the leader then
// shows 3. Between 2 and 3, the third flips a coin, and only heads pushes.
var besideAnExpanded = topology.Shape{row(2)[0], {Head: topology.Node{Y: 1}, Tail: topology.Node{Y: 2}}, row(2)[1]}

var pushesBetweenTwoSigns = defineProbe(func(p probe) {
	show := func(v uint8) {
		for _, port := range bonds(p) {
			p.SetMine(port, v)
		}
	}
	seen := map[uint8]particle.Port{}
	for _, port := range bonds(p) {
		seen[p.Theirs(port)] = port
	}
	sees := func(v uint8) bool { _, ok := seen[v]; return ok }
	switch shown := p.Mine(bonds(p)[0]); {
	case p.Leader() && sees(2):
		show(3)
	case p.Leader() && shown == 0:
		show(1)
	case p.Expanded() && sees(1):
		show(2)
	case p.Leader() || p.Expanded() || shown != 0 || *p.Memory() != 0 || sees(3) || !sees(2):
	case p.Coin():
		*p.Memory() = heads
		p.Push(seen[2])
	default:
		*p.Memory() = tails
	}
})

// The pauses let the leader's request wait in the mailbox while the coin falls. Tails
// once committed in spite of it, where heads gave way, and no run warned of that.
func TestCoinsAreFairThoughAnOfferYieldsToAnOlderNeed(t *testing.T) {
	var h, l, warned float64
	for seed := range uint64(3000 * *sample) {
		r := do(t, run.Config{
			Program: program(t, pushesBetweenTwoSigns), GivenLeader: true, Shape: besideAnExpanded, Seed: seed,
			Engine: "sim", Adversaries: []string{"pause:p=0.5"},
		})
		switch r.World.Memory(2)[0] {
		case heads:
			h++
		case tails:
			l++
		default:
			warned += float64(len(r.Warnings))
		}
	}
	t.Logf("heads %v, tails %v, declined with a warning %v", h, l, warned)
	require.Greater(t, h, 300.0)
	assert.InDelta(t, h+warned, l, 4*math.Sqrt(h+warned+l))
}

func TestACoinThatPushesTheHaltedIsTheAlgorithmsFault(t *testing.T) {
	pushes := defineProbe(func(p probe) {
		switch port := bonds(p)[0]; {
		case p.Expanded():
			p.SetMine(port, 1)
			p.Halt()
		case p.Theirs(port) != 0 && p.Coin():
			p.Push(port)
		}
	})
	for _, engine := range run.Engines {
		r := do(t, run.Config{Program: program(t, pushes), Shape: roundAnExpanded[:2], Engine: engine})
		require.Len(t, r.Violations, 1)
		assert.Equal(t, "algorithm", r.Violations[0].Check, engine)
		assert.Contains(t, r.Violations[0].Message, "that neighbour has halted")
	}
}

// The passive particle of a handover may decline, which is the one bias that is
// left. With -v this prints its size, which docs/architecture.md gives.
func TestCoinsThatChooseAHandoverAreFairWhenSteered(t *testing.T) {
	c := run.Config{Program: program(t, pushesUnlessForestalled), Shape: roundAnExpanded, Engine: "sim"}
	for _, adversaries := range [][]string{nil, {"clocks:mean=0s"}, {"clocks:mean=100ms"}} {
		c.Adversaries = adversaries
		flips(t, c, 200**sample)
	}
	c.Adversaries = []string{"uniform"}
	requireFair(t, c, 2000**sample)
}

func TestADeclinedHandoverOfCoinsIsReported(t *testing.T) {
	for adversary, warns := range map[string]bool{"clocks:mean=0s": true, "uniform": false} {
		c := run.Config{Program: program(t, pushesUnlessForestalled), GivenLeader: true, Shape: roundAnExpanded, Engine: "sim", Adversaries: []string{adversary}}
		counts := tally(t, c, 50, func(r *run.Result, _ *tape) string { return fmt.Sprint(len(r.Warnings)) })
		assert.Equal(t, warns, counts["1"] > 0, adversary)
	}
}

// In a broadcast from the leader, those who wait flip a coin.
var restless = defineProbe(func(p probe) {
	informed := p.Leader()
	for port := range p.Ports() {
		informed = informed || p.Theirs(port) != 0
	}
	if !informed {
		p.Coin()
		return
	}
	for port := range p.Ports() {
		p.SetMine(port, 1)
	}
	p.Halt()
})

func mostActions(t *testing.T, c run.Config, runs int) (most uint64) {
	c.GivenLeader, c.MaxActions = true, 100_000
	tally(t, c, runs, func(r *run.Result, _ *tape) string {
		most = max(most, r.Actions)
		return ""
	})
	t.Logf("at most %d actions in %d runs on %s %v", most, runs, c.Engine, c.Adversaries)
	return most
}

func TestThoseWhoWaitDoNotFloodTheRun(t *testing.T) {
	for _, adversaries := range [][]string{nil, {"clocks:mean=0s"}} {
		c := run.Config{Program: program(t, restless), Shape: generate(t, "blob", 50, 0, 1), Engine: "sim", Adversaries: adversaries}
		assert.LessOrEqual(t, mostActions(t, c, 50**sample), uint64(5000))
	}
}

func TestNATSThoseWhoWaitDoNotFloodTheRun(t *testing.T) {
	c := run.Config{Program: program(t, restless), Shape: generate(t, "blob", 50, 0, 1), Engine: "nats"}
	assert.LessOrEqual(t, mostActions(t, c, 5**sample), uint64(5000))
}

// A wave runs along a row, in one action a particle. The last one fidgets until
// it arrives, and needs nothing from anyone for that.
func fidgeting(write bool) particle.Algorithm {
	return defineProbe(func(p probe) {
		ports, informed := bonds(p), p.Leader()
		for _, port := range ports {
			informed = informed || p.Theirs(port) == 255
		}
		if informed {
			for _, port := range ports {
				p.SetMine(port, 255)
			}
			p.Halt()
		} else if len(ports) == 1 && write {
			p.SetMine(ports[0], p.Mine(ports[0])^1)
		} else if len(ports) == 1 {
			*p.Memory() ^= 1
		}
	})
}

// A hop of the wave takes a few trips through the broker, and so does a fidget.
func TestNATSBusyParticleDoesNotOutrunTheOthers(t *testing.T) {
	const hops = 50
	for _, write := range []bool{false, true} {
		c := run.Config{Program: program(t, fidgeting(write)), Shape: row(hops), Engine: "nats"}
		assert.LessOrEqual(t, mostActions(t, c, 5**sample), uint64(40*hops))
	}
}

// steeredRun returns who did what, without the clocks, which differ between engines.
func steeredRun(t *testing.T, c run.Config) (events []string) {
	record := new(tape)
	c.Sinks = []observer.Sink{record}
	r := do(t, c)
	for _, e := range record.events {
		if e.Action != nil {
			e.Action.Clock = 0
		}
		events = append(events, e.String())
	}
	return append(events, fmt.Sprint(r.Violations, *r.Rounds))
}

func requireSteeredLikeTheModel(t *testing.T, engine string, seeds uint64, overMessages ...string) {
	for _, k := range adversary.Kinds() {
		if !adversary.Steers(k.Name) {
			continue
		}
		for seed := range seeds {
			c := run.Config{Program: program(t, line.Algorithm), Shape: generate(t, "blob", 4, 0, seed), Seed: seed, Engine: "model", Adversaries: []string{k.Name}}
			if seed%2 == 1 {
				c.Program, c.Adversaries = program(t, chaos), append(c.Adversaries, "corrupt:rate=0.05")
			}
			c.MaxActions = 400
			want := steeredRun(t, c)
			c.Engine, c.Adversaries = engine, append(c.Adversaries, overMessages...)
			require.Equal(t, want, steeredRun(t, c), "%v, seed %d", c.Adversaries, seed)
		}
	}
}

func TestSteeredRunsAreThoseOfTheModel(t *testing.T) {
	requireSteeredLikeTheModel(t, "sim", 4*uint64(*sample))
	requireSteeredLikeTheModel(t, "sim", 4*uint64(*sample), "delay:dist=pareto", "drop", "pause", "clocks")
}

func TestNATSSteeredRunsAreThoseOfTheModel(t *testing.T) {
	requireSteeredLikeTheModel(t, "nats", 2*uint64(*sample))
}

func TestRelaxedRunsCannotBeSteered(t *testing.T) {
	_, err := run.Run(t.Context(), run.Config{Program: program(t, writers), Shape: row(2), Engine: "sim", Relaxed: true, Adversaries: []string{"pct"}})
	assert.ErrorContains(t, err, "adversary pct chooses among the actions of the model")
}

// Particles 1 and 2 act twice, and particle 0 once. A bug is a list of pairs: one
// action, as particle and number, before another. Its depth is the number of pairs.
func TestPCTKeepsItsBound(t *testing.T) {
	const n, k, runs = 3, 5, 4000
	counted := defineProbe(func(p probe) {
		*p.Memory()++
		if *p.Memory() == 2 || p.Leader() {
			p.Halt()
		}
	})
	place := func(order, action string) int {
		if action[1] == 'a' {
			return strings.Index(order, action[:1])
		}
		return strings.LastIndex(order, action[:1])
	}
	for _, bug := range [][][2]string{
		{{"2b", "0a"}},
		{{"2a", "0a"}, {"0a", "2b"}},
		{{"1a", "2a"}, {"2a", "1b"}, {"1b", "2b"}},
		{{"1a", "2a"}, {"2a", "0a"}, {"0a", "2b"}, {"2b", "1b"}}, // 1, 2, 0, 2, 1: the last to drop must stay above the first
	} {
		spec := fmt.Sprintf("pct:depth=%d,steps=%d", len(bug), k)
		c := run.Config{Program: program(t, counted), GivenLeader: true, Shape: row(n), Engine: "model", Adversaries: []string{spec}}
		missed := tally(t, c, runs, func(_ *run.Result, record *tape) string {
			order := record.order()
			return fmt.Sprint(slices.ContainsFunc(bug, func(pair [2]string) bool { return place(order, pair[0]) > place(order, pair[1]) }))
		})["true"]
		bound := runs / (n * math.Pow(k, float64(len(bug)-1)))
		t.Logf("%s finds it in %d of %d runs; the bound is %.0f", spec, runs-missed, runs, bound)
		assert.GreaterOrEqual(t, float64(runs-missed), bound, spec)
	}
}
