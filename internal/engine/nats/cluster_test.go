package nats_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	natsgo "github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestNATSLossesAcrossHostsAreMadeGoodAndRecorded(t *testing.T) {
	c := newCluster(t, server.Options{}, "a", "b", "c")
	for _, hosts := range []int{0, 3} {
		config := c.config(12, hosts, 1, "drop", "duplicate", "delay:mean=10us")
		seen, messages := map[string]int{}, map[[2]uint64]bool{}
		config.Deliveries, config.Sinks = true, []observer.Sink{sink(func(e *pb.Event) {
			if d := e.Delivery; d != nil {
				seen["delivery"]++
				seen[fmt.Sprint("host", d.Host)]++
				messages[[2]uint64{uint64(d.Message.From), d.Message.Clock}] = true
			} else if e.Fault != nil {
				seen[strings.Clone(e.Fault.Kind)]++
			}
		})}
		r := pass(t, config)
		assert.EqualValues(t, seen["delivery"], r.Messages)
		assert.Len(t, messages, seen["delivery"], "no message is delivered twice")
		assert.Greater(t, seen["drop"], seen["delivery"]/40)
		assert.Greater(t, seen["duplicate"], seen["delivery"]/40)
		for host := range hosts + 1 {
			assert.Positive(t, seen[fmt.Sprint("host", host)])
		}
	}
	c.idle()
}

func TestNATSRunsOnTheSameHostsDoNotDisturbEachOther(t *testing.T) {
	c := newCluster(t, server.Options{}, "a", "b")
	failing, together := c.config(5, 2, 1), make(chan struct{})
	failing.Program, failing.NATS.RunID = endless, "twin"
	amid(&failing, func() { close(together) })
	ctx, cancel := context.WithCancel(t.Context())
	var runs sync.WaitGroup
	runs.Go(func() {
		_, err := run.Run(ctx, failing)
		assert.ErrorIs(t, err, context.Canceled)
	})
	<-together
	// Even with the same subjects.
	twin := c.config(8, 2, 2)
	twin.NATS.RunID = "twin"
	pass(t, twin)
	last := c.config(12, 2, 3)
	amid(&last, cancel)
	pass(t, last)
	runs.Wait()
	c.idle()
}

func TestNATSTheLeastBusyHostIsChosen(t *testing.T) {
	c := newCluster(t, server.Options{}, "a", "b")
	pass(t, c.config(2, 2, 1)) // both are up
	c.idle()
	c.meters[0].Particles.Add(1000)
	pass(t, c.config(2, 1, 1))
	assert.EqualValues(t, 1, c.meters[0].Started.Load())
	assert.EqualValues(t, 2, c.meters[1].Started.Load())
}

func TestNATSASmallPayloadLimitIsEnough(t *testing.T) {
	c := newCluster(t, server.Options{MaxPayload: 512}, "a", "b")
	config := c.config(300, 2, 1)
	config.Program, config.MaxActions = endless, 2000
	r, err := run.Run(t.Context(), config)
	require.NoError(t, err)
	assert.Equal(t, "limit", r.Violations[0].Check)
	assert.Positive(t, r.Messages)

	_, err = run.Run(t.Context(), c.config(3, 2, 1))
	assert.ErrorContains(t, err, "over the max_payload")
}

func TestNATSAStallAcrossHostsIsFoundByCounting(t *testing.T) {
	lazy := must(action.Open(particle.Define(particle.Rules[bool, bool]{Name: "lazy", Act: func(p particle.Particle[bool, bool]) { p.SetMine(0, true) }})))
	c := newCluster(t, server.Options{})
	c.host("a", lazy)
	c.host("b", lazy)
	config := c.config(20, 2, 1)
	config.Program = lazy
	r, err := run.Run(t.Context(), config)
	require.NoError(t, err)
	assert.EqualValues(t, 20, r.Actions)
	assert.Equal(t, "all-halted", r.Violations[0].Check)
}

func TestNATSUnfitHostsAreRefusedByName(t *testing.T) {
	t.Parallel()
	c := newCluster(t, server.Options{}, "good")
	c.host("bare", endless)
	c.host("other", must(action.Open(particle.Define(particle.Rules[bool, bool]{Name: "line", Act: func(particle.Particle[bool, bool]) {}}))))
	conn := c.client()
	must(conn.Subscribe(subject.Call(nats.Everyone), func(m *natsgo.Msg) {
		_ = m.Respond(append(must((&pb.Presence{Protocol: 99, Id: "x", Name: "future"}).MarshalVT()), 0xff)) // the run calls again
	}))
	pass(t, c.config(5, 1, 1)) // the good one has now had the time to try the algorithm
	config := c.config(5, 2, 1)
	config.NATS.Wait = 2 * time.Second
	_, err := run.Run(t.Context(), config)
	for _, says := range []string{
		"found 1 of 2 hosts", `host "bare" is refused: it says: this program does not have the algorithm "line"`,
		`host "other" is refused: it says: the algorithm "line" of this program has other memories`, `host "future" is refused: it speaks protocol version 99`,
	} {
		assert.ErrorContains(t, err, says)
	}

	// A host, in its turn, gives its name to a run of another version.
	c = newCluster(t, server.Options{}, "good")
	pass(t, c.config(1, 1, 1))
	var p pb.Presence
	answer := must(c.client().Request(subject.Call(nats.Everyone), must((&pb.Call{Protocol: 99}).MarshalVT()), time.Minute))
	require.NoError(t, p.UnmarshalVT(answer.Data))
	assert.Equal(t, "good", p.Name)
	assert.Contains(t, p.Refusal, "version 99")
}

