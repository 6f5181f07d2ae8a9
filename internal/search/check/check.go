// Package check tries every schedule and every coin flip on every small shape,
// on the model.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/parallel"
)

// MaxN is the most particles that a search takes, far more than it can finish.
const MaxN = 20

// DefaultN is the most particles for the command and for particletest, unless they are told.
const DefaultN = 3

// DefaultMemory is the limit on memory, in bytes, if none is given.
const DefaultMemory = 2 << 30

// Config says what to search.
type Config struct {
	Program     *action.Program
	GivenLeader bool // each particle in turn is the leader
	N           int
	// Rotations, if not 0, is how many choices of rotations to try for each start, instead of all.
	Rotations uint64
	MaxStates uint64 // 0 for no limit
	MaxMemory uint64
	Timeout   time.Duration // 0 for no limit
	Workers   int           // 0 for one a core
	// Progress, if set, is called now and then, by one goroutine at a time.
	Progress func(n int, states uint64)
}

type checker struct {
	Config
	result  *Result
	refusal error // the latest
	// turns means that turning has not yet failed for this algorithm.
	turns    bool
	searches sync.Pool
	// room is shared by searches within their part of the memory, and held alone by one that needs more.
	room sync.RWMutex

	mu    sync.Mutex
	shown uint64
}

// Run searches sizes from 1 up, until the first violation or a limit. A deadline
// of ctx is a limit. If ctx is cancelled, there is a result beside the error.
func Run(ctx context.Context, config Config) (*Result, error) {
	if config.N < 1 || config.N > MaxN {
		return nil, run.Bad(fmt.Errorf("the number of particles must be from 1 to %d, not %d", MaxN, config.N))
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
	if hang := config.Program.Watch.Await(ctx, guard.Patience, func() { result, err = searchAll(ctx, config) }); hang != nil {
		return nil, run.Blame(ctx, hang)
	}
	return result, err
}

func searchAll(ctx context.Context, config Config) (*Result, error) {
	config.Program = config.Program.Repeating()
	c, began := &checker{Config: config, turns: config.Rotations == 0}, time.Now()
	if c.GivenLeader && c.Program.Given != nil {
		c.Program = c.Program.Given
	}
	c.Workers, c.MaxMemory, c.MaxStates = cmp.Or(c.Workers, runtime.GOMAXPROCS(0)), cmp.Or(c.MaxMemory, DefaultMemory), cmp.Or(c.MaxStates, math.MaxUint64)
	c.searches.New = func() any { return new(search) }
	r := &Result{Algorithm: c.Program.Name, GivenLeader: c.GivenLeader, Params: c.Program.Values(), N: c.N, Sizes: []*Size{}, Violations: []observer.Violation{}}
	c.result, r.AllRotations = r, c.wanted(c.N) == choices(c.N)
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
	for size := range c.kinds {
		starts, err := c.starts(ctx, size)
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			c.result.Stopped = Time
			return nil
		}
		c.result.Sizes = append(c.result.Sizes, size)
		if found := c.size(ctx, size, starts); found != nil {
			c.report(ctx, *found, starts)
			return nil
		}
		if c.result.Stopped != "" && c.result.Stopped != Coins {
			return nil
		}
	}
	return nil
}

// job is one search.
type job struct {
	*start
	rotations rotations
	turning   bool
}

type finding struct {
	job
	outcome
}

func (c *checker) wanted(n int) rotations {
	return min(choices(n), rotations(cmp.Or(c.Rotations, math.MaxUint64)))
}

// jobs yields the searches with fixed rotations: every start under one choice, then under the next.
func (c *checker) jobs(starts []*start) iter.Seq[job] {
	return func(yield func(job) bool) {
		for r := rotations(0); len(starts) > 0 && r < c.wanted(len(starts[0].shape)); r++ {
			for _, s := range starts {
				if !s.repeats(r) && !yield(job{start: s, rotations: r}) {
					return
				}
			}
		}
	}
}

