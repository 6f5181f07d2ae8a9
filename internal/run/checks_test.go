package run_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	pb "github.com/amoebot-emu/amoebot/proto"
)

type (
	rules = particle.Rules[uint8, bool]
	self  = particle.Particle[uint8, bool]
)

func find(p self, s particle.Shape) (particle.Port, bool) {
	for i := range p.Ports() {
		if p.Beyond(i) == s {
			return i, true
		}
	}
	return 0, false
}

func expand(p self) {
	i, _ := find(p, particle.Empty)
	p.Expand(i)
}

func fresh(m uint8) bool { return m == 0 }

func TestEachCheckCatchesABrokenAlgorithm(t *testing.T) {
	pull := func(p self) {
		if i, ok := find(p, particle.Contracted); p.Expanded() && ok {
			p.Pull(i)
		} else if !p.Expanded() {
			expand(p)
		}
	}
	for name, c := range map[string]struct {
		rules       rules
		check, says string
	}{
		"two leaders": {rules{Act: func(p self) { p.Lead() }}, "one-leader", "both leaders"},
		"no leader":   {rules{Candidate: fresh, Act: func(p self) { *p.Memory() = 1 }}, "candidate-remains", "last candidate"},
		"stall":       {rules{Act: func(self) {}}, "all-halted", "3 of 3 particles have not halted"},
		"endless":     {rules{Act: func(p self) { *p.Memory()++ }}, "limit", "after 5000 actions"},
		"walks off": {rules{Act: func(p self) {
			if p.Expanded() {
				p.Contract()
			} else if p.Leader() {
				expand(p)
			}
		}}, "connected", "disconnects"},
		"collides": {rules{Act: func(p self) {
			i, _ := find(p, particle.Contracted)
			p.Expand(i)
		}}, "algorithm", "that node is occupied"},
		"moves twice":    {rules{Act: func(p self) { expand(p); expand(p) }}, "algorithm", "moves twice"},
		"no such port":   {rules{Act: func(p self) { p.Mine(12) }}, "algorithm", "no port 12"},
		"writes nowhere": {rules{Act: func(p self) { p.SetTheirs(7, true) }}, "algorithm", "has no bond"},
		"panics":         {rules{Act: func(self) { panic("oops") }}, "algorithm", "panic: oops at checks_test.go"},
		"loops": {rules{Act: func(p self) {
			for !p.Mine(0) {
				*p.Memory()++
			}
		}}, "algorithm", "does not end"},
		"pulls the halted": {rules{Act: func(p self) {
			if !p.Leader() {
				for i := range p.Ports() {
					p.SetMine(i, true)
				}
				p.Halt()
			} else if i, _ := find(p, particle.Contracted); p.Theirs(i) {
				pull(p)
			}
		}}, "algorithm", "that neighbour has halted"},
		"passive side panics": {rules{
			Act: func(p self) {
				if p.Leader() {
					pull(p)
				}
			},
			Moved: func(_ particle.Self[uint8, bool], s particle.Step) {
				if s.Passive {
					panic("pulled")
				}
			},
		}, "algorithm", "panic: pulled"},
		"own invariant": {rules{
			Act: func(p self) { *p.Memory() = 7 },
			Invariants: []particle.Invariant[uint8, bool]{{Name: "small", Check: func(s particle.System[uint8, bool], i int) *particle.Violation {
				return particle.Violated([]int{i}, "it holds %d", s.Memory(i))
			}}},
		}, "small", "it holds 7"},
		"goal panics": {rules{
			Act:   func(p self) { p.Halt() },
			Goals: []particle.Goal[uint8, bool]{{Name: "g", Check: func(particle.System[uint8, bool]) *particle.Violation { panic("bad goal") }}},
		}, "algorithm", "bad goal"},
	} {
		for _, engine := range run.Engines {
			t.Run(name+"/"+engine, func(t *testing.T) {
				c.rules.Name = "broken"
				r := do(t, run.Config{
					Program: program(t, particle.Define(c.rules)), Shape: generate(t, "line", 3, 0, 0), Seed: 2,
					GivenLeader: c.rules.Candidate == nil, Engine: engine, MaxActions: 5000,
				})
				assert.False(t, r.OK)
				require.Len(t, r.Violations, 1)
				assert.Equal(t, c.check, r.Violations[0].Check)
				assert.Contains(t, r.Violations[0].Message, c.says)
				assert.EqualValues(t, 2, r.Violations[0].Seed)
			})
		}
	}
}