func TestNATSAHostThatStopsIsNamedAtOnce(t *testing.T) {
	c := newCluster(t, server.Options{}, "a")
	config := c.config(6, 2, 1)
	config.Program, config.NATS.Patience = endless, time.Hour
	amid(&config, c.host("b", endless))
	r, err := run.Run(t.Context(), config)
	assert.EqualError(t, err, `host "b" has left the run: it was told to stop`)
	assert.Empty(t, r.Violations)
	c.idle()
}

func TestNATSHostsWaitForASlowObserver(t *testing.T) {
	c := newCluster(t, server.Options{}, "a", "b")
	config := c.config(40, 2, 1)
	ctx, cancel := context.WithCancel(t.Context())
	config.Program, config.Relaxed, config.Deliveries = endless, true, true
	amid(&config, func() {
		defer cancel()
		count := func() uint64 { return c.meters[0].Messages.Load() + c.meters[1].Messages.Load() }
		for before := uint64(0); count() != before; time.Sleep(300 * time.Millisecond) {
			// Each message adds more than 20 bytes to a log, and each log may be 2 MiB ahead.
			before = count()
			require.Less(t, before, uint64(400_000))
		}
	})
	_, err := run.Run(ctx, config)
	assert.ErrorIs(t, err, context.Canceled)
	c.idle()
}

func TestNATSMalformedMessagesAreCountedAndCrashNothing(t *testing.T) {
	c := newCluster(t, server.Options{}, "a", "b")
	conn, rng := c.client(), rand.NewChaCha8([32]byte{})
	joins := must(conn.SubscribeSync(subject.Join("*")))
	require.NoError(t, conn.Flush())
	config, meter := c.config(12, 2, 1, "delay:mean=200us"), new(nats.Meter)
	config.NATS.RunID, config.NATS.Meter = "r", meter
	amid(&config, func() {
		for _, to := range []string{"amoebot.r.move.0.1", "amoebot.r.bond.1.3.2", "amoebot.r.link.2.0", subject.Describe("r"), subject.Call(nats.Everyone), must(joins.NextMsg(time.Minute)).Subject} {
			for size := range 100 {
				junk := make([]byte, size)
				must(rng.Read(junk))
				require.NoError(t, conn.PublishRequest(to, "nobody", junk))
			}
		}
		require.Eventually(t, func() bool { return meter.Malformed.Load() == 100 }, time.Minute, time.Millisecond)
	})
	pass(t, config)
	assert.Eventually(t, func() bool { return c.meters[0].Malformed.Load()+c.meters[1].Malformed.Load() > 450 }, time.Minute, time.Millisecond)
}

func TestNATSAHostOutlivesARunWithADamagedSetup(t *testing.T) {
	c := newCluster(t, server.Options{}, "a")
	pass(t, c.config(2, 1, 1))
	conn, call := c.client(), &pb.Call{Protocol: nats.Protocol, Algorithm: lineProgram.Signature()}
	var host pb.Presence
	require.NoError(t, host.UnmarshalVT(must(conn.Request(subject.Call(nats.Everyone), must(call.MarshalVT()), time.Minute)).Data))
	for i, setup := range []*pb.Setup{
		{HostOf: []uint32{2}}, {HostOf: []uint32{1}}, {HostOf: []uint32{1}, Spawns: []*pb.Spawn{{Bonds: []*pb.Bond{{Port: 99}}}}},
	} {
		id, data := fmt.Sprint("r", i), must(setup.MarshalVT())
		hub := must(conn.SubscribeSync(subject.Inbox(id, 0)))
		invitation := &pb.Invitation{Call: call, Run: id, Key: 1, Self: 1, Hosts: 1, Joined: host.Joined + uint64(i), Patience: int64(time.Minute), SetupBytes: uint64(len(data))}
		must(conn.Request(subject.Join(host.Id), must(invitation.MarshalVT()), time.Minute))
		require.NoError(t, conn.Publish(subject.Link(id, 1, 0), must((&pb.Packet{Key: 2, Seq: 1, Setup: data}).MarshalVT())))
		var k pb.Packet
		for k.Farewell == "" {
			require.NoError(t, k.UnmarshalVT(must(hub.NextMsg(time.Minute)).Data))
		}
		assert.Equal(t, "its setup does not fit the run", k.Farewell)
	}
	pass(t, c.config(5, 1, 1))
}

func TestNATSRunsInOneProcessEndEveryWay(t *testing.T) {
	config := new(cluster).config(10, 0, 1)
	pass(t, config)
	config.Program, config.Adversaries = endless, []string{"drop", "delay:mean=100us"}
	ctx, cancel := context.WithCancel(t.Context())
	amid(&config, cancel)
	r, err := run.Run(ctx, config)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Positive(t, r.Messages)
}
