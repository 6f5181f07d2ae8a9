package query

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/topology"
)

type colour uint8

func (c colour) String() string { return [...]string{"none", "red"}[c] }

type baton struct {
	Baton struct {
		Colour colour
		Hops   uint8
	}
	Unused bool
}

// relay is a user's algorithm with no code for traces: the leader sends a baton
// each way along a line, and whoever passes it on halts.
var relay = particle.Define(particle.Rules[bool, baton]{Name: "relay", Act: func(p particle.Particle[bool, baton]) {
	var next baton
	next.Baton.Colour = 1
	from := particle.Port(99)
	for port := range p.Ports() {
		if b := p.Theirs(port); b.Baton.Colour != 0 {
			from, next.Baton.Hops = port, b.Baton.Hops+1
			p.SetTheirs(port, baton{})
		}
	}
	if from == 99 && !p.Leader() {
		return
	}
	for port := range p.Ports() {
		if port != from && p.Bonded(port) {
			p.SetMine(port, next)
		}
	}
	*p.Memory() = true
	p.Halt()
}})

type recording struct {
	t       *testing.T
	file    []byte
	program *action.Program
	result  *run.Result
}

func record(t *testing.T, a particle.Algorithm, c run.Config) recording {
	var err error
	c.Program, err = action.Open(a)
	require.NoError(t, err)
	c.World, err = c.Start()
	require.NoError(t, err)
	var file bytes.Buffer
	w, err := trace.NewWriter(&file, trace.NewHeader(c.World, c.Engine))
	require.NoError(t, err)
	c.Sinks, c.Deliveries = []observer.Sink{w}, true
	result, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	require.NoError(t, w.Close(""))
	return recording{t, file.Bytes(), c.Program, result}
}

// recordRelay has the leader 0 in the middle: 4 2 0 1 3 5.
func recordRelay(t *testing.T, engine string) recording {
	var shape topology.Shape
	for _, x := range []int32{0, 1, -1, 2, -2, 3} {
		shape = append(shape, topology.Place{Head: topology.Node{X: x}, Tail: topology.Node{X: x}})
	}
	r := record(t, relay, run.Config{Shape: shape, GivenLeader: true, Engine: engine, Seed: 1})
	require.True(t, r.result.OK)
	return r
}

func recordLine(t *testing.T) recording {
	shape, err := topology.Generate("blob", 10, 0, 1)
	require.NoError(t, err)
	return record(t, line.Algorithm, run.Config{Shape: shape, Engine: "sim", Seed: 1})
}

func (r recording) log() *Log {
	reader, err := trace.NewReader(bytes.NewReader(r.file))
	require.NoError(r.t, err)
	l, err := NewLog(reader, r.program)
	require.NoError(r.t, err)
	return l
}

func (r recording) entries(match func(*Entry) bool) (list []*Entry) {
	require.NoError(r.t, r.log().Each(r.t.Context(), func(e *Entry) error {
		if match(e) {
			list = append(list, e)
		}
		return nil
	}))
	return list
}

func (r recording) why(text string, length int) (*History, []*Entry) {
	q, err := ParseQuestion(text)
	require.NoError(r.t, err)
	h, err := Why(r.t.Context(), r.log(), q, length)
	require.NoError(r.t, err)
	return h, r.entries(func(e *Entry) bool { return h.Has(e.Event) })
}

// sketch lists who acts, and between whom each message goes.
func sketch(entries []*Entry) (list []string) {
	for _, e := range entries {
		if e.Message != nil {
			list = append(list, fmt.Sprintf("%d>%d", e.From, e.To))
		} else {
			list = append(list, fmt.Sprint(*e.Particle))
		}
	}
	return list
}

func TestAUsersTokensHaveNamesEvenWithoutTheAlgorithm(t *testing.T) {
	r := recordRelay(t, "sim")
	r.program = nil
	acts := r.entries((&Filter{Particles: []int32{3}, Types: []string{"action"}}).Match)
	require.Len(t, acts, 1)
	changes := map[[2]int32][]Change{}
	for _, w := range acts[0].Writes[1:] {
		changes[[2]int32{w.Particle, *w.Peer}] = w.Fields
	}
	assert.Equal(t, []Change{{"value", false, true}}, acts[0].Writes[0].Fields)
	assert.Equal(t, map[[2]int32][]Change{
		{1, 3}: {{"Baton.Colour", "red", "none"}, {"Baton.Hops", uint64(1), uint64(0)}},
		{3, 5}: {{"Baton.Colour", "none", "red"}, {"Baton.Hops", uint64(0), uint64(2)}},
	}, changes)

	for _, name := range []string{"baton", "RED", "Baton.Colour"} {
		f := &Filter{Bonds: [][2]int32{{5, 3}}, Tokens: []string{name}}
		require.NoError(t, f.Check(r.log().World.Program, 6))
		carried := r.entries(f.Match)
		require.Equal(t, []string{"3", "3>5", "5"}, sketch(carried))
		assert.Equal(t, map[string]any{"Baton.Colour": "red", "Baton.Hops": uint64(2)}, carried[1].SenderSlot.Fields)
	}
	assert.Empty(t, r.entries((&Filter{Tokens: []string{"unused"}}).Match))
	assert.ErrorContains(t, (&Filter{Tokens: []string{"torch"}}).Check(r.log().World.Program, 6), "Baton, Colour, Hops, Unused, red")
}

