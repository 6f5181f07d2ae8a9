package queue

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// Options say where a search finds its hosts.
type Options struct {
	link.Access
	Group string
	// Hosts is how many work at once. The search waits for them all, and then goes on while any is left.
	Hosts int
	// Wait is how long to wait for each further host, and to do without any host or without the server.
	Wait time.Duration
	Log  *slog.Logger // may be nil

	beat time.Duration
}

// Queue is a search's side.
type Queue struct {
	Options
	id     string
	terms  []byte
	server *link.Server
	conn   *link.Conn
	js     jetstream.JetStream

	// ctx ends with the reason why the search cannot go on.
	ctx        context.Context
	fail       context.CancelCauseFunc
	background sync.WaitGroup
	// news is for the caller, and posted for the goroutine that keeps the stream.
	news, posted signal

	mu     sync.Mutex
	roster roster
	// stream is "" while there is none, and streamTrouble then says why.
	stream        string
	streamTrouble error
	streams       []string // all that may exist
	open          map[span]*batch
	closed        []*batch
	floor         uint64
	reached       time.Time // when a call last went out
}

// Open returns once enough hosts have accepted the terms, which tell them what the cases mean. Close the result.
func Open(ctx context.Context, o Options, terms []byte) (q *Queue, err error) {
	o.Log, o.beat = cmp.Or(o.Log, slog.New(slog.DiscardHandler)), cmp.Or(o.beat, defaultBeat)
	q = &Queue{Options: o, id: newID(), terms: terms, news: newSignal(), posted: newSignal(), open: map[span]*batch{}, reached: time.Now()}
	q.roster = roster{wanted: o.Hosts, log: o.Log, hosts: map[string]*host{}}
	if q.server, err = link.Open(o.Access); err != nil {
		return nil, err
	}
	q.server.Log = o.Log
	if q.conn, err = q.server.Connect("amoebot search " + q.id); err != nil {
		q.server.Close()
		return nil, err
	}
	q.ctx, q.fail = context.WithCancelCause(context.Background())
	if err := q.begin(ctx); err != nil {
		q.Close()
		return nil, err
	}
	return q, nil
}

func (q *Queue) begin(ctx context.Context) (err error) {
	if q.js, err = jetstream.New(q.conn.Conn, jetstream.WithPublishAsyncTimeout(requestBeats*q.beat)); err != nil {
		return err
	}
	if _, err := q.conn.Subscribe(rollSubject(q.id), q.answered); err != nil {
		return err
	}
	if _, err := q.conn.Subscribe(deskSubject(q.id), q.asked); err != nil {
		return err
	}
	q.background.Go(q.keepStream)
	q.background.Go(q.keepCalling)
	for !q.begun() {
		if err := q.await(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (q *Queue) begun() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.roster.begun
}

// await waits for news.
func (q *Queue) await(ctx context.Context) error {
	select {
	case <-q.news:
		return nil
	case <-q.ctx.Done():
		return context.Cause(q.ctx)
	case <-ctx.Done():
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) && !q.atWork() {
		return q.shortage() // the time has not gone into the search
	}
	return context.Cause(ctx)
}

// Close stops the hosts, and takes the search off the server.
func (q *Queue) Close() {
	q.fail(nil)
	q.background.Wait()
	_ = q.call(true) // hosts that miss it notice the silence
	q.removeStreams(context.Background(), "")
	q.conn.Answers()
	q.conn.Close()
	q.server.Close()
}
