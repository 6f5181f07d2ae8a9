package run_test

import (
	"bytes"
	"flag"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
)

// chaos does all that the model allows, at random, and folds whatever it reads
// into its memory. Any stale read or lost write then shows in the replay.

var chaosRuns = flag.Uint64("chaos", 400, "how many runs of the chaos algorithm to make on sim")

type chaosMemory struct {
	Sum  uint16
	Left uint8 // padding follows
}

type chaosSlot struct {
	Value  uint8
	Halted bool
}

type chaotic = particle.Particle[chaosMemory, chaosSlot]

// wider makes it draw and count too.
var wider = particle.Param[bool]{Name: "wider"}

func roll(p chaotic, bits int) (n int) {
	if wider.Of(p) && p.Chance(0.3) {
		p.Count("draws", bits)
		return p.Choose(1 << bits)
	}
	for range bits {
		if n *= 2; p.Coin() {
			n++
		}
	}
	return n
}

// safeToLeave reports whether the occupied nodes round one of the particle's form one arc.
func safeToLeave(p chaotic, node particle.Port) bool {
	arcs := 0
	for k := range 6 {
		if p.Beyond(node.Turn(k)) != particle.Empty && p.Beyond(node.Turn(k+1)) == particle.Empty {
			arcs++
		}
	}
	return arcs <= 1
}

func chaosAct(p chaotic) {
	m := p.Memory()
	port := particle.Port(roll(p, 8) % map[bool]int{false: 6, true: 12}[p.Expanded()])
	for k := range roll(p, 2) {
		m.Sum = m.Sum*31 + uint16(p.Theirs(port.Turn(k)).Value) + 3*uint16(p.Mine(port.Turn(k)).Value) + 7*uint16(p.Beyond(port.Turn(k)))
	}
	if at := port.Turn(roll(p, 2)); p.Coin() && p.Bonded(at) {
		p.SetTheirs(at, chaosSlot{uint8(m.Sum), p.Theirs(at).Halted})
	} else if p.Coin() {
		p.SetMine(at, chaosSlot{Value: uint8(m.Sum >> 3)})
	}
	if p.Coin() {
		switch beyond, live := p.Beyond(port), !p.Theirs(port).Halted; {
		case !p.Expanded() && beyond == particle.Empty:
			p.Expand(port)
		case !p.Expanded() && (beyond == particle.Head || beyond == particle.Tail) && live:
			p.Push(port)
		case p.Expanded() && beyond == particle.Contracted && live:
			p.Pull(port)
		case p.Expanded() && safeToLeave(p, port) && port.OnTail():
			p.Contract()
		case p.Expanded() && safeToLeave(p, port):
			p.Retreat()
		}
	}
	if m.Left++; m.Left == 60 || roll(p, 6) == 0 {
		m.Left = 255
		showHalted(p.Self)
		p.Halt()
	}
}

func showHalted(p particle.Self[chaosMemory, chaosSlot]) {
	for i := range p.Ports() {
		p.SetMine(i, chaosSlot{p.Mine(i).Value, true})
	}
}

var chaos = particle.Define(particle.Rules[chaosMemory, chaosSlot]{
	Name: "chaos", Act: chaosAct, ExpandedStart: true,
	Objects: particle.AcceptsObjects, Params: []particle.Parameter{wider}, Counts: []string{"draws"},
	Moved: func(p particle.Self[chaosMemory, chaosSlot], s particle.Step) {
		m := p.Memory()
		for i := range p.Ports() {
			m.Sum = m.Sum*31 + uint16(p.Mine(i).Value)
		}
		if p.SetMine(s.Partner, chaosSlot{Value: uint8(m.Sum)}); m.Left == 255 {
			showHalted(p)
		}
	},
})

