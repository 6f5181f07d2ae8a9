// Package sweep repeats a run over sizes, parameters and seeds, on all cores, and
// tabulates the outcomes. The table depends on the seed, and not on the number of cores.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/share"
)

// Subject is what a sweep measures.
type Subject struct {
	Algorithm, Engine, Shape string
	// Columns name the values of a row.
	Columns []string
	// Grid is the algorithm's parameters, if it has any.
	Grid Grid

	// These decide which columns have a meaning.
	synchronous, relaxed, graph bool
	harmed                      bool   // an adversary causes faults
	settles                     bool   // it is endless, and has goals
	rounds                      uint64 // the length of an endless run; 0 for any other
	atomicity                   string // as in a result
	expanded                    float64
	adversaries                 []string
	firstMetric                 string // the column, or ""
	// late counts the last Columns, which the CSV has after the message.
	late int
	// From these a host makes the same subject. A synchronous one has no program.
	recipe  *recipe
	program *action.Program
	// check returns an error if no seed could give a run of size n, or so many do not fit at once.
	check func(ctx context.Context, n, setting, atOnce int) error
	// measure completes a row that has its size, setting and seed. A failed run is no error.
	measure func(ctx context.Context, row *Row) error
}

func (s Subject) endless() bool { return s.rounds > 0 }

// Plan says which runs to make.
type Plan struct {
	Sizes   []int
	Runs    int // of each size and setting
	Seed    uint64
	Workers int // 0 for one on each core
	// Hosts, if set, do the runs.
	Hosts *share.Hosts
	// Progress, if set, is told of each finished run, by one goroutine at a time.
	Progress func(done, total int)
}

// maxRuns keeps the table, which is held in memory, near 1 GB.
const maxRuns = 10_000_000

// Validate refuses, as bad input, a plan that Run cannot carry out for s.
func (p Plan) Validate(s Subject) error {
	switch groups := len(p.Sizes) * s.Grid.Settings(); {
	case len(p.Sizes) == 0:
		return run.Bad(errors.New("-n names no size"))
	case p.Runs < 1 || p.Runs > maxRuns/groups:
		return run.Bad(fmt.Errorf("--runs %d is not from 1 to %d", p.Runs, maxRuns/groups))
	case p.Workers < 0:
		return run.Bad(fmt.Errorf("--workers %d is negative", p.Workers))
	}
	return nil
}

// Row is one run.
type Row struct {
	N, Run int
	// Setting is the combination of the parameters' values; see Grid.
	Setting int
	// Seed repeats the run when given to `amoebot run`.
	Seed uint64
	// Check is the check that failed, or "", and Message says how.
	Check, Message string
	// Values go with the subject's columns; NaN where the run has none.
	Values   []float64
	Warnings []string
	// Diverged says that a relaxed run has left the model.
	Diverged bool
	// Unmet is the goal that did not hold at the end of an endless run, or "".
	Unmet string
}

// Refused is the Check of a run whose shape the algorithm does not accept.
const Refused = "refused"

// Table is the finished runs of a sweep, by size, then by setting, and then by run.
type Table struct {
	Subject
	Seed  uint64
	Sizes []int
	Rows  []Row

	unfinished bool
}

// seedOf gives each run a stream of its own, which more sizes or runs do not
// change. All settings share it, and so are compared on the same shapes. 48 bits
// survive a spreadsheet.
func seedOf(seed uint64, n, number int) uint64 {
	return action.Mix(action.Mix(action.Mix(seed)+uint64(n))+uint64(number)) >> 16
}

// Run carries out a valid plan. If the runs end early, the table beside the error
// holds those that finished; it is nil if none could begin.
func Run(ctx context.Context, s Subject, p Plan) (*Table, error) {
	t := &Table{Subject: s, Seed: p.Seed, Sizes: slices.Compact(slices.Sorted(slices.Values(p.Sizes)))}
	settings := s.Grid.Settings()
	ofEachSize := settings * p.Runs
	workers := min(cmp.Or(p.Workers, runtime.GOMAXPROCS(0)), len(t.Sizes)*ofEachSize)
	if p.Hosts != nil {
		workers = 1 // each host sees to its own memory
	}
	for _, n := range slices.Backward(t.Sizes) {
		for setting := range settings {
			if err := s.check(ctx, n, setting, min(workers, ofEachSize)); err != nil {
				return nil, err
			}
		}
	}
	defer engine.CollectRarely()()
	t.Rows = make([]Row, len(t.Sizes)*ofEachSize)
	var err error
	if p.Hosts != nil {
		err = t.measureOnHosts(ctx, p)
	} else {
		err = t.measureHere(ctx, p, workers)
	}
	t.unfinished = err != nil
	t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool { return r.N == 0 })
	return t, err
}

// blank returns row i of a full table, before it is measured.
func (t *Table) blank(i int, p Plan) Row {
	ofEachSize := t.Grid.Settings() * p.Runs
	row := Row{N: t.Sizes[i/ofEachSize], Setting: i % ofEachSize / p.Runs, Run: i % p.Runs}
	row.Seed = seedOf(p.Seed, row.N, row.Run)
	return row
}

// measureHere fills in the rows. The largest go first, so that no core ends alone with a long run.
func (t *Table) measureHere(ctx context.Context, p Plan, workers int) error {
	var (
		taken    atomic.Int64
		progress sync.Mutex
		done     int
	)
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error {
			for {
				i := len(t.Rows) - int(taken.Add(1))
				if i < 0 {
					return nil
				}
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				row := t.blank(i, p)
				if err := t.measure(ctx, &row); err != nil {
					return err
				}
				if t.Rows[i] = row; p.Progress != nil {
					progress.Lock()
					done++
					p.Progress(done, len(t.Rows))
					progress.Unlock()
				}
			}
		})
	}
	return group.Wait()
}
