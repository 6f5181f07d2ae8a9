package run_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// recorded runs c, and returns its trace too.
func recorded(t *testing.T, c run.Config) (*run.Result, []byte) {
	var err error
	c.World, err = c.Start()
	require.NoError(t, err)
	name := filepath.Join(t.TempDir(), "run.trace")
	out, err := os.Create(name)
	require.NoError(t, err)
	file := c.Record(out, "")
	r := do(t, c)
	require.NoError(t, file.Close(r))
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	return r, data
}

func replayOf(t *testing.T, data []byte, a particle.Algorithm, engine string, adversaries ...string) (c run.Config, warnings []string) {
	c = run.Config{Engine: engine, Adversaries: adversaries}
	warnings, err := c.Replay(bytes.NewReader(data), []*action.Program{program(t, a)})
	require.NoError(t, err)
	return c, warnings
}

func requireReplaysAlike(t *testing.T, engine string, seeds uint64) {
	for seed := range seeds {
		algorithm, c := line.Algorithm, run.Config{Seed: seed, Shape: generate(t, "blob", 2+int(seed%9), 0.1, seed), Engine: "model", GivenLeader: seed%5 == 4}
		if seed%3 == 2 {
			algorithm, c.Engine, c.Adversaries = chaos, "sim", []string{"corrupt:rate=0.02"}
		}
		c.Program = program(t, algorithm)
		want, data := recorded(t, c)
		again, _ := replayOf(t, data, algorithm, engine)
		got, second := recorded(t, again)
		require.Equal(t, want.Violations, got.Violations, "seed %d", seed)
		require.True(t, want.World.Configuration().EqualVT(got.World.Configuration()), "seed %d", seed)
		require.Equal(t, want.Rounds, got.Rounds)

		p, err := trace.StartReplay(bytes.NewReader(second), []*action.Program{c.Program})
		require.NoError(t, err)
		require.NoError(t, p.Run(t.Context()))
		require.Equal(t, want.OK, p.Violation == nil, "the trace of a replay verifies: %v", p.Violation)
	}
}

func TestReplayComesToTheSameEnd(t *testing.T) {
	requireReplaysAlike(t, "model", 15)
	requireReplaysAlike(t, "sim", 30)
}

func TestNATSReplayComesToTheSameEnd(t *testing.T) { requireReplaysAlike(t, "nats", 6) }

type counter struct{ Steps uint8 }

type widerCounter struct {
	Spare uint16
	Steps uint8
}

// counting counts to the end, and shows each number on port 0.
func counting(step, end uint8) particle.Algorithm {
	return particle.Define(particle.Rules[counter, uint8]{Name: "counting", Act: func(p particle.Particle[counter, uint8]) {
		m := p.Memory()
		if m.Steps == 2 {
			m.Steps += step - 1
		}
		m.Steps++
		p.SetMine(0, m.Steps)
		if m.Steps >= end {
			p.Halt()
		}
	}})
}

func TestReplayNamesTheActionThatHasChanged(t *testing.T) {
	_, data := recorded(t, run.Config{Program: program(t, counting(1, 4)), Shape: row(2), Engine: "model", Adversaries: []string{"round-robin"}})
	for _, engine := range []string{"model", "sim", "nats"} {
		c, warning := replayOf(t, data, counting(2, 4), engine)
		r := do(t, c)
		assert.Empty(t, warning)
		assert.Equal(t, []observer.Violation{{Check: "as-recorded", Particles: []int32{0}, Message: action.Changed + ": action 5 is not taken as recorded: " +
			"particle 0 did [memory {Steps=3}, own slot 0 {value=3}], and now does [memory {Steps=4}, own slot 0 {value=4}, halts]. " +
			"Only check or stress can tell whether a change has mended a bug"}}, r.Violations)
	}
}

func TestReplayComparesTheFieldsThatARepairHasKept(t *testing.T) {
	_, data := recorded(t, run.Config{Program: program(t, counting(1, 4)), Shape: row(2), Engine: "sim"})
	wider := func(shown uint8) particle.Algorithm {
		return particle.Define(particle.Rules[widerCounter, uint8]{Name: "counting", Act: func(p particle.Particle[widerCounter, uint8]) {
			m := p.Memory()
			m.Spare, m.Steps = 7, m.Steps+1
			p.SetMine(0, min(m.Steps, shown))
			if m.Steps == 4 {
				p.Halt()
			}
		}})
	}
	c, warning := replayOf(t, data, wider(4), "sim")
	assert.Contains(t, warning[0], "only the fields that both versions have")
	pass(t, c)
	c, _ = replayOf(t, data, wider(2), "sim")
	assert.Equal(t, "as-recorded", do(t, c).Violations[0].Check, "it leaves out a recorded write")
}

func TestReplayOfAnUnfinishedRunIsNotOK(t *testing.T) {
	_, data := recorded(t, run.Config{Program: program(t, counting(1, 4)), Shape: row(2), Engine: "model", MaxActions: 3})
	c, _ := replayOf(t, data, counting(1, 4), "sim")
	r := do(t, c)
	require.Len(t, r.Violations, 1)
	assert.Contains(t, r.Violations[0].Message, "all 3 recorded actions are taken and break no check, but the run has not ended")

	c, _ = replayOf(t, data, counting(1, 4), "sim", "greedy")
	assert.ErrorContains(t, c.Validate(), "adversary greedy cannot go with a replay")
}
