// Package check tries every schedule and every coin flip on every small shape,
// on the model.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/parallel"
	"github.com/amoebot-emu/amoebot/internal/search/share"
)

type checker struct {
	Config
	result  *Result
	refusal error // the latest
	// turns means that turning has not yet failed for this algorithm.
	turns bool
	// room is shared by searches within their part of the memory, and held alone by one that needs more.
	room *sync.RWMutex
	// hosts may be nil. If they cannot go on, failed says why.
	hosts  *share.Search[Case, Outcome]
	failed error

	mu    sync.Mutex
	shown uint64
}

// Run searches sizes from 1 up, until the first violation or a limit. A deadline
// of ctx is a limit. If ctx is cancelled, there is a result beside the error.
func Run(ctx context.Context, config Config) (*Result, error) {
	if err := config.validate(); err != nil {
		return nil, run.Bad(err)
	}
	config.Program = config.Program.Repeating()
	c := &checker{Config: config.withDefaults(), room: new(sync.RWMutex)}
	if config.Hosts != nil { // the wait for them is no part of the Timeout
		var err error
		if c.hosts, err = config.findHosts(ctx); err != nil {
			return nil, err
		}
		defer c.hosts.Close()
	}
	if config.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, config.Timeout)
		defer cancel()
	}
	var (
		result *Result
		err    error
	)
	if hang := config.Program.Watch.Await(ctx, guard.Patience, func() { result, err = c.searchAll(ctx) }); hang != nil {
		return nil, run.Blame(ctx, hang)
	}
	return result, err
}

func (c *checker) searchAll(ctx context.Context) (*Result, error) {
	began := time.Now()
	// An action in operations remembers the ports that it has read, so turning would always fail.
	c.turns = c.Rotations == 0 && c.Graph == nil && !c.Program.Operations()
	r := &Result{
		Algorithm: c.Program.Name, GivenLeader: c.GivenLeader, Params: c.Program.Values(), N: c.N, Fairness: c.Fairness,
		Atomicity: c.Program.Atomicity(), Sizes: []*Size{}, Violations: []observer.Violation{},
	}
	c.result = r
	err := c.sizes(ctx)
	if err != nil {
		return nil, err
	}
	if v := c.Program.Memo.Check(); v != nil {
		r.Stopped, r.Witness, r.Shortest, r.Violations = Violation, nil, false, []observer.Violation{*observer.NewViolation(v, 0)}
	}
	if r.Partly != nil {
		c.Program.Watch.Warn("counts", "these read a count, whose totals have no end, and so are tested only in part: "+strings.Join(r.Partly, ", "))
	}
	r.Warnings = c.Program.Watch.Warnings()
	if errors.Is(ctx.Err(), context.Canceled) {
		r.Stopped, err = "interrupt", context.Cause(ctx)
	} else if c.failed != nil {
		r.Stopped, err = hostsLost, c.failed
	}
	if run.Failure(c.failed) != nil { // as for a hang here
		return nil, c.failed
	}
	for _, size := range r.Sizes {
		r.Shapes += size.Covered
	}
	r.Complete, r.Seconds = r.Stopped == "", time.Since(began).Seconds()
	if r.OK = r.Complete; r.Complete && r.Shapes == 0 {
		return nil, run.Bad(fmt.Errorf("%s refuses every shape of up to %d particles: %w", r.Algorithm, c.N, cmp.Or(c.refusal, errors.New("its roles need more"))))
	}
	return r, err
}

func (c *checker) sizes(ctx context.Context) error {
	r := c.result
	if c.given() {
		size, starts, err := c.givenStarts()
		if err == nil {
			r.N, r.AllRotations = size.N, c.wanted(size.AllRotations) == size.AllRotations
			c.size(ctx, size, starts)
		}
		return err
	}
	r.AllRotations = c.wanted(uint64(choices(c.N))) == uint64(choices(c.N))
	for size := range c.kinds {
		starts, err := c.starts(ctx, size)
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			r.Stopped = Time
			return nil
		}
		if c.size(ctx, size, starts); r.Stopped.halts() {
			return nil
		}
	}
	return nil
}