func chaosConfig(t *testing.T, engine string, seed uint64) run.Config {
	c := run.Config{Program: program(t, chaos), Shape: generate(t, "blob", 2+int(seed%11), 0, seed), Seed: seed, Engine: engine}
	if seed%7 == 0 {
		c.Shape = generate(t, "expanded-ring", 3+int(seed%5), 0, seed)
	}
	if engine == "sim" && seed%2 == 0 {
		c.Adversaries = []string{"delay:dist=pareto,alpha=1.1"}
	}
	return c
}

func TestChaosEqualsASequentialRun(t *testing.T) {
	var work uint64
	for seed := range *chaosRuns {
		work += pass(t, chaosConfig(t, "sim", seed)).Work
	}
	assert.Greater(t, work, 20**chaosRuns)
}

func TestNATSChaosEqualsASequentialRun(t *testing.T) {
	for seed := range *chaosRuns / 20 {
		assert.Positive(t, pass(t, chaosConfig(t, "nats", seed)).Actions)
	}
}

// Relaxed runs leave the model, but their movements stay atomic and they end.
func TestRelaxedChaosKeepsItsGeometry(t *testing.T) {
	diverged := 0
	for seed := range *chaosRuns / 2 {
		c := chaosConfig(t, "sim", seed)
		c.Relaxed = true
		r := do(t, c)
		if r.Diverged != nil {
			diverged++
		}
		for _, v := range r.Violations { // a lost Halted flag invites a handover with a halted particle
			require.Contains(t, v.Message, "that neighbour has halted", "seed %d", seed)
		}
	}
	assert.Greater(t, diverged, int(*chaosRuns/4))
}

// With this seed, a JOIN once waited for a DISSOLVE that a handover had made obsolete.
func TestJoinAfterAHandoverOfOwnNode(t *testing.T) { pass(t, chaosConfig(t, "sim", 74)) }

// widerChaosConfig has draws, objects round the particles, and in most runs crashes.
func widerChaosConfig(t *testing.T, engine string, seed uint64) (c run.Config) {
	c = chaosConfig(t, engine, seed)
	var err error
	c.Program, err = c.Program.Bind("wider=true")
	require.NoError(t, err)
	all := generate(t, "blob", 4+int(seed%13), 0, seed)
	c.Shape = nil
	for i, at := range all {
		if i%3 == 1 {
			c.Objects = append(c.Objects, at.Head)
		} else {
			c.Shape = append(c.Shape, at)
		}
	}
	if seed%4 != 0 {
		c.Adversaries = append(c.Adversaries, "crash:count=2")
	}
	if seed%5 == 0 {
		c.Adversaries = append(c.Adversaries, "uniform")
	}
	return c
}

func requireWiderChaosEqualsASequentialRun(t *testing.T, engine string, runs uint64) {
	var crashes, draws float64
	for seed := range runs {
		c := widerChaosConfig(t, engine, seed)
		if seed%10 > 1 {
			r := pass(t, c)
			crashes, draws = crashes+float64(r.Faults), draws+r.Metrics["draws"]
			continue
		}
		want, data := recorded(t, c)
		require.Empty(t, want.Violations, "seed %d", seed)
		p, err := trace.StartReplay(bytes.NewReader(data), []*action.Program{program(t, chaos)})
		require.NoError(t, err)
		require.NoError(t, p.Run(t.Context()))
		require.True(t, p.Verdict().Complete, "seed %d: %v", seed, p.Violation)
		again, _ := replayOf(t, data, chaos, engine)
		require.True(t, want.World.Configuration().EqualVT(pass(t, again).World.Configuration()), "seed %d", seed)
	}
	assert.Greater(t, crashes, float64(runs)/3)
	assert.Positive(t, draws)
}

func TestChaosWithDrawsObjectsAndCrashesEqualsASequentialRun(t *testing.T) {
	requireWiderChaosEqualsASequentialRun(t, "sim", *chaosRuns)
}

func TestNATSChaosWithDrawsObjectsAndCrashesEqualsASequentialRun(t *testing.T) {
	requireWiderChaosEqualsASequentialRun(t, "nats", *chaosRuns/30)
}
