package queue

import "github.com/nats-io/nats.go"

// batch is some cases that are out for work.
type batch struct {
	span
	cases []byte
	// stream has its ticket, and holder is the host that took that last.
	stream, holder string
	// lost names the hosts that have vanished with these cases.
	lost []string
	// parts are the results so far of each attempt.
	parts map[string][]byte
	// results are those of a closed batch; nil if its host has vanished.
	results []byte
}

func (q *Queue) asked(m *nats.Msg) {
	var r request
	body, err := unpack(m.Data, &r)
	if err != nil {
		return
	}
	data, wanted := q.serve(r, body)
	_ = m.Respond(pack(reply{Size: len(data), Gone: !wanted}, part(q.conn, data, r.Offset))) // the host asks again
}

// serve does an errand. Any may come twice.
func (q *Queue) serve(r request, body []byte) (data []byte, wanted bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch b := q.open[r.Span]; {
	case r.Errand == wantsTerms:
		return q.terms, true
	case b != nil && r.Errand == wantsBatch && q.lend(b, r.Host):
		return b.cases, true
	case b != nil && r.Errand == hasResults:
		return nil, q.receive(b, r, body)
	}
	return nil, false
}

// lend reports whether a host may do a batch. One that another has vanished with goes
// back to the search instead, which cuts it up to find out whether a case is to blame.
func (q *Queue) lend(b *batch, host string) bool {
	if name, vanished := q.roster.vanished(b.holder); vanished && b.holder != host {
		b.lost = append(b.lost, name)
		q.close(b)
		return false
	}
	b.holder = host
	return true
}

func (q *Queue) receive(b *batch, r request, body []byte) bool {
	have := b.parts[r.Attempt]
	if r.Offset != len(have) {
		return r.Offset < len(have) // a repeat, or else the rest of a batch that has been put out anew
	}
	if b.parts[r.Attempt] = append(have, body...); len(have)+len(body) == r.Size {
		b.results = b.parts[r.Attempt]
		q.close(b)
	}
	return true
}

func (q *Queue) close(b *batch) {
	delete(q.open, b.span)
	q.closed = append(q.closed, b)
	q.news.raise()
}

func (q *Queue) put(b *batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	b.parts, q.open[b.span] = map[string][]byte{}, b
	q.posted.raise()
}

// hungry reports whether a worker might soon find no ticket.
func (q *Queue) hungry() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.open)+len(q.closed) <= 2*q.roster.workers()
}

// collect returns the batches that have been closed, and notes the first case that is still wanted.
func (q *Queue) collect(floor uint64) (closed []*batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	closed, q.closed, q.floor = q.closed, nil, floor
	return closed
}

// withdraw gives up all batches, whose cases end before floor.
func (q *Queue) withdraw(floor uint64) {
	q.mu.Lock()
	clear(q.open)
	q.closed, q.floor = nil, floor
	q.mu.Unlock()
	_ = q.call(false) // or else the next beat tells
}

// lastHeld returns the first open batch that a host has vanished with.
func (q *Queue) lastHeld() (first span, found bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for s, b := range q.open {
		if _, vanished := q.roster.vanished(b.holder); vanished && (!found || s.First < first.First) {
			first, found = s, true
		}
	}
	return first, found
}