// size searches the starts of one size, and adds what it finds to the result.
func (c *checker) size(ctx context.Context, size *Size, starts []*Start) {
	c.result.Sizes = append(c.result.Sizes, size)
	m, rest := &merger{Config: &c.Config, result: c.result, size: size}, starts
	if c.turns {
		var turning []Case
		for _, s := range starts {
			turning = append(turning, Case{Start: *s, End: size.AllRotations, Turning: true})
		}
		c.each(ctx, slices.Values(turning), func(k Case, out Outcome) bool {
			if c.turns = out.Limit == "" || out.Limit == Time || out.Failure != nil && out.Failure.Bare != nil; !c.turns {
				return false
			}
			rest = rest[1:]
			return m.take(k, out)
		})
	}
	if !c.result.Stopped.halts() {
		m.starts = len(rest)
		c.each(ctx, c.cases(rest), m.take)
	}
	if m.finish(); m.found != nil {
		c.report(ctx, *m.found, starts)
	}
}

// each searches the cases, and passes their outcomes to take in order.
func (c *checker) each(ctx context.Context, cases iter.Seq[Case], take func(Case, Outcome) bool) {
	if c.hosts != nil {
		c.searchOnHosts(ctx, cases, take)
		return
	}
	// The end of ctx is a limit like the others: the search that meets it is still counted.
	parallel.Ordered(context.WithoutCancel(ctx), c.Workers, cases, func(wanted context.Context, k Case) Outcome {
		return c.search(k, bounds{states: c.MaxStates, over: func() bool { return ctx.Err() != nil || wanted.Err() != nil }})
	}, take)
}

// search does a case in a worker's part of the memory or, failing that, alone in
// all of it. So the number of workers changes no outcome.
func (c *checker) search(k Case, b bounds) Outcome {
	c.room.RLock()
	b.bytes = c.MaxMemory / uint64(c.Workers)
	out, cramped := c.searchWithin(k, b)
	c.room.RUnlock()
	if cramped && c.Workers > 1 {
		c.room.Lock()
		defer c.room.Unlock()
		b.bytes = c.MaxMemory
		out, _ = c.searchWithin(k, b)
	}
	return out
}

// searchWithin also reports whether the memory was too small. Then even a livelock in what it has seen might not be the first.
func (c *checker) searchWithin(k Case, b bounds) (out Outcome, cramped bool) {
	s, reported := c.newSearch(k), 0
	s.report = func(states int) {
		if reported += states; c.Progress != nil {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.shown += uint64(states)
			c.Progress(s.n, c.shown)
		}
	}
	out = s.runCase(k, b)
	s.report(int(out.States) - reported)
	return out, s.peak > b.bytes
}

// shorterBudget is how many states the search for a shorter failure may take.
const shorterBudget = 2_000_000

// report looks for a shorter failure from the other starts, and plays the shortest.
func (c *checker) report(ctx context.Context, best finding, starts []*Start) {
	r, left := c.result, int64(min(shorterBudget, c.MaxStates))
	r.Shortest = best.Trap == 0
	for k := range c.cases(starts) {
		if !r.Shortest || len(best.Path) == 0 {
			break
		}
		for k.First < k.End && r.Shortest && len(best.Path) > 0 {
			out := c.search(k, bounds{states: uint64(left), depth: len(best.Path), over: ended(ctx)})
			if k.First = k.End; out.Failure != nil {
				// The same rotations again: a search that fails has not gone on to tell totals apart.
				best, k.First = finding{k.Start, out.Failure}, out.Failure.Rotations
			}
			left -= int64(out.States) + 50*int64(out.searches) // for setting them up
			r.Shortest = left > 0 && (out.Limit == "" || out.Limit == Violation)
		}
	}
	v := best.Bare
	if v == nil {
		r.Witness, v = best.witness(best.world(c.Program, rotations(best.Rotations)), c.Fairness)
	}
	r.Shortest = r.Shortest && r.Witness != nil
	r.Violations = append(r.Violations, *observer.NewViolation(v, 0))
}
