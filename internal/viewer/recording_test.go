package viewer

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestEveryMomentIsTheObservers(t *testing.T) {
	for _, engine := range run.Engines {
		r, seen, result := record(t, configure(t, line.Algorithm, engine, 14, 5), 97)
		require.True(t, result.OK)
		requireSame(t, r, seen)
		end := r.totals()
		assert.EqualValues(t, []uint64{result.Actions, result.Work, result.Messages, 1},
			[]uint64{uint64(end.Actions), uint64(end.Work), uint64(end.Messages), uint64(end.Candidates)}, engine)
		at := r.index().Leader.At
		assert.Equal(t, "leader", seen.after[at][*result.Leader].State)
		assert.Equal(t, "candidate", seen.after[at-1][*result.Leader].State)
	}
}

func TestEachStageHasItsOwnLook(t *testing.T) {
	r, _, _ := record(t, configure(t, line.Algorithm, "model", 14, 5), math.MaxInt32)
	s := scenes(t, r)[0]
	for _, m := range s.Memories {
		electing := m.State == "candidate" || m.State == "withdrawn"
		assert.True(t, electing || m.State == "leader" || len(m.Agents) == 0, m.State)
		assert.True(t, m.State != "withdrawn" || len(m.Agents) > 0)
	}
	var arrows, kinds []string
	for _, slot := range s.Slots {
		arrows = append(arrows, slot.Arrow)
		for _, token := range slot.Tokens {
			kinds = append(kinds, token.Kind)
		}
	}
	assert.Subset(t, arrows, []string{"parent", "line direction"})
	assert.ElementsMatch(t, r.header().Kinds, slices.Compact(slices.Sorted(slices.Values(kinds))))
	assert.Contains(t, s.Texts, "pulls a child")
}

type sinkFunc func(*observer.Observer, *pb.Event) error

func (f sinkFunc) Event(o *observer.Observer, e *pb.Event) error { return f(o, e) }

func TestMessagesAreInFlightFromTheirSendersLastEvent(t *testing.T) {
	c := configure(t, line.Algorithm, "sim", 10, 2)
	c.Adversaries = []string{"delay:mean=5ms"}
	events := []*pb.Event{nil}
	c.Sinks = []observer.Sink{sinkFunc(func(_ *observer.Observer, e *pb.Event) error {
		events = append(events, e.CloneVT())
		return nil
	})}
	r, _, _ := record(t, c, 20)
	all, sentAt := scenes(t, r), map[int64]int64{}
	for _, s := range all {
		for k, flight := range s.Events.Flight {
			if at := s.Start.Events + int64(k) + 1; events[at].Delivery != nil {
				sentAt[at] = at - flight
			}
		}
	}
	for at, sent := range sentAt {
		d := events[at].Delivery
		require.Less(t, sent, at)
		for k, e := range events[:at] {
			// What the sender did up to `sent` came before the message, and the rest after it.
			switch a, other := e.GetAction(), e.GetDelivery(); {
			case other != nil && other.Message.To == d.Message.From:
				require.Equal(t, other.Received <= d.Sent, int64(k) <= sent)
			case a != nil && a.Particle == d.Message.From && a.Effect.Move == nil:
				require.Equal(t, a.Clock < d.Message.Clock, int64(k) <= sent)
			}
		}
	}
	crossing := 0
	for _, s := range all {
		var want, got []int64
		for end, at := s.Start.Events+int64(len(s.Events.Type)), int64(0); at < int64(len(events)); at++ {
			if sent, ok := sentAt[at]; ok && sent <= end && end < at {
				want = append(want, at)
			}
		}
		for late := range slices.Chunk(s.Late, 5) {
			got = append(got, late[4])
		}
		require.Equal(t, want, got)
		crossing += len(got)
	}
	assert.Greater(t, crossing, 100)
}

func TestALiveRunForgetsItsOldestEvents(t *testing.T) {
	c := configure(t, line.Algorithm, "sim", 14, 5)
	live, seen := watch(t.Context(), &c, 100, false)
	r := live.recording
	r.budget = 20_000
	_, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	held := 0
	for _, c := range r.chunks[:len(r.chunks)-1] {
		held += len(c.data)
	}
	assert.LessOrEqual(t, held, r.budget)
	assert.Positive(t, r.index().Chunks[0][0])
	assert.LessOrEqual(t, len(r.index().Samples), maxSamples+1)
	requireSame(t, r, seen)
	gone, err := r.render(0)
	require.NoError(t, err)
	assert.Nil(t, gone)
}

