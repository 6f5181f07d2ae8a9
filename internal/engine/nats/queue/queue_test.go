package queue

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

func TestCheapCasesGoInBatchesAndNothingStays(t *testing.T) {
	l := newLab(t)
	l.host("h1", nil)
	l.host("h2", nil)
	conn := l.connect()
	var tickets atomic.Int64
	_, err := conn.Subscribe(ticketSubject("*"), func(*nats.Msg) { tickets.Add(1) })
	require.NoError(t, err)
	q := l.open(2)
	l.completes(q, upTo(20_000), nil)
	assert.Less(t, tickets.Load(), int64(2000))
	q.Close()
	l.eventuallyHolds(holds{})
}

func TestTermsAndResultsMayBeOverMaxPayload(t *testing.T) {
	l := newLab(t)
	l.terms = bytes.Repeat([]byte("terms "), 300_000)
	l.host("h1", nil)
	l.completes(l.open(1), []int{0, huge, 2}, nil)
}

func TestASpareTakesOverFromAHostThatIsKilled(t *testing.T) {
	l := newLab(t)
	dies := onceAt(500, func(_ context.Context, h *testHost) { h.kill() })
	l.host("h1", dies)
	l.host("h2", dies)
	l.completes(l.open(1), upTo(1000), nil)
}

// Such a host still hears the calls, on its other connection.
func TestASpareTakesOverFromAHostThatCannotReachTheQueue(t *testing.T) {
	l := newLab(t)
	url, cut := l.detour()
	l.hostVia(url, "h1", func(ctx context.Context, _ *testHost, _ int) {
		cut()
		<-ctx.Done()
	})
	joined, join := context.WithCancel(t.Context())
	defer join()
	l.host("h2", func(context.Context, *testHost, int) { <-joined.Done() })
	q := l.open(2)
	l.host("spare", func(context.Context, *testHost, int) { join() })
	l.completes(q, upTo(50), nil)
}

func TestAHostMayJoinAfterTheLastHasStopped(t *testing.T) {
	l := newLab(t)
	l.host("h1", onceAt(500, func(_ context.Context, h *testHost) {
		h.stop()
		l.host("h2", nil)
	}))
	l.completes(l.open(1), upTo(1000), nil)
}

func TestALongCaseKeepsItsTicket(t *testing.T) {
	l := newLab(t)
	conn := l.connect()
	signs := make(chan *nats.Msg, 1000)
	_, err := conn.ChanSubscribe("$JS.ACK.>", signs)
	require.NoError(t, err)
	l.host("h1", onceAt(0, func(context.Context, *testHost) {
		for count := 0; count <= ackBeats/progressBeats; {
			if string((<-signs).Data) == "+WPI" {
				count++
			}
		}
	}))
	l.completes(l.open(1), upTo(3), nil)
}

func TestACaseThatIsDoneTwiceCountsOnce(t *testing.T) {
	l := newLab(t)
	// The broker forgets who has case 5, so the other host does it too. Then the first one finishes.
	reached, twice := make(chan struct{}), make(chan struct{})
	var attempts atomic.Int32
	slow := func(_ context.Context, _ *testHost, k int) {
		if k != 5 {
			return
		}
		switch attempts.Add(1) {
		case 1:
			close(reached)
			<-twice
		case 2:
			close(twice)
		}
	}
	l.host("h1", slow)
	l.host("h2", slow)
	q := l.open(2)
	var restart sync.WaitGroup
	restart.Go(func() {
		<-reached
		l.restartBroker()
	})
	l.completes(q, upTo(3000), nil)
	restart.Wait()
	q.Close()
	l.eventuallyHolds(holds{})
}

func TestACaseThatKillsEveryHostIsNamed(t *testing.T) {
	l := newLab(t)
	var (
		deaths atomic.Int32
		poison func(context.Context, *testHost, int)
	)
	poison = func(ctx context.Context, h *testHost, k int) {
		if k == 200 && ctx.Err() == nil {
			h.kill()
			l.host(fmt.Sprint("h", deaths.Add(1)), poison)
		}
	}
	l.host("h0", poison)
	taken, err := l.search(t.Context(), l.open(1), upTo(300), nil)
	assert.ErrorContains(t, err, "case 200 seems to end every host that takes it")
	assert.Equal(t, upTo(200), taken)
}

func TestASearchEndsOnceNoHostIsLeft(t *testing.T) {
	for _, limit := range []string{"wait", "deadline"} {
		t.Run(limit, func(t *testing.T) {
			l := newLab(t)
			ctx, expire := context.WithCancel(t.Context())
			defer expire()
			l.host("h1", onceAt(0, func(_ context.Context, h *testHost) { h.kill() }))
			q := l.open(1)
			q.mu.Lock()
			if limit == "wait" {
				q.Wait = testBeat
			}
			q.mu.Unlock()
			if limit == "deadline" {
				go func() {
					for _, lost := q.lastHeld(); !lost && pause(ctx, testBeat); _, lost = q.lastHeld() {
					}
					expire()
				}()
			}
			_, err := l.search(expiring{ctx}, q, upTo(10), nil)
			assert.ErrorIs(t, err, errNoHost)
			assert.ErrorContains(t, err, "one was lost while it had case 0")
		})
	}
}

