package queue

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
)

const (
	maxBatch = 1024
	// maxLosses is how many hosts may vanish with one case before it is kept from the others.
	maxLosses = 4
)

// Work is a list of cases, and what becomes of their results.
type Work[J, R any] struct {
	Cases iter.Seq[J]
	// Name names a case in an error.
	Name func(J) string
	// Take gets each result once, in the order of the cases, until it returns false.
	Take func(J, R) bool
	// Left, if set, then gets those that have come in and have not had their turn.
	Left func(J, R)
}

// round is one call of Ordered. Cases are numbered on from those of earlier rounds.
type round[J, R any] struct {
	Work[J, R]
	*Queue
	// waiting are the cases from number taken on.
	taken   uint64
	waiting []entry[J, R]
	// done cases have taken so long; recent ones count more.
	done, took float64
}

type entry[J, R any] struct {
	job    J
	result *R
	err    error
}

// Ordered has the hosts do w. It returns nil if all is taken, or Take has had enough.
// Whatever is under way then is stopped. A queue can do one Work after another.
func Ordered[J, R any](ctx context.Context, q *Queue, w Work[J, R]) error {
	r := &round[J, R]{Work: w, Queue: q, taken: q.floor}
	err := r.run(ctx)
	if s, found := q.lastHeld(); found && errors.Is(err, errNoHost) {
		err = fmt.Errorf("%w; one was lost while it had %s", err, r.describe(s))
	}
	q.withdraw(r.end())
	for _, e := range r.waiting {
		if e.result != nil && w.Left != nil {
			w.Left(e.job, *e.result)
		}
	}
	return err
}

func (r *round[J, R]) run(ctx context.Context) error {
	next, stop := iter.Pull(r.Cases)
	defer stop()
	for {
		if err := r.putMore(next); err != nil || len(r.waiting) == 0 {
			return err
		}
		if err := r.await(ctx); err != nil {
			return err
		}
		for _, b := range r.collect(r.taken) {
			if err := r.settle(b); err != nil {
				return err
			}
		}
		for len(r.waiting) > 0 && (r.waiting[0].result != nil || r.waiting[0].err != nil) {
			e := r.waiting[0]
			if r.waiting, r.taken = r.waiting[1:], r.taken+1; e.err != nil || !r.Take(e.job, *e.result) {
				return e.err
			}
		}
	}
}

func (r *round[J, R]) end() uint64 { return r.taken + uint64(len(r.waiting)) }

func (r *round[J, R]) entries(s span) []entry[J, R] {
	return r.waiting[s.First-r.taken : s.End-r.taken]
}

func (r *round[J, R]) putMore(next func() (J, bool)) error {
	for more := true; more && (len(r.waiting) == 0 || r.hungry()); {
		first, size := r.end(), r.batchSize()
		for more && r.end() < first+size {
			var job J
			if job, more = next(); more {
				r.waiting = append(r.waiting, entry[J, R]{job: job})
			}
		}
		if err := r.putOut(span{first, r.end()}, size, nil); err != nil {
			return err
		}
	}
	return nil
}

// batchSize grows from 1 with what is known of the cases' cost.
func (r *round[J, R]) batchSize() uint64 {
	fit := r.done * float64(batchBeats*r.beat) / max(r.took, float64(time.Microsecond))
	return uint64(max(1, min(fit, 4*r.done, maxBatch)))
}

// putOut makes batches of a span.
func (r *round[J, R]) putOut(all span, size uint64, lost []string) error {
	for first := all.First; first < all.End; first += size {
		s := span{first, min(first+size, all.End)}
		var jobs []J
		for _, e := range r.entries(s) {
			jobs = append(jobs, e.job)
		}
		cases, err := encode(jobs)
		if err != nil {
			return err
		}
		r.put(&batch{span: s, cases: cases, lost: slices.Clone(lost)})
	}
	return nil
}

// settle keeps the results of a closed batch, and puts out again the cases that have none.
func (r *round[J, R]) settle(b *batch) error {
	switch {
	case b.results == nil && len(b.lost) >= maxLosses:
		// It is an error only in its turn: an earlier case may end the search.
		r.entries(b.span)[0].err = fmt.Errorf("%s seems to end every host that takes it, and has cost %s; see their logs, or try it without --hosts",
			r.describe(b.span), strings.Join(b.lost, ", "))
		return nil
	case b.results == nil && len(b.lost) == 1: // most losses are no case's fault
		return r.putOut(b.span, (b.size()+15)/16, b.lost)
	case b.results == nil:
		return r.putOut(b.span, 1, b.lost)
	}
	var got results[R]
	if err := decode(b.results, &got); err != nil || len(got.Of) == 0 || uint64(len(got.Of)) > b.size() {
		return errors.Join(fmt.Errorf("a host's results for %s cannot be read", r.describe(b.span)), err)
	}
	for i := range got.Of {
		r.entries(b.span)[i].result = &got.Of[i]
	}
	r.done, r.took = r.done/2+float64(len(got.Of)), r.took/2+float64(got.Took)
	// A host stops short if the cases are dearer than was thought.
	return r.putOut(span{b.First + uint64(len(got.Of)), b.End}, min(r.batchSize(), uint64(len(got.Of))), nil)
}

func (r *round[J, R]) describe(s span) string {
	name := r.Name(r.entries(s)[0].job)
	if s.size() > 1 {
		name += fmt.Sprintf(" and the next %d", s.size()-1)
	}
	return name
}
