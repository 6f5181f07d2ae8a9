package queue

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// keepCalling calls the roll, and ends a search that has gone too long without hosts or without a stream.
func (q *Queue) keepCalling() {
	ticker := time.NewTicker(q.beat)
	defer ticker.Stop()
	for streamless := 0; ; {
		select {
		case <-q.ctx.Done():
			return
		case <-q.conn.Done():
			q.fail(q.denial())
			return
		case <-ticker.C:
		}
		q.mu.Lock()
		if streamless++; q.stream != "" {
			streamless = 0
			q.roster.beat()
		}
		waited, found := max(streamless, q.roster.short), q.roster.able()
		overdue := time.Duration(waited-1)*q.beat > q.Wait
		q.mu.Unlock()
		q.news.raise()
		if err := q.call(false); errors.Is(err, nats.ErrMaxPayload) {
			q.fail(fmt.Errorf("a call for %d hosts is over the max_payload of %v", q.Hosts, q.server))
		}
		switch {
		case overdue:
			q.fail(q.shortage())
		case waited == progressBeats && streamless > 0:
			q.Log.Info("waiting for JetStream")
		case waited == progressBeats:
			q.Log.Info("waiting for hosts", "found", found, "needed", q.Hosts)
		}
	}
}

func (q *Queue) call(over bool) error {
	q.mu.Lock()
	data := marked(call{Version: version, Search: q.id, Beat: q.beat, Stream: q.stream, Members: q.roster.members, Floor: q.floor, Over: over})
	q.mu.Unlock()
	if err := q.conn.PublishRequest(subject.Call(q.Group), rollSubject(q.id), data); err != nil {
		return err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.reached = time.Now()
	return nil
}

func (q *Queue) answered(m *nats.Msg) {
	var p presence
	if data, ok := bytes.CutPrefix(m.Data, mark); ok {
		_ = json.Unmarshal(data, &p) // then it has no ID
	} else if old := new(pb.Presence); old.UnmarshalVT(m.Data) == nil {
		p = presence{ID: old.Id, Name: old.Name, Refusal: "this version of amoebot takes no searches"}
	}
	if p.ID == "" {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.roster.note(p)
}

// atWork reports whether some host has lately been able to work.
func (q *Queue) atWork() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.stream != "" && slices.ContainsFunc(q.roster.members, func(id string) bool { return q.roster.hosts[id].silent < progressBeats })
}

// errNoHost begins the error of a search that has lost all its hosts.
var errNoHost = errors.New("no host is left")

// shortage says why nobody works.
func (q *Queue) shortage() error {
	connected := q.conn.Answers()
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.conn.Err() != nil:
		return q.denial()
	case !connected:
		return q.conn.OutOfReach(time.Since(q.reached).Round(q.beat))
	case q.stream == "":
		return fmt.Errorf("JetStream on %v is not ready: %w; in a cluster, more than half of the servers must be up, with JetStream", q.server, cmp.Or(q.streamTrouble, nats.ErrTimeout))
	}
	var refusals []string
	for _, h := range q.roster.hosts {
		if h.Refusal != "" {
			refusals = append(refusals, fmt.Sprintf("host %q is refused: it says: %s", h.Name, h.Refusal))
		}
	}
	if slices.Sort(refusals); refusals == nil {
		refusals = []string{"start more with `amoebot host`"}
	}
	if q.roster.begun {
		return fmt.Errorf("%w on %v; %s", errNoHost, q.server, strings.Join(refusals, "; "))
	}
	return fmt.Errorf("found %d of %d hosts on %v; %s", q.roster.able(), q.Hosts, q.server, strings.Join(refusals, "; "))
}

func (q *Queue) denial() error {
	err := q.conn.Err()
	if errors.Is(err, nats.ErrPermissionViolation) {
		return fmt.Errorf("%w; a shared search needs amoebot.>, _INBOX.>, $JS.API.> and $JS.ACK.>", err)
	}
	return err
}