// expiring passes for a context whose deadline has come, once it is cancelled.
type expiring struct{ context.Context }

func (e expiring) Err() error {
	if e.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestHostsStopWhatIsNoLongerWanted(t *testing.T) {
	l := newLab(t)
	begun, stopped := make(chan struct{}), make(chan struct{})
	endless := onceAt(1, func(ctx context.Context, _ *testHost) {
		close(begun)
		<-ctx.Done()
		close(stopped)
	})
	l.host("h1", endless)
	l.host("h2", endless)
	q := l.open(2)
	taken, err := l.search(t.Context(), q, upTo(1000), func(int) bool { <-begun; return false })
	require.NoError(t, err)
	assert.Equal(t, []int{0}, taken)
	<-stopped
	l.completes(q, []int{7, 8, 9}, nil)
}

func TestAnInterruptLeavesTheResultsThatHaveCome(t *testing.T) {
	l := newLab(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stuck := func(wanted context.Context, _ *testHost, k int) {
		switch k {
		case 0:
			<-wanted.Done()
		case 100:
			interrupt()
		}
	}
	l.host("h1", stuck)
	l.host("h2", stuck)
	q, left := l.open(2), map[int]string{}
	err := Ordered(ctx, q, Work[int, string]{
		Cases: func(yield func(int) bool) {
			for k := 0; yield(k); k++ {
			}
		},
		Name: func(int) string { return "a case" },
		Take: func(k int, _ string) bool { return assert.Fail(t, "taken out of turn", k) },
		Left: func(k int, result string) { left[k] = result },
	})
	assert.ErrorIs(t, err, context.Canceled)
	assert.NotEmpty(t, left)
	assert.NotContains(t, left, 0)
	q.Close()
	l.eventuallyHolds(holds{})
}

// kill ends a search without a word to anyone.
func (q *Queue) kill() {
	q.fail(nil)
	q.background.Wait()
	q.conn.Close()
}

func (q *Queue) streamNow() string {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.stream
}

func TestHostsRemoveTheStreamOfASearchThatIsKilled(t *testing.T) {
	l := newLab(t)
	l.host("h1", nil)
	l.open(1).kill()
	l.eventuallyHolds(holds{})
}

func TestTicketsExpireAndTheNextSearchRemovesTheirStream(t *testing.T) {
	l := newLab(t)
	h := l.host("h1", nil)
	q := l.open(1)
	h.kill()
	q.put(&batch{span: span{0, 1}})
	require.NoError(t, q.postTickets(q.streamNow()))
	q.kill()
	l.eventuallyHolds(holds{streams: 1})
	l.host("h2", nil)
	l.open(1)
	l.eventuallyHolds(holds{streams: 1, consumers: 1})
}

// heard is a log that tells when a host has been refused.
type heard chan struct{}

func (h heard) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("refused a host")) {
		h <- struct{}{}
	}
	return len(line), nil
}

func TestHostsThatAreRefusedAreNamed(t *testing.T) {
	l := newLab(t)
	l.host("other", nil)
	old := l.connect()
	_, err := old.Subscribe(subject.Call("all"), func(m *nats.Msg) {
		var call pb.Call
		if _ = call.UnmarshalVT(m.Data); call.Protocol > 0 { // as a host does that knows only runs
			data, _ := (&pb.Presence{Protocol: 1, Id: "old", Name: "old"}).MarshalVT()
			_ = m.Respond(data)
		}
	})
	require.NoError(t, err)
	ctx, expire := context.WithCancel(t.Context())
	refusals, o := make(heard, 100), l.options(1, time.Minute)
	o.Log = slog.New(slog.NewTextHandler(refusals, nil))
	go func() {
		<-refusals
		<-refusals
		expire()
	}()
	_, err = Open(expiring{ctx}, o, []byte("new terms"))
	assert.ErrorContains(t, err, "found 0 of 1 hosts")
	assert.ErrorContains(t, err, `host "old" is refused: it says: this version of amoebot takes no searches; host "other" is refused: it says: it does not know "new terms"`)
}

func TestAServerSaysWhatItLacks(t *testing.T) {
	onlyRuns := &server.SubjectPermission{Allow: []string{"amoebot.>", "_INBOX.>"}}
	for want, o := range map[string]*server.Options{
		"start nats-server with -js": {},
		"a shared search needs amoebot.>, _INBOX.>, $JS.API.> and $JS.ACK.>": {
			JetStream: true, StoreDir: t.TempDir(), NoAuthUser: "u",
			Users: []*server.User{{Username: "u", Password: "p", Permissions: &server.Permissions{Publish: onlyRuns, Subscribe: onlyRuns}}},
		},
	} {
		o.Host, o.Port, o.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
		s, err := server.NewServer(o)
		require.NoError(t, err)
		s.Start()
		t.Cleanup(s.Shutdown)
		require.True(t, s.ReadyForConnections(time.Minute))
		l := lab{t: t, url: s.ClientURL()}
		_, err = Open(t.Context(), l.options(1, time.Minute), nil)
		assert.ErrorContains(t, err, want)
	}
}