func TestAHistoryHoldsTheCausesAndNothingElse(t *testing.T) {
	for engine, want := range map[string][]string{"sim": {"0", "0>1", "1", "1>3", "3", "3>5", "5"}, "model": {"0", "1", "3", "5"}} {
		r := recordRelay(t, engine)
		for _, question := range []string{"5:halted", "5:value=true"} {
			for _, length := range []int{0, 3} {
				h, entries := r.why(question, length)
				assert.Equal(t, want, sketch(entries))
				assert.False(t, h.Shortened)
			}
		}
		h, entries := r.why("5:halted", 1)
		assert.True(t, h.Shortened)
		assert.Equal(t, want[slices.Index(want, "3"):], sketch(entries))
		assert.Equal(t, []uint64{entries[0].Event}, h.Causes(h.Event))

		_, entries = r.why(fmt.Sprint(entries[len(entries)-2].Event), 0)
		assert.Equal(t, want[:len(want)-1], sketch(entries), "the history of the last message, or on the model of the last action but one")
	}
}

// The proof that nothing is missing from a whole history: its actions alone are a run of the model.
func TestAWholeHistoryIsEnoughToRepeatItsEvent(t *testing.T) {
	defer func(usual int) { chunkSize = usual }(chunkSize)
	chunkSize = 500
	r := recordLine(t)
	acts, omitted := r.entries((&Filter{Types: []string{"action"}}).Match), 0
	for i := 5; i < len(acts); i += len(acts) / 20 {
		h, _ := r.why(fmt.Sprint(acts[i].Event), 0)
		l := r.log()
		o := observer.New(l.World, observer.Options{})
		for l.Reader.Counts.Events < h.Event {
			e, err := l.Reader.Next()
			require.NoError(t, err)
			if h.Has(l.Reader.Counts.Events) {
				o.Event(e)
			}
		}
		require.Empty(t, o.Violation.GetMessage(), "event %d", h.Event)
		omitted += i + 1 - int(o.Actions)
	}
	assert.Positive(t, omitted)
}

func TestTheCoordinatorsAnswerGoesBackToWhoeverAsked(t *testing.T) {
	r := recordLine(t)
	grant := r.entries((&Filter{Kinds: []string{"grant"}}).Match)[0]
	_, entries := r.why(fmt.Sprint(grant.Event), 1)
	assert.Equal(t, []string{fmt.Sprint(grant.To), fmt.Sprintf("-1>%d", grant.To)}, sketch(entries))
}

func TestStatsAgreeWithTheRun(t *testing.T) {
	r, s := recordLine(t), NewStats()
	var latencies []int64
	bonds := map[[2]int32]uint64{}
	for _, e := range r.entries(new(Filter).Match) {
		if s.Add(e); e.Message != nil {
			latencies = append(latencies, *e.Received-*e.Sent)
			bonds[[2]int32{min(e.From, e.To), max(e.From, e.To)}]++
		}
	}
	s.Finish()
	assert.Equal(t, []uint64{r.result.Actions, r.result.Work, r.result.Messages}, []uint64{s.Actions, s.Work, s.Messages})
	slices.Sort(latencies)
	assert.Equal(t, latencies[len(latencies)-1], s.Latency.Max)
	assert.InEpsilon(t, latencies[(len(latencies)-1)/2], s.Latency.P50, 0.006)
	assert.InEpsilon(t, latencies[(len(latencies)-1)*99/100], s.Latency.P99, 0.006)
	require.Len(t, s.Bonds, busiest)
	for _, b := range s.Bonds {
		assert.Equal(t, bonds[b.Particles], b.Messages)
		delete(bonds, b.Particles)
	}
	for pair, messages := range bonds {
		assert.True(t, pair[0] < 0 || messages <= s.Bonds[busiest-1].Messages, "bond %v", pair)
	}
}
