package queue

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// errGone is the desk's word that a batch needs no more work.
var errGone = errors.New("the batch is not wanted")

// pull does one batch after another. It takes no ticket ahead, which an idle host could have had.
func (g *guest) pull(ctx context.Context, do Do) error {
	var consumer jetstream.Consumer
	mayPull := func() bool {
		consumer = g.consumer
		return g.member() && consumer != nil && g.stream == g.call.Stream
	}
	for g.until(ctx, mayPull) {
		asking, cancel := context.WithTimeout(ctx, requestBeats*g.beat)
		ticket, err := consumer.Next(jetstream.FetchContext(asking))
		if cancel(); err == nil {
			if err := g.redeem(ctx, ticket, do); err != nil {
				return err
			}
		} else if !errors.Is(err, nats.ErrTimeout) {
			pause(ctx, g.beat) // the search mends the stream, and the client the connection
		}
	}
	return context.Cause(ctx)
}

// redeem sees a ticket through. If a sign to the server is lost, the ticket comes again, and the desk knows what to do.
func (g *guest) redeem(ctx context.Context, ticket jetstream.Msg, do Do) error {
	s := new(span)
	if json.Unmarshal(ticket.Data(), s) != nil {
		_ = ticket.Term()
		return nil
	}
	wanted, stop := context.WithCancel(ctx)
	defer stop()
	g.update(func() { g.held[s] = stop })
	defer g.update(func() { delete(g.held, s) })
	go func() {
		for pause(wanted, progressBeats*g.beat) {
			_ = ticket.InProgress()
		}
	}()
	err := g.doBatch(wanted, *s, do)
	if err == nil || errors.Is(err, errGone) || wanted.Err() != nil && ctx.Err() == nil {
		_ = ticket.Ack()
		return nil
	}
	_ = ticket.Nak()
	return err
}

func (g *guest) doBatch(ctx context.Context, s span, do Do) error {
	cases, err := g.fetch(ctx, request{Errand: wantsBatch, Span: s})
	if err != nil {
		return err
	}
	data, err := do(ctx, cases, 2*batchBeats*g.beat)
	r := request{Errand: hasResults, Span: s, Size: len(data), Attempt: newID()}
	for err == nil && r.Offset < len(data) {
		piece := part(g.conn, data, r.Offset)
		_, _, err = g.ask(ctx, r, piece)
		r.Offset += len(piece)
	}
	return err
}

func (g *guest) fetch(ctx context.Context, r request) (data []byte, err error) {
	for {
		piece, size, err := g.ask(ctx, r, nil)
		if data = append(data, piece...); err != nil || len(data) >= size {
			return data, err
		}
		r.Offset = len(data)
	}
}

// ask repeats a request until the desk answers.
func (g *guest) ask(ctx context.Context, r request, body []byte) (piece []byte, size int, err error) {
	r.Host = g.id
	for {
		asking, cancel := context.WithTimeout(ctx, requestBeats*g.beat)
		m, err := g.conn.RequestWithContext(asking, deskSubject(g.search), pack(r, body))
		cancel()
		switch {
		case err == nil:
			var head reply
			if piece, err = unpack(m.Data, &head); head.Gone {
				err = errGone
			}
			return piece, head.Size, err
		case errors.Is(err, nats.ErrMaxPayload):
			return nil, 0, err
		case !pause(ctx, g.beat):
			return nil, 0, context.Cause(ctx)
		}
	}
}