// size searches the starts of one size, and returns the first violation.
func (c *checker) size(ctx context.Context, size *Size, starts []*start) (found *finding) {
	r, halted, cut := c.result, false, false
	// The end of ctx is a limit like the others: the search that meets it is still counted.
	patient := context.WithoutCancel(ctx)
	work := func(wanted context.Context, j job, states uint64) outcome {
		return c.search(j, bounds{states: states, over: func() bool { return ctx.Err() != nil || wanted.Err() != nil }})
	}
	// count adds a search to the totals, and reports whether to go on.
	count := func(j job, out outcome) bool {
		if out.limit == Violation {
			found = &finding{j, out}
		} else if left := c.MaxStates - r.States; out.states > left {
			out.states, out.limit = left, States
		}
		r.States, size.States = r.States+out.states, size.States+out.states
		r.Partly = run.MergeWarnings(r.Partly, out.partly)
		r.Stopped, cut = cmp.Or(out.limit, r.Stopped), cut || out.limit == Coins
		halted = out.limit != "" && out.limit != Coins
		return !halted
	}
	if c.turns {
		parallel.Ordered(patient, c.Workers, slices.Values(starts), func(wanted context.Context, s *start) outcome {
			fixed := work(wanted, job{start: s}, c.MaxStates)
			if fixed.limit != "" {
				return fixed
			}
			return work(wanted, job{start: s, turning: true}, min(c.MaxStates, turningBudget(size.N, fixed.states)))
		}, func(s *start, out outcome) bool {
			if c.turns = out.limit == "" || out.limit == Time || out.bare != nil; !c.turns || !count(job{start: s}, out) {
				return false
			}
			size.Covered, starts = size.Covered+s.shapes, starts[1:]
			return true
		})
	}
	if !halted {
		parallel.Ordered(patient, c.Workers, c.jobs(starts), func(wanted context.Context, j job) outcome {
			return work(wanted, j, c.MaxStates)
		}, func(j job, out outcome) bool {
			if !cut {
				size.Rotations = uint64(j.rotations)
			}
			return count(j, out)
		})
	}
	if !halted && !cut {
		size.Covered, size.Rotations = size.Shapes, uint64(c.wanted(size.N))
	}
	return found
}

// search does a job in a worker's part of the memory or, failing that, alone in
// all of it. So the number of workers changes no outcome.
func (c *checker) search(j job, b bounds) outcome {
	c.room.RLock()
	s := c.searches.Get().(*search)
	b.bytes = c.MaxMemory / uint64(c.Workers)
	out := c.searchWith(s, j, b)
	cramped := s.bytes() > b.bytes // even a livelock in what it has seen might not be the first
	if s.bytes() < b.bytes/16 {    // let go of large buffers
		c.searches.Put(s)
	}
	c.room.RUnlock()
	if cramped && c.Workers > 1 {
		c.room.Lock()
		defer c.room.Unlock()
		b.bytes = c.MaxMemory
		out = c.searchWith(new(search), j, b)
	}
	return out
}

func (c *checker) searchWith(s *search, j job, b bounds) outcome {
	reported := 0
	s.initialises = c.Program.Init != nil
	if s.turning = nil; j.turning {
		s.turning = new(turning)
	}
	s.report = func(states int) {
		if reported += states; c.Progress != nil {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.shown += uint64(states)
			c.Progress(len(j.shape), c.shown)
		}
	}
	out := s.runFrom(c.Program, func(p *action.Program) *model.World { return j.world(p, j.rotations) }, b)
	s.report(int(out.states) - reported)
	return out
}

// shorterBudget is how many states the search for a shorter failure may take.
const shorterBudget = 2_000_000

// report looks for a shorter failure from the other starts, and plays the shortest.
func (c *checker) report(ctx context.Context, best finding, starts []*start) {
	r, left := c.result, int64(min(shorterBudget, c.MaxStates))
	r.Shortest = best.trap == 0
	for j := range c.jobs(starts) {
		if !r.Shortest || len(best.path) == 0 {
			break
		}
		out := c.search(j, bounds{states: uint64(left), depth: len(best.path), over: ended(ctx)})
		if out.limit == Violation {
			best = finding{j, out}
		}
		left -= int64(out.states) + 50 // for setting it up
		r.Shortest = left > 0 && (out.limit == "" || out.limit == Violation)
	}
	v := best.bare
	if v == nil {
		r.Witness, v = best.witness(best.world(c.Program, best.rotations))
	}
	r.Shortest = r.Shortest && r.Witness != nil
	r.Violations = append(r.Violations, *observer.NewViolation(v, 0))
}
