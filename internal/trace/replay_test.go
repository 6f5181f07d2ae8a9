package trace_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestATraceHoldsItsRunOnEveryEngine(t *testing.T) {
	for _, engine := range run.Engines {
		t.Run(engine, func(t *testing.T) {
			r := record(t, config(t, line.Algorithm, engine, 25, 1))
			reader, events, err := readAll(r.file)
			require.NoError(t, err)
			requireSame(t, r.events, events)
			want := r.result
			assert.Equal(t, trace.Counts{Events: want.Actions + want.Messages, Actions: want.Actions, Messages: want.Messages, Work: want.Work}, reader.Counts)
			assert.Empty(t, reader.Warning()+reader.Miscount())

			p := r.replay(t, r.file)
			require.Nil(t, p.Violation)
			rounds, _ := p.Rounds()
			assert.Equal(t, *want.Rounds, rounds)
			assert.True(t, want.World.Configuration().EqualVT(p.World.Configuration()))
		})
	}
}

func TestAReplayWithoutTheAlgorithmFollowsTheEffects(t *testing.T) {
	r := record(t, config(t, line.Algorithm, "sim", 12, 2))
	reader, err := trace.NewReader(bytes.NewReader(r.file))
	require.NoError(t, err)
	p, err := trace.NewReplay(reader, nil, observer.Options{})
	require.NoError(t, err)
	require.NoError(t, p.Run(t.Context()))
	assert.Nil(t, p.Violation)
	want := r.result.World.Configuration()
	for _, saved := range want.Particles {
		saved.Reached = nil // only the algorithm knows that it has an election
	}
	assert.True(t, want.EqualVT(p.World.Configuration()))
}

// eachAction calls change with a copy of the list of events, and the place and number of each action in turn.
func eachAction(t *testing.T, engine string, change func(r *recording, events []*pb.Event, at, number int)) {
	r, number := record(t, config(t, line.Algorithm, engine, 5, 3)), 0
	require.Greater(t, r.result.Work, uint64(4))
	for at, e := range r.events {
		if e.Action != nil {
			number++
			change(r, slices.Clone(r.events), at, number)
		}
	}
}

func TestAnAlteredActionIsNamed(t *testing.T) {
	eachAction(t, "sim", func(r *recording, events []*pb.Event, at, number int) {
		events[at] = events[at].CloneVT()
		switch e := events[at].Action.Effect; {
		case len(e.Slots) > 0 && number%2 == 0:
			e.Slots[number%len(e.Slots)] ^= 1
		case len(e.Memory) > 0:
			e.Memory[number%len(e.Memory)] ^= 1
		default:
			e.Halt = !e.Halt
		}
		v := r.replay(t, r.rewrite(t, events)).Violation
		assert.Contains(t, v.GetMessage(), fmt.Sprintf("action %d, of particle %d", number, events[at].Action.Particle))
	})
}

func TestADroppedActionFails(t *testing.T) {
	for _, engine := range []string{"sim", "model"} {
		eachAction(t, engine, func(r *recording, events []*pb.Event, at, number int) {
			last := !slices.ContainsFunc(events[at+1:], func(e *pb.Event) bool { return e.Action != nil })
			file := r.rewrite(t, slices.Delete(events, at, at+1))
			if last {
				assert.NotNil(t, r.replay(t, file).Violation, "even the right totals do not hide the last action")
			}
			assert.NotNil(t, r.replay(t, withEndOf(r.file, file)).Violation, "action %d on %s", number, engine)
		})
	}
}

func moved(events []*pb.Event, from, to int) []*pb.Event {
	e := events[from]
	return slices.Insert(slices.Delete(events, from, from+1), to, e)
}