// replayOf feeds a run's events to a Replay that knows it as program p.
func replayOf(t *testing.T, c *run.Config, p *action.Program) *Replay {
	w, err := model.Restore(p, c.World.Configuration())
	require.NoError(t, err)
	replay := NewReplay(w, Info{})
	t.Cleanup(func() { assert.NoError(t, replay.recording.Close()) })
	c.Sinks = append(c.Sinks, sinkFunc(func(_ *observer.Observer, e *pb.Event) error { return replay.Add(e) }))
	return replay
}

func TestALongTraceGoesToDiskWhole(t *testing.T) {
	c := configure(t, line.Algorithm, "sim", 14, 5)
	r := replayOf(t, &c, c.Program).recording
	r.chunkEvents, r.budget = 100, 20_000
	_, seen, _ := record(t, c, 100)
	assert.Positive(t, r.spilled)
	assert.Zero(t, r.index().Chunks[0][0])
	requireSame(t, r, seen)
}

func TestAnUnknownAlgorithmStillShowsItsSlotsAndEffects(t *testing.T) {
	c := configure(t, election.Algorithm, "model", 5, 1)
	described, err := action.Described(c.Program.Signature())
	require.NoError(t, err)
	replay := replayOf(t, &c, described)
	record(t, c, 100)
	s := scenes(t, replay.Finish(""))[0]
	assert.Equal(t, plainToken, s.Slots[1].Tokens[0].Kind)
	assert.Contains(t, s.Texts[s.Events.Text[0]], "Organised=true")
}

func TestEventsThatCannotHaveHappenedAreRefused(t *testing.T) {
	for _, e := range []*pb.Event{
		{Action: &pb.Action{Particle: 3, Effect: &pb.Effect{}}},
		{Action: &pb.Action{Effect: &pb.Effect{Move: &pb.Move{Kind: pb.Move_CONTRACT}}}},
		{Delivery: &pb.Delivery{Message: &pb.Message{From: -2}}},
		{Fault: &pb.Fault{Memory: []byte{1}}},
	} {
		assert.ErrorIs(t, NewReplay(configure(t, line.Algorithm, "sim", 3, 1).World, Info{}).Add(e), ErrMisfit)
	}
}

func TestARunThatFallsApartCanBeShownToItsEnd(t *testing.T) {
	wanderer := particle.Define(particle.Rules[uint8, uint8]{
		Name: "wanderer",
		Act: func(p particle.Particle[uint8, uint8]) {
			if p.Expanded() {
				p.Contract()
			} else if *p.Memory()++; !p.Bonded(particle.Port(*p.Memory() % 6)) {
				p.Expand(particle.Port(*p.Memory() % 6))
			}
		},
		Look: particle.Look[uint8, uint8]{
			Agents: func(uint8) []particle.Agent { panic("a broken look") },
			Tokens: func(uint8) []particle.Token { panic("a broken look") },
		},
	})
	r, seen, _ := record(t, configure(t, wanderer, "model", 3, 1), 1)
	require.Equal(t, "connected", r.index().Violation.Check)
	requireSame(t, r, seen)
}

func TestAPageCanKeepOnlyTheEnd(t *testing.T) {
	r, _, _ := record(t, configure(t, line.Algorithm, "model", 14, 5), 100)
	chunks := func(last int64) int {
		var page bytes.Buffer
		require.NoError(t, r.WritePage(&page, last))
		return bytes.Count(page.Bytes(), []byte(`id="chunk-`))
	}
	assert.Equal(t, len(r.chunks), chunks(0))
	assert.Equal(t, []int{1, 3}, []int{chunks(1), chunks(201)})
}

func TestLayoutKeepsBondsEvenAndParticlesApart(t *testing.T) {
	for _, n := range []int{1, 2, 30, allPairs + 100} {
		ring := topology.Graph{N: n}
		for i := 0; i < n-1 || i < n && n > 2; i++ {
			ring.Edges = append(ring.Edges, topology.Edge{A: i, B: (i + 1) % n, PortB: 1})
		}
		w, err := model.NewGraph(&action.Program{General: true}, ring, 1)
		require.NoError(t, err)
		points := describe(w, Info{})().Graph.Points
		gap := func(i, j int) float64 {
			return math.Hypot(float64(points[2*i]-points[2*j]), float64(points[2*i+1]-points[2*j+1]))
		}
		require.Len(t, points, 2*n)
		for _, e := range ring.Edges {
			require.InDelta(t, bondLength, gap(e.A, e.B), bondLength*0.6, "n = %d", n)
		}
		for i := range n {
			for j := range i {
				require.Greater(t, gap(i, j), 0.6, "n = %d", n)
			}
		}
	}
}
