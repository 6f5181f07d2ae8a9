package viewer

import "slices"

const maxSamples = 512

// series samples the totals at even steps, which widen as the run grows.
type series struct {
	samples []counts
	shift   uint // the step is 1 << shift events
}

func (s *series) add(now counts) {
	if now.Events&(1<<s.shift-1) != 0 {
		return
	}
	if s.samples = append(s.samples, now); len(s.samples) > maxSamples {
		s.shift++
		s.samples = slices.DeleteFunc(s.samples, func(c counts) bool { return c.Events&(1<<s.shift-1) != 0 })
	}
}

// through returns a copy of the samples that ends with now.
func (s *series) through(now counts) []counts {
	out := slices.Clone(s.samples)
	if out[len(out)-1].Events != now.Events {
		out = append(out, now)
	}
	return out
}
