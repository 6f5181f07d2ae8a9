package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A stream is in memory and on one server. If it is lost, the search makes one with
// another name, which a cluster can place on another server, and fills that again.

const streamPrefix = "amoebot-"

func ticketSubject(stream string) string {
	return subjects + strings.TrimPrefix(stream, streamPrefix) + ".tickets"
}

// keepStream sees to it that each open batch has a ticket on the server.
func (q *Queue) keepStream() {
	for number, first := 1, true; q.ctx.Err() == nil; number++ {
		name := fmt.Sprint(streamPrefix, q.id, "-", number)
		consumer, err := q.createStream(name)
		if hopeless := q.hopeless(err); hopeless != nil && first {
			q.fail(hopeless)
		} else if err == nil {
			first = false
			q.setStream(name, nil)
			_ = q.call(false) // or else the next beat tells
			q.background.Go(func() { q.removeStreams(q.ctx, name); q.removeOrphans() })
			if err = q.fill(name, consumer); q.ctx.Err() == nil {
				q.Log.Warn("lost the queue, and will make it again", "cause", err)
			}
		}
		q.setStream("", err)
		pause(q.ctx, 2*q.beat)
	}
}

func (q *Queue) setStream(name string, trouble error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.stream, q.streamTrouble = name, trouble
}

func (q *Queue) createStream(name string) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(q.ctx, requestBeats*q.beat)
	defer cancel()
	if _, err := q.js.AccountInfo(ctx); err != nil { // only this call tells that there is no JetStream
		return nil, err
	}
	q.mu.Lock()
	q.streams = append(q.streams, name) // it may come to exist though no answer does
	q.mu.Unlock()
	// With one consumer, the interest policy is the work-queue policy, but for one thing:
	// the tickets expire with the consumer. An age limit would also take those of long cases.
	stream, err := q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: name, Subjects: []string{ticketSubject(name)}, Retention: jetstream.InterestPolicy, Storage: jetstream.MemoryStorage,
	})
	if err != nil {
		return nil, err
	}
	return stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackBeats * q.beat, InactiveThreshold: expiryBeats * q.beat,
		MaxAckPending: -1, MaxWaiting: 1 << 16, // the defaults are for 1,000 and 512 workers
	})
}

// The server's codes for a cluster that has no leader yet, or has not heard from its servers.
const clusterUnavailable, clusterNoPeers = 10008, 10005

// hopeless returns an error if err, at the start, is one that waiting does not cure.
func (q *Queue) hopeless(err error) error {
	refusal, refused := errors.AsType[*jetstream.APIError](err)
	switch {
	case errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("--hosts needs JetStream, which %v does not offer: start nats-server with -js, or with \"jetstream: enabled\" "+
			"in its configuration and in your account's; amoebot broker has it if it can write to TMPDIR", q.server)
	case refused && refusal.ErrorCode != clusterUnavailable && refusal.ErrorCode != clusterNoPeers:
		return fmt.Errorf("%v refuses a stream in memory, or its consumer: %w", q.server, err)
	}
	return nil
}

// fill posts tickets until the stream fails.
func (q *Queue) fill(stream string, consumer jetstream.Consumer) error {
	ticker := time.NewTicker(progressBeats * q.beat)
	defer ticker.Stop()
	for doubts := 0; ; {
		if err := q.postTickets(stream); err != nil {
			return err
		}
		select {
		case <-q.ctx.Done():
			return q.ctx.Err()
		case <-q.posted:
		case <-ticker.C:
			// The server's counts may lag, and a busy one may be late.
			if err := q.audit(stream, consumer); err == nil {
				doubts = 0
			} else if doubts++; doubts == 2 || errors.Is(err, jetstream.ErrStreamNotFound) {
				return err
			}
		}
	}
}

func (q *Queue) postTickets(stream string) error {
	q.mu.Lock()
	var due []span
	for s, b := range q.open {
		if b.stream != stream {
			b.stream, b.holder, due = stream, "", append(due, s)
		}
	}
	q.mu.Unlock()
	slices.SortFunc(due, func(a, b span) int { return cmp.Compare(a.First, b.First) })
	// The client lets 4,000 wait for their answers.
	for some := range slices.Chunk(due, 1000) {
		var answers []jetstream.PubAckFuture
		for _, s := range some {
			answer, err := q.js.PublishAsync(ticketSubject(stream), toJSON(s))
			if err != nil {
				return err
			}
			answers = append(answers, answer)
		}
		for _, answer := range answers {
			select {
			case <-answer.Ok():
			case err := <-answer.Err():
				return err
			case <-q.ctx.Done():
				return q.ctx.Err()
			}
		}
	}
	return nil
}

// audit asks whether the server still has the tickets. None is acknowledged while its batch is open.
func (q *Queue) audit(stream string, consumer jetstream.Consumer) error {
	ctx, cancel := context.WithTimeout(q.ctx, requestBeats*q.beat)
	defer cancel()
	info, err := consumer.Info(ctx)
	if err != nil {
		return err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	missing := -info.NumAckPending - int(info.NumPending)
	for b := range maps.Values(q.open) {
		if b.stream == stream {
			missing++
		}
	}
	if missing > 0 {
		return fmt.Errorf("the server has lost %d tickets", missing)
	}
	return nil
}

// removeStreams removes those of this search that came before the given one, or all for "".
func (q *Queue) removeStreams(ctx context.Context, before string) {
	ctx, cancel := context.WithTimeout(ctx, requestBeats*q.beat)
	defer cancel()
	q.mu.Lock()
	names := slices.Clone(q.streams)
	q.mu.Unlock()
	var group sync.WaitGroup
	for _, name := range names {
		if name == before {
			break
		}
		group.Go(func() {
			// One that stays is emptied by the server, and is an orphan from then on.
			if err := q.js.DeleteStream(ctx, name); err == nil || errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, nats.ErrNoResponders) {
				q.mu.Lock()
				defer q.mu.Unlock()
				q.streams = slices.DeleteFunc(q.streams, func(s string) bool { return s == name })
			}
		})
	}
	group.Wait()
}

// removeOrphans removes the empty streams of searches that died with all their hosts: a
// server lets consumers and messages expire, but no stream. A mistake costs a search a moment.
func (q *Queue) removeOrphans() {
	for info := range q.js.ListStreams(q.ctx, jetstream.WithStreamListSubject(ticketSubject("*"))).Info() {
		name := info.Config.Name
		ours := strings.HasPrefix(name, streamPrefix) && slices.Equal(info.Config.Subjects, []string{ticketSubject(name)})
		if ours && info.State.Consumers == 0 && time.Since(info.Created) > expiryBeats*q.beat {
			_ = q.js.DeleteStream(q.ctx, name) // the next search tries again
		}
	}
}
