package link

import (
	"errors"
	"log/slog"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

var quiet = slog.New(slog.DiscardHandler)

// serverWith starts a server on loopback, and returns its URL.
func serverWith(t *testing.T, o server.Options) string {
	o.Host, o.Port = "127.0.0.1", server.RANDOM_PORT
	s, err := start(&o, &serverLog{log: quiet})
	require.NoError(t, err)
	t.Cleanup(s.Shutdown)
	return s.ClientURL()
}

func dial(t *testing.T, a Access) (*Server, *Conn, error) {
	s, err := Open(a)
	require.NoError(t, err)
	conn, err := s.Connect("test")
	if err == nil {
		t.Cleanup(conn.Close)
	}
	return s, conn, err
}

// end is one of two processes, whose packets each carry a number.
type end struct {
	*Link
	got    chan uint64
	failed chan error
}

func newEnd(t *testing.T, url string, self int, patience time.Duration, lossy bool) *end {
	_, conn, err := dial(t, Access{URL: url})
	require.NoError(t, err)
	e := &end{got: make(chan uint64), failed: make(chan error, 1000)}
	e.Link = New(conn, Config{
		Run: "r", Key: 7, Self: self, Processes: 2, Patience: patience, Lossy: lossy,
		Deliver: func(p *pb.Packet) { e.got <- p.Observed }, Fail: func(err error) { e.failed <- err },
	})
	require.NoError(t, e.Start())
	require.NoError(t, conn.Flush())
	t.Cleanup(e.Close)
	return e
}

func pair(t *testing.T, o server.Options, patience time.Duration) (hub, host *end) {
	url := serverWith(t, o)
	return newEnd(t, url, 0, patience, false), newEnd(t, url, 1, patience, false)
}

func (e *end) tell(first, last uint64) {
	for i := first; i <= last; i++ {
		e.Tell(1-e.Self, &pb.Packet{Observed: i})
	}
}

func next[T any](t *testing.T, c chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(30 * time.Second):
		t.Fatal("nothing came")
	}
	return v
}

func (e *end) expect(t *testing.T, first, last uint64) {
	t.Helper()
	for i := first; i <= last; i++ {
		require.Equal(t, i, next(t, e.got))
	}
}

func TestPacketsArriveInOrderThroughLossAndCopies(t *testing.T) {
	hub, host := pair(t, server.Options{}, time.Minute)
	for _, e := range []*end{hub, host} {
		rng := rand.New(rand.NewPCG(1, uint64(e.Self)))
		e.Disturb(func([]byte) int { return rng.IntN(3) })
	}
	host.tell(1, 10_000)
	hub.expect(t, 1, 10_000)
	assert.Eventually(t, func() bool { return host.Backlog() == 0 && host.Resent.Load() > 0 }, 30*time.Second, time.Millisecond)
}

func TestASlowConsumerLosesNothing(t *testing.T) {
	hub, host := pair(t, server.Options{}, time.Minute)
	inbox := hub.subscriptions[0]
	require.NoError(t, inbox.SetPendingLimits(200, -1))
	host.tell(1, 1000)
	require.Eventually(t, func() bool { n, _ := inbox.Dropped(); return n > 0 }, 30*time.Second, time.Millisecond)
	hub.expect(t, 1, 1000)
}

func TestAReconnectLosesNothing(t *testing.T) {
	hub, host := pair(t, server.Options{}, time.Minute)
	for i, e := range []*end{hub, host} {
		require.NoError(t, e.conn.ForceReconnect())
		host.tell(uint64(1000*i+1), uint64(1000*i+1000))
		hub.expect(t, uint64(1000*i+1), uint64(1000*i+1000))
	}
}

func TestForeignMessagesAreCountedAndTakeNoNumber(t *testing.T) {
	hub, host := pair(t, server.Options{}, time.Minute)
	foreign := [][]byte{nil, []byte("hello"), {0xff, 0xff, 0xff}}
	for _, p := range []*pb.Packet{
		{From: 1, Seq: 1, Observed: 99}, {From: 1, Seq: 1, Observed: 99, Key: 8}, {From: 2, Seq: 1, Key: 7}, {From: 1, Farewell: "bye"},
	} {
		data, err := p.MarshalVT()
		require.NoError(t, err)
		foreign = append(foreign, data)
	}
	for _, data := range foreign {
		require.NoError(t, host.conn.Publish(subject.Link("r", 0, 1), data))
	}
	host.tell(1, 3)
	hub.expect(t, 1, 3)
	assert.EqualValues(t, len(foreign), hub.Malformed.Load())
	assert.Empty(t, hub.failed)
}

func TestHeartbeatsKeepAnIdleLinkAndSilenceEndsIt(t *testing.T) {
	t.Parallel()
	hub, host := pair(t, server.Options{}, 500*time.Millisecond)
	time.Sleep(time.Second)
	require.Empty(t, hub.failed)
	require.Empty(t, host.failed)
	host.conn.Close()
	assert.EqualError(t, next(t, hub.failed), "no answer from host 1 for 500ms")
}

func TestInjectedLossIsNeverTakenForDeath(t *testing.T) {
	t.Parallel()
	url := serverWith(t, server.Options{})
	hub, host := newEnd(t, url, 0, 500*time.Millisecond, true), newEnd(t, url, 1, 500*time.Millisecond, true)
	for _, e := range []*end{hub, host} {
		e.Disturb(func([]byte) int { return 0 })
		e.tell(1, 1)
	}
	time.Sleep(time.Second) // twice the patience
	require.Empty(t, hub.failed)
	require.Empty(t, host.failed)
	host.conn.Close()
	assert.EqualError(t, next(t, hub.failed), "no answer from host 1 for 500ms")
}

func TestAStuckStreamFailsDespiteHeartbeats(t *testing.T) {
	t.Parallel()
	hub, _ := pair(t, server.Options{}, 500*time.Millisecond)
	hub.Send(1, []byte("nobody.listens"), &pb.Packet{})
	assert.EqualError(t, next(t, hub.failed), "no answer from host 1 for 500ms")
}

func TestAFarewellGivesItsReason(t *testing.T) {
	hub, host := pair(t, server.Options{}, time.Minute)
	host.Leave(errors.New("it is late"), false)
	host.conn.Close()
	lost, ok := errors.AsType[*Lost](next(t, hub.failed))
	require.True(t, ok)
	assert.EqualError(t, lost, "host 1 has left the run: it is late")
}

func TestPartsFitTheServersPayloadAndMoreIsAnError(t *testing.T) {
	hub, host := pair(t, server.Options{MaxPayload: 1000}, time.Minute)
	host.Tell(0, &pb.Packet{Observed: 1, Log: make([]byte, host.Part), Delivered: 1 << 63})
	hub.expect(t, 1, 1)
	host.Tell(0, &pb.Packet{Log: make([]byte, 1000)})
	assert.ErrorContains(t, next(t, host.failed), "over the max_payload")
}
