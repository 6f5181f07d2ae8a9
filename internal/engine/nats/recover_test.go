package nats_test

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/coating"
	"github.com/amoebot-emu/amoebot/particle/compression"
	"github.com/amoebot-emu/amoebot/particle/energy"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// mortal launches hosts in this process. One dies in a call of the algorithm for
// which dies holds, so the run cannot end before it has recovered.
func mortal(t *testing.T, p *action.Program, dies func() bool) nats.Launch {
	return func(access link.Access, group, name string, ended func(string)) (func(), error) {
		ctx, cancel := context.WithCancel(context.Background())
		die := sync.OnceFunc(func() { ended("killed") })
		own := p.With(func(p *action.Program) {
			act := p.Act
			p.Act = func(f *action.Frame, at action.Offsets) {
				if ctx.Err() == nil && dies() {
					time.Sleep(20 * time.Millisecond) // logs that get out make it a recovery in mid-run
					die()
					<-ctx.Done()
				}
				act(f, at)
			}
		})
		s := nats.Service{Name: name, Group: group, Programs: []*action.Program{own}, Log: slog.New(slog.DiscardHandler), Meter: new(nats.Meter)}
		var serving sync.WaitGroup
		serving.Go(func() { assert.NoError(t, nats.Serve(ctx, must(link.Open(access)), s)) })
		return func() {
			cancel()
			serving.Wait()
		}, nil
	}
}

// every holds for one call in so many, and so many times.
func every(calls, times int64) func() bool {
	var count atomic.Int64
	return func() bool {
		n := count.Add(1)
		return n%calls == 0 && n/calls <= times
	}
}

type buffer struct{ bytes.Buffer }

func (*buffer) Close() error { return nil }

type scenario struct {
	algorithm  particle.Algorithm
	recipe     run.Recipe
	params     []string
	operations bool
	run.Config
}

func (s scenario) config(t *testing.T, engine string) run.Config {
	c := s.Config
	c.Program, c.Engine, c.Seed = must(must(action.Open(s.algorithm)).Bind(s.params...)), engine, 1
	if s.operations {
		c.Program = must(c.Program.AsOperations())
	}
	return must(c.Generated(t.Context(), s.recipe, 9))
}

// recovered runs c on two hosts, which die twice, and replays its trace.
func recovered(t *testing.T, a particle.Algorithm, c run.Config) (*run.Result, *trace.Verdict, []byte) {
	p, file := must(action.Open(a)), new(buffer)
	c.NATS = nats.Options{Hosts: 2, Recover: true, Launch: mortal(t, p, every(200, 2))}
	record := c.Record(file, "")
	r, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	require.NoError(t, record.Close(r))
	replay := must(trace.StartReplay(bytes.NewReader(file.Bytes()), []*action.Program{p}))
	require.NoError(t, replay.Run(t.Context()))
	v := replay.Verdict()
	assert.Positive(t, r.Recoveries) // two deaths may be one loss
	assert.Equal(t, []any{r.Recoveries, r.Actions, r.Work, r.Messages, r.Rounds != nil}, []any{v.Recoveries, v.Actions, v.Work, v.Messages, !c.Relaxed})
	return r, v, file.Bytes()
}

var blob = run.Recipe{Shape: run.Blob}

func TestNATSEveryKindOfRunRecovers(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]scenario{
		"line":           {algorithm: line.Algorithm, recipe: blob},
		"losses":         {algorithm: line.Algorithm, recipe: blob, Config: run.Config{GivenLeader: true, Adversaries: []string{"drop", "duplicate", "delay:mean=10us"}}},
		"expanded start": {algorithm: line.Algorithm, recipe: run.Recipe{Shape: run.Blob, Expanded: 0.5}},
		"operations":     {algorithm: line.Algorithm, recipe: blob, operations: true, Config: run.Config{GivenLeader: true}},
		"objects":        {algorithm: coating.Algorithm, recipe: run.Recipe{Shape: run.Wall}},
		"roles":          {algorithm: energy.Algorithm, recipe: blob, Config: run.Config{Rounds: 40}},
		"graph":          {algorithm: general.Path, recipe: run.Recipe{Shape: "path"}, operations: true},
		"endless":        {algorithm: compression.Algorithm, recipe: blob, params: []string{"lambda=2"}, Config: run.Config{Rounds: 40}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, v, _ := recovered(t, s.algorithm, s.config(t, "nats"))
			assert.Empty(t, r.Violations)
			assert.True(t, v.OK && v.Complete, "%+v", v)
			assert.Equal(t, r.Rounds, v.Rounds)
		})
	}
}

