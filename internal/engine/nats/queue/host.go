package queue

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
)

// Host works for any number of searches. It opens a connection for each, so a
// server that denies it JetStream does not end its runs.
type Host struct {
	id, name string
	server   *link.Server
	log      *slog.Logger
	accept   Accept

	ctx   context.Context
	stop  context.CancelFunc
	stays sync.WaitGroup

	mu     sync.Mutex // also guards the state of the guests
	guests map[string]*guest
}

// NewHost returns a host that waits for Hear. Close it.
func NewHost(name string, server *link.Server, log *slog.Logger, accept Accept) *Host {
	h := &Host{id: newID(), name: name, server: server, log: log, accept: accept, guests: map[string]*guest{}}
	h.ctx, h.stop = context.WithCancel(context.Background())
	return h
}

// Close hands back the batches that are under way.
func (h *Host) Close() {
	h.mu.Lock()
	h.stop() // under mu, so that no search is admitted after it
	h.mu.Unlock()
	h.stays.Wait()
}

// Hear takes a call for hosts, and reports whether it is a search's. A nil Host takes none.
func (h *Host) Hear(m *nats.Msg) bool {
	data, ok := bytes.CutPrefix(m.Data, mark)
	if !ok || h == nil {
		return false
	}
	var c call
	// Of another version's call only the first field need make sense.
	switch err := json.Unmarshal(data, &c); {
	case c.Version != version:
		refusal := fmt.Sprintf("it shares searches in version %d, and the search in version %d", version, c.Version)
		_ = m.Respond(marked(presence{ID: h.id, Name: h.name, Refusal: refusal})) // the search calls again
	case err != nil || !subject.Token(c.Search) || c.Beat < time.Millisecond || c.Beat > time.Minute:
		return false
	default:
		// An offer of work goes by the connection that would do the work. If that alone
		// is cut off, the search must miss this host, or it would wait for it for ever.
		if p, working, staying := h.follow(c); staying && working != nil {
			_ = working.Publish(m.Reply, marked(p)) // the search calls again
		} else if staying {
			_ = m.Respond(marked(p)) // likewise
		}
	}
	return true
}

// follow returns the answer to a call and, if that offers work, the search's connection.
func (h *Host) follow(c call) (p presence, working *link.Conn, staying bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	g := h.guests[c.Search]
	if h.ctx.Err() != nil || g == nil && (c.Over || c.Stream == "") {
		return p, nil, false
	}
	if g == nil {
		g = newGuest(h, c)
		h.guests[c.Search] = g
		h.stays.Go(func() {
			g.stay()
			h.mu.Lock()
			defer h.mu.Unlock()
			delete(h.guests, c.Search)
		})
	}
	g.hear(c)
	p = g.presence
	for _, other := range h.guests {
		if other != g && slices.Contains(other.call.Members, h.id) {
			p.Load++
		}
	}
	if p.Workers > 0 && p.Refusal == "" { // then conn is set for good
		working = g.conn
	}
	return p, working, !c.Over
}
