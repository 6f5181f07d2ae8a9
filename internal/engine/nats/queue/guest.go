package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// guest is a host's part in one search.
type guest struct {
	*Host
	search string
	beat   time.Duration
	conn   *link.Conn
	js     jetstream.JetStream
	// ctx lasts as long as the search is known to.
	ctx    context.Context
	forget context.CancelCauseFunc
	// silence forgets the search unless a call comes.
	silence *time.Timer

	call     call
	presence presence
	consumer jetstream.Consumer
	stream   string // the consumer's
	// changed is closed, and replaced, when there is a new call or consumer.
	changed chan struct{}
	// held stops each batch that is under way.
	held map[*span]context.CancelFunc
}

var (
	errOver   = errors.New("the search is over")
	errSilent = errors.New("the search has fallen silent")
)

func newGuest(h *Host, c call) *guest {
	g := &guest{Host: h, search: c.Search, beat: c.Beat, changed: make(chan struct{}), held: map[*span]context.CancelFunc{}}
	g.presence = presence{ID: h.id, Name: h.name}
	g.ctx, g.forget = context.WithCancelCause(h.ctx)
	g.silence = time.AfterFunc(forgetBeats*g.beat, func() { g.forget(errSilent) })
	return g
}

// hear takes a call. The caller holds mu.
func (g *guest) hear(c call) {
	if c.Over {
		g.forget(errOver)
	}
	g.silence.Reset(forgetBeats * g.beat)
	for s, stop := range g.held {
		if s.End <= c.Floor {
			stop()
		}
	}
	g.call = c
	g.announce()
}

func (g *guest) announce() {
	close(g.changed)
	g.changed = make(chan struct{})
}

func (g *guest) update(change func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	change()
	g.announce()
}

// until waits for a condition on the state, and reports whether it has come before the end of ctx.
func (g *guest) until(ctx context.Context, holds func() bool) bool {
	for ctx.Err() == nil {
		g.mu.Lock()
		ok, changed := holds(), g.changed
		g.mu.Unlock()
		if ok {
			return true
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return false
}

func (g *guest) warn(warning string) {
	g.update(func() {
		// An answer must stay small.
		if known := g.presence.Warnings; len(known) < 8 && !slices.Contains(known, warning) {
			g.presence.Warnings = append(known, warning)
		}
	})
}

func (g *guest) refuse(err error) {
	g.log.Warn("cannot take part in a search", "search", g.search, "cause", err)
	g.update(func() { g.presence.Refusal = err.Error() })
}

// stay returns when the search is forgotten. A refusal stands until then.
func (g *guest) stay() {
	defer g.silence.Stop()
	defer g.forget(nil)
	if !g.connect() {
		return
	}
	defer g.conn.Close()
	err := g.work()
	if errors.Is(err, link.ErrClosed) {
		return // the next call begins anew
	}
	if g.ctx.Err() == nil {
		g.refuse(err)
		<-g.ctx.Done()
	}
	switch cause := context.Cause(g.ctx); {
	case errors.Is(cause, errOver):
		g.log.Info("search is over", "search", g.search)
	case errors.Is(cause, errSilent):
		g.log.Warn("search is forgotten", "search", g.search, "cause", cause)
		ctx, cancel := context.WithTimeout(g.Host.ctx, requestBeats*g.beat)
		defer cancel()
		_ = g.js.DeleteStream(ctx, g.stream) // the server would only empty it; if the search lives, it makes another
	default:
		_ = g.conn.Publish(rollSubject(g.search), marked(presence{ID: g.id, Name: g.name, Leaving: true})) // or else it notices the silence
	}
	g.conn.Answers()
}

// connect tries until the search is forgotten.
func (g *guest) connect() bool {
	for tries := 1; ; tries++ {
		conn, err := g.server.Connect(fmt.Sprint("amoebot host ", g.name, " for search ", g.search))
		if err == nil {
			g.conn = conn
			g.js, _ = jetstream.New(conn.Conn) // only an option can be wrong
			g.update(func() { g.presence.Refusal = "" })
			return true
		}
		if tries == 2 {
			g.refuse(err)
		}
		if !pause(g.ctx, progressBeats*g.beat) {
			return false
		}
	}
}

// work returns why it has stopped.
func (g *guest) work() error {
	ctx, stop := context.WithCancelCause(g.ctx)
	var group sync.WaitGroup
	defer group.Wait()
	defer stop(nil)
	group.Go(func() {
		select {
		case <-g.conn.Done():
			stop(g.conn.Err())
		case <-ctx.Done():
		}
	})
	terms, err := g.fetch(ctx, request{Errand: wantsTerms})
	if err != nil {
		return err
	}
	workers, err := g.accept(ctx, terms, g.warn)
	if err != nil {
		return err
	}
	for _, do := range workers {
		group.Go(func() { stop(g.pull(ctx, do)) })
	}
	group.Go(func() {
		if g.until(ctx, g.member) {
			g.log.Info("search begins", "search", g.search, "workers", len(workers))
		}
	})
	g.followStream(ctx, len(workers))
	return context.Cause(ctx)
}

func (g *guest) member() bool { return slices.Contains(g.call.Members, g.id) }

// followStream finds the consumer of each stream that the search makes. The host is ready once it has one.
func (g *guest) followStream(ctx context.Context, workers int) {
	var stream string
	isNew := func() bool {
		stream = g.call.Stream
		return stream != "" && stream != g.stream
	}
	for failures := 0; g.until(ctx, isNew); {
		asking, cancel := context.WithTimeout(ctx, requestBeats*g.beat)
		consumer, err := g.js.Consumer(asking, stream, consumerName)
		if cancel(); err == nil {
			failures = 0
			g.update(func() { g.consumer, g.stream, g.presence.Workers, g.presence.Refusal = consumer, stream, workers, "" })
			continue
		}
		if failures++; failures == 5 {
			g.refuse(fmt.Errorf("it cannot reach the search's stream: %w", err))
		}
		pause(ctx, 5*g.beat)
	}
}