// A turn that is lost must be given again, and none twice.
func TestNATSASteeredRunRecoversToTheEndOfTheModel(t *testing.T) {
	t.Parallel()
	for _, s := range []scenario{
		{algorithm: compression.Algorithm, recipe: blob, Config: run.Config{Rounds: 10, Adversaries: []string{"uniform", "crash:after=9"}}},
		{algorithm: counting, recipe: blob, Config: run.Config{Adversaries: []string{"corrupt:rate=0.2,count=30,scope=slot"}}},
	} {
		want := must(run.Run(t.Context(), s.config(t, "model")))
		got, _, data := recovered(t, s.algorithm, s.config(t, "nats"))
		assert.Equal(t, []any{want.Actions, want.Faults, want.Violations}, []any{got.Actions, got.Faults, got.Violations})
		assert.True(t, want.World.Configuration().EqualVT(got.World.Configuration()))

		again := run.Config{Engine: "nats"}
		must(again.Replay(bytes.NewReader(data), []*action.Program{must(action.Open(s.algorithm))}))
		got, _, _ = recovered(t, s.algorithm, again)
		assert.True(t, want.World.Configuration().EqualVT(got.World.Configuration()))
	}
}

// counting has every particle count its own 60 actions, in its memory and on its bonds.
var counting = particle.Define(particle.Rules[uint8, uint8]{Name: "counting", Act: func(p particle.Particle[uint8, uint8]) {
	for i := range p.Ports() {
		p.SetMine(i, p.Mine(i)+1)
	}
	if *p.Memory()++; *p.Memory() == 60 {
		p.Halt()
	}
}})

func TestNATSARecoveryKeepsWhatAdversariesCount(t *testing.T) {
	t.Parallel()
	for _, relaxed := range []bool{false, true} {
		s := scenario{algorithm: counting, recipe: blob, Config: run.Config{Relaxed: relaxed, Adversaries: []string{"crash:count=8,after=50", "corrupt:rate=0.2,scope=slot"}}}
		r, _, _ := recovered(t, counting, s.config(t, "nats"))
		assert.Empty(t, r.Violations)
		assert.EqualValues(t, 8*50+60, r.Actions)
		assert.Greater(t, r.Faults, uint64(8))
	}
}

func TestNATSVerifyHoldsATraceToItsRecoveries(t *testing.T) {
	t.Parallel()
	c := scenario{algorithm: counting, recipe: blob, Config: run.Config{Adversaries: []string{"uniform"}}}.config(t, "nats")
	_, _, data := recovered(t, counting, c)
	in, out := must(trace.NewReader(bytes.NewReader(data))), new(bytes.Buffer)
	w := must(trace.NewWriter(out, in.Header))
	for e, err := in.Next(); err != io.EOF; e, err = in.Next() { //nolint:errorlint // Next returns io.EOF itself
		require.NoError(t, err)
		if action.IsRecovery(e.Fault) {
			e = &pb.Event{Fault: &pb.Fault{Kind: action.Recovery}} // its clocks start from 0
		}
		require.NoError(t, w.Event(nil, e))
	}
	require.NoError(t, w.Close(""))
	replay := must(trace.NewReplay(must(trace.NewReader(out)), c.Program, observer.Options{}))
	require.NoError(t, replay.Run(t.Context()))
	assert.Contains(t, replay.Violation.GetMessage(), "(a recovery) is out of order")
}

func TestNATSARunThatKillsEveryHostGivesUp(t *testing.T) {
	t.Parallel()
	c := scenario{algorithm: counting, recipe: blob}.config(t, "nats")
	c.NATS = nats.Options{Hosts: 1, Recover: true, Launch: mortal(t, c.Program, func() bool { return true })}
	_, err := run.Run(t.Context(), c)
	assert.EqualError(t, err, `host "process-10" has ended: killed; that makes 10 losses without progress, so the run gives up`)
}
