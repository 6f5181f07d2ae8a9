package queue

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
)

// A short beat makes the tests quick. On a busy machine it causes repeats, which must do no harm.
const testBeat = 20 * time.Millisecond

var quiet = slog.New(slog.DiscardHandler)

// lab is a server, on which a test starts hosts and searches.
type lab struct {
	t      *testing.T
	url    string
	broker *link.Broker
	terms  []byte
}

func newLab(t *testing.T) *lab {
	t.Parallel()
	l := &lab{t: t, terms: []byte("terms")}
	l.startBroker("127.0.0.1:0")
	t.Cleanup(func() { l.broker.Close() })
	return l
}

func (l *lab) startBroker(address string) {
	var err error
	l.broker, err = link.NewBroker(link.BrokerConfig{Listen: address})
	require.NoError(l.t, err)
	require.NoError(l.t, l.broker.Start(quiet))
	l.url = l.broker.URL()
}

func (l *lab) restartBroker() {
	l.broker.Close()
	l.startBroker(strings.TrimPrefix(l.url, "nats://"))
}

func (l *lab) connect() *link.Conn {
	server, err := link.Open(link.Access{URL: l.url})
	require.NoError(l.t, err)
	conn, err := server.Connect("test")
	require.NoError(l.t, err)
	l.t.Cleanup(conn.Close)
	return conn
}

// detour returns another way to the server, which lasts until it is cut.
func (l *lab) detour() (url string, cut func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(l.t, err)
	ctx, cut := context.WithCancel(l.t.Context())
	context.AfterFunc(ctx, func() { listener.Close() })
	carry := func(from, to net.Conn) {
		context.AfterFunc(ctx, func() { from.Close() })
		_, _ = io.Copy(to, from) // it ends with the cut
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", strings.TrimPrefix(l.url, "nats://")); err == nil {
				go carry(near, far)
				go carry(far, near)
			}
		}
	}()
	return "nats://" + listener.Addr().String(), cut
}

// testHost has one worker. The result of case k is its text, once before has returned.
type testHost struct {
	*Host
	conn *link.Conn
}

func (l *lab) host(name string, before func(ctx context.Context, h *testHost, k int)) *testHost {
	return l.hostVia(l.url, name, before)
}

// hostVia is host for one that opens the connections of its searches at url.
func (l *lab) hostVia(url, name string, before func(ctx context.Context, h *testHost, k int)) *testHost {
	server, err := link.Open(link.Access{URL: url})
	require.NoError(l.t, err)
	conn := l.connect()
	h := &testHost{conn: conn}
	h.Host = NewHost(name, server, quiet, func(_ context.Context, terms []byte, _ func(string)) ([]Do, error) {
		if !slices.Equal(terms, l.terms) {
			return nil, fmt.Errorf("it does not know %q", terms)
		}
		return []Do{Each(func(ctx context.Context, cases []int, inTime func() bool) (texts []string) {
			for _, k := range cases {
				if before != nil {
					before(ctx, h, k)
				}
				if texts = append(texts, text(k)); !inTime() {
					break
				}
			}
			return texts
		})}, nil
	})
	_, err = conn.Subscribe(subject.Call("all"), func(m *nats.Msg) { h.Hear(m) })
	require.NoError(l.t, err)
	l.t.Cleanup(h.Close)
	return h
}

// huge is the case whose result is over the server's max_payload.
const huge = -1

func text(k int) string {
	if k == huge {
		return strings.Repeat("large ", 300_000)
	}
	return fmt.Sprint("result ", k)
}

// kill ends a host without a word to anyone.
func (h *testHost) kill() {
	h.conn.Close()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, g := range h.guests {
		g.conn.Close()
	}
	h.stop()
}

func (l *lab) options(hosts int, wait time.Duration) Options {
	return Options{Access: link.Access{URL: l.url}, Group: "all", Hosts: hosts, Wait: wait, beat: testBeat}
}

func (l *lab) open(hosts int) *Queue {
	q, err := Open(l.t.Context(), l.options(hosts, time.Minute), l.terms)
	require.NoError(l.t, err)
	l.t.Cleanup(q.Close)
	return q
}

func upTo(n int) (cases []int) {
	for k := range n {
		cases = append(cases, k)
	}
	return cases
}

// search returns the cases that were taken, each with its right result. after may be nil.
func (l *lab) search(ctx context.Context, q *Queue, cases []int, after func(k int) bool) (taken []int, err error) {
	err = Ordered(ctx, q, Work[int, string]{
		Cases: slices.Values(cases),
		Name:  func(k int) string { return fmt.Sprint("case ", k) },
		Take: func(k int, result string) bool {
			assert.True(l.t, result == text(k), "case %d has a wrong result", k)
			taken = append(taken, k)
			return after == nil || after(k)
		},
	})
	return taken, err
}

func (l *lab) completes(q *Queue, cases []int, after func(k int) bool) {
	l.t.Helper()
	taken, err := l.search(l.t.Context(), q, cases, after)
	require.NoError(l.t, err)
	require.Equal(l.t, cases, taken)
}

// holds is what the server has.
type holds struct{ streams, consumers, bytes int }

func (l *lab) eventuallyHolds(want holds) {
	l.t.Helper()
	conn := l.connect()
	js, err := jetstream.New(conn.Conn)
	require.NoError(l.t, err)
	require.EventuallyWithT(l.t, func(t *assert.CollectT) {
		info, err := js.AccountInfo(context.Background())
		require.NoError(t, err)
		assert.Equal(t, want, holds{info.Streams, info.Consumers, int(info.Memory + info.Store)})
	}, time.Minute, testBeat)
}

// onceAt returns what a host does first at case k, and never again.
func onceAt(k int, do func(context.Context, *testHost)) func(context.Context, *testHost, int) {
	var once sync.Once
	return func(ctx context.Context, h *testHost, at int) {
		mine := false
		if at == k {
			once.Do(func() { mine = true })
		}
		if mine {
			do(ctx, h)
		}
	}
}