func TestAnActionBeforeTheMessageThatEnabledItFails(t *testing.T) {
	tried := 0
	eachAction(t, "sim", func(r *recording, events []*pb.Event, at, number int) {
		a := events[at].Action
		receiver := a.Particle
		if a.Effect.Move.GetKind() > pb.Move_EXPAND {
			receiver = pb.Coordinator
		}
		// Where no other action lies between, the model sees no difference at all.
		for cause := at - 1; cause >= 0 && events[cause].Action == nil; cause-- {
			if m := events[cause].Delivery.Message; m.To == receiver && (m.Shares > 0 || receiver == pb.Coordinator) {
				check := r.replay(t, r.rewrite(t, moved(events, at, cause))).Violation.GetCheck()
				// A message that leaves no mark on the action's clock may have brought a share that it did not need.
				marks := m.Clock == a.Clock-1 && !slices.ContainsFunc(r.events, func(e *pb.Event) bool {
					other := e.Delivery.GetMessage()
					return other != m && other.GetClock() == m.Clock && (other.From == receiver || other.To == receiver)
				})
				if receiver == pb.Coordinator || marks || check != "" {
					tried++
					assert.Equal(t, "causality", check, "action %d", number)
				}
				return
			}
		}
	})
	assert.Greater(t, tried, 50)
}

func TestSwappedActionsOfTheModelFail(t *testing.T) {
	eachAction(t, "model", func(r *recording, events []*pb.Event, at, number int) {
		if at > 0 {
			assert.NotNil(t, r.replay(t, r.rewrite(t, moved(events, at, at-1))).Violation, "action %d", number)
		}
	})
}

func TestAMessageReceivedBeforeItIsSentFails(t *testing.T) {
	eachAction(t, "sim", func(r *recording, events []*pb.Event, at, number int) {
		a := events[at].Action
		news := slices.IndexFunc(events[at:], func(e *pb.Event) bool {
			m := e.Delivery.GetMessage()
			return m != nil && m.From == a.Particle && m.Clock > a.Clock
		})
		if news > 0 && a.Effect.Move.GetKind() <= pb.Move_EXPAND {
			assert.Equal(t, "causality", r.replay(t, r.rewrite(t, moved(events, at+news, at))).Violation.GetCheck(), "action %d", number)
		}
	})

	r := record(t, config(t, line.Algorithm, "sim", 5, 3))
	d := r.events[0].Delivery
	d.Sent = d.Received + 1
	assert.Contains(t, r.replay(t, r.rewrite(t, r.events)).Violation.GetMessage(), "before it is sent")
	r.header.OneClock, d.Sent = false, 0
	assert.Nil(t, r.replay(t, r.rewrite(t, r.events)).Violation)
}

func TestTheTotalsShowAMissingEvent(t *testing.T) {
	r := record(t, config(t, line.Algorithm, "sim", 5, 3))
	assert.Equal(t, "complete", r.replay(t, withEndOf(r.file, r.rewrite(t, r.events[:len(r.events)-1]))).Violation.GetCheck())
}

func withEndOf(original, file []byte) []byte {
	old, blocks := split(original), split(file)
	blocks[len(blocks)-1] = old[len(old)-1]
	return slices.Concat(blocks...)
}

func TestAFailedRunFailsAgain(t *testing.T) {
	type none = struct{}
	define := func(act func(particle.Particle[bool, none])) particle.Algorithm {
		return particle.Define(particle.Rules[bool, none]{Name: "broken", Act: act})
	}
	limited := config(t, election.Algorithm, "sim", 9, 1)
	limited.MaxActions = 20
	for check, c := range map[string]run.Config{
		"limit":      limited,
		"all-halted": config(t, define(func(p particle.Particle[bool, none]) { *p.Memory() = true }), "sim", 3, 1),
		"one-leader": config(t, define(func(p particle.Particle[bool, none]) { p.Lead(); p.Halt() }), "nats", 3, 1),
		"algorithm":  config(t, define(func(particle.Particle[bool, none]) { panic("oh") }), "model", 3, 1),
	} {
		r := record(t, c)
		p := r.replay(t, r.file)
		require.Equal(t, check, p.Violation.GetCheck())
		assert.Equal(t, r.result.Violations[0].Message, p.Violation.Message)
		assert.Equal(t, check == "limit", p.Recorded, check)
		assert.Equal(t, r.result.Actions, p.Reader.Counts.Actions, check)
	}
}