// A flag that travels down a line takes a round for each hop, whatever the engine.
func TestRoundsOfAWave(t *testing.T) {
	wave := particle.Define(rules{Name: "wave", Act: func(p self) {
		reached := p.Leader()
		for i := range p.Ports() {
			reached = reached || p.Theirs(i)
		}
		if reached {
			for i := range p.Ports() {
				p.SetMine(i, true)
			}
			p.Halt()
		}
	}})
	halt := particle.Define(rules{Name: "halt", Act: func(p self) { p.Halt() }})
	for _, engine := range run.Engines {
		c := run.Config{Program: program(t, wave), Shape: generate(t, "line", 9, 0, 0), GivenLeader: true, Engine: engine}
		assert.EqualValues(t, 9, *pass(t, c).Rounds)
		c.Program = program(t, halt)
		assert.EqualValues(t, 1, *pass(t, c).Rounds)
	}
}

type sinkFunc func(*observer.Observer, *pb.Event) error

func (f sinkFunc) Event(o *observer.Observer, e *pb.Event) error { return f(o, e) }

func TestAnElectionCostsTheCoordinatorOneMessageAParticle(t *testing.T) {
	for _, engine := range []string{"sim", "nats"} {
		var all, coordinator uint64
		count := sinkFunc(func(_ *observer.Observer, e *pb.Event) error {
			if m := e.Delivery.GetMessage(); m != nil {
				if all++; m.From == pb.Coordinator || m.To == pb.Coordinator {
					coordinator++
				}
			}
			return nil
		})
		r := pass(t, run.Config{
			Program: program(t, election.Algorithm), Shape: generate(t, "blob", 40, 0.2, 1), Engine: engine,
			Sinks: []observer.Sink{count}, Deliveries: true,
		})
		assert.EqualValues(t, 40, coordinator)
		assert.Equal(t, r.Messages, all)
	}
}

func TestARunStopsForItsContextAndItsSinks(t *testing.T) {
	endless := program(t, particle.Define(rules{Name: "endless", Act: func(p self) { *p.Memory()++ }}))
	stop := errors.New("stop")
	for _, engine := range run.Engines {
		ctx, cancel := context.WithCancelCause(context.Background())
		c := run.Config{Program: endless, Shape: generate(t, "line", 3, 0, 0), Engine: engine, Tick: func(*observer.Observer) { cancel(stop) }}
		r, err := run.Run(ctx, c)
		assert.ErrorIs(t, err, stop)
		assert.False(t, r.OK)

		c.Sinks = []observer.Sink{sinkFunc(func(*observer.Observer, *pb.Event) error { return stop })}
		_, err = run.Run(context.Background(), c)
		assert.ErrorIs(t, err, stop)
	}
}

func TestAnEndlessRunThatRestsInItsLastRoundMustMeetItsGoals(t *testing.T) {
	never := particle.Define(rules{Name: "never", Ending: particle.Endless, Act: func(p self) { *p.Memory() = 1 },
		Goals: []particle.Goal[uint8, bool]{{Name: "g", Check: func(particle.System[uint8, bool]) *particle.Violation { return particle.Violated(nil, "no") }}}})
	for _, engine := range run.Engines {
		r := do(t, run.Config{Program: program(t, never), Shape: generate(t, "line", 3, 0, 0), Engine: engine, Rounds: 1})
		require.Len(t, r.Violations, 1, engine)
		assert.Equal(t, "g", r.Violations[0].Check)
	}
}
