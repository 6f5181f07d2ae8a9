// Package series follows a run's counts and metrics over its rounds, to CSV and a
// plot. Its memory does not grow with the run.
package series

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// Recorder takes the rows of one run.
type Recorder struct {
	every   uint64
	metrics []string
	heading heading

	// A run that is given up for a hang may still be going when Finish is called.
	mu       sync.Mutex
	finished bool
	out      *csv.Writer // nil if there is only a plot
	held     [][]string  // the first lines, until the run has shown that it can start
	begun    bool
	last     []string // the cells of the latest row
	curves   []curve  // of actions, work and each metric
}

// Record makes the run of c give a row at its start and after each so many rounds.
// c must have its World. out takes the rows as CSV; it may be nil, and is not
// written to before a round or the run is over. The caller must call Finish.
func Record(c *run.Config, every uint64, out io.Writer) *Recorder {
	r := &Recorder{every: every, heading: newHeading(c)}
	header := []string{"round", "actions", "work"}
	for _, m := range c.World.Program.Metrics {
		r.metrics, header = append(r.metrics, m.Name), append(header, "metric_"+m.Name)
	}
	r.held = [][]string{header}
	r.curves = make([]curve, 2+len(r.metrics))
	if out != nil {
		r.out = csv.NewWriter(out)
	}
	earlier := c.EachRound
	c.EachRound = func(o *observer.Observer) error {
		if err := r.endRound(o); err != nil || earlier == nil {
			return err
		}
		return earlier(o)
	}
	return r
}

func (r *Recorder) endRound(o *observer.Observer) error {
	due := o.Round%r.every == 0
	var metrics map[string]float64
	if due {
		metrics = o.Metrics() // the algorithm's code may hang, so it runs outside the lock
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.finished {
		return nil
	}
	if r.begun = o.Round > 0; due {
		r.add(o.Round, o.Actions, o.Work, metrics)
	}
	return r.flush()
}

// Finish adds a row for the end of the run, unless the last row says the same.
// result is nil if the run never began, or was given up.
func (r *Recorder) Finish(result *run.Result) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finished = true
	if r.heading.end(result); result == nil {
		return nil
	}
	// A round that has begun counts, as it does in the result.
	n := uint64(result.N)
	round := (result.Actions + n - 1) / n
	if result.Rounds != nil {
		round = *result.Rounds
	}
	r.begun = true
	r.add(round, result.Actions, result.Work, result.Metrics)
	return r.flush()
}

// Empty reports whether the run gave no row, since it never began. Call it after Finish.
func (r *Recorder) Empty() bool { return !r.begun }

func (r *Recorder) add(round, actions, work uint64, metrics map[string]float64) {
	cells := []string{strconv.FormatUint(round, 10), strconv.FormatUint(actions, 10), strconv.FormatUint(work, 10)}
	values := []float64{float64(actions), float64(work)}
	for _, name := range r.metrics {
		v, measured := metrics[name]
		cell := strconv.FormatFloat(v, 'f', -1, 64)
		if !measured || math.IsNaN(v) || math.IsInf(v, 0) { // a result leaves these out too
			v, cell = math.NaN(), ""
		}
		cells, values = append(cells, cell), append(values, v)
	}
	if slices.Equal(cells, r.last) {
		return
	}
	for i, v := range values {
		r.curves[i].add(float64(round), v)
	}
	r.held, r.last = append(r.held, cells), cells
}

// flush hands on each row at once and whole, so that even a killed run leaves no half of a number.
func (r *Recorder) flush() (err error) {
	if !r.begun {
		return nil
	}
	if r.out != nil {
		err = r.out.WriteAll(r.held)
	}
	r.held = r.held[:0]
	return err
}
