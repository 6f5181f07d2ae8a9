package viewer

import (
	"math/bits"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
)

const maxSamples = 512

// sample is the totals and the metrics at one position.
type sample struct {
	counts
	// Metrics are in the header's order. The edge of a live run has none, since only
	// the run's goroutine may measure.
	Metrics []reading `json:"metrics,omitempty"`
}

// series samples a run at even steps, which widen as the run grows.
type series struct {
	samples []sample
	shift   uint      // the step is 1 << shift events
	final   []reading // the metrics at the end, once that has come
}

func newSeries(w *model.World) series {
	if len(w.Program.Metrics) == 0 {
		return series{}
	}
	// A metric looks at all particles, which a large system cannot afford after each event.
	return series{shift: uint(bits.Len(uint(w.N() / maxSamples)))}
}

func (s *series) due(position int64) bool { return position&(1<<s.shift-1) == 0 }

func (s *series) add(now sample) {
	if !s.due(now.Events) {
		return
	}
	if s.samples = append(s.samples, now); len(s.samples) > maxSamples {
		s.shift++
		s.samples = slices.DeleteFunc(s.samples, func(old sample) bool { return !s.due(old.Events) })
	}
}

// through returns a copy of the samples that ends with now.
func (s *series) through(now counts) []sample {
	out := slices.Clone(s.samples)
	if out[len(out)-1].Events != now.Events {
		out = append(out, sample{now, s.final})
	}
	return out
}
