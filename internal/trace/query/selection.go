package query

import "context"

// Selection is the part of a trace that is wanted.
type Selection struct {
	Filter *Filter
	// History, if set, leaves out the events that are not in it.
	History *History
	// Limit is the most events; 0 for all. The two entries of a movement count as one.
	Limit int
}

// Whole reports whether s sets no condition.
func (s Selection) Whole() bool { return s.History == nil && s.Limit == 0 && s.Filter.empty() }

// Select visits the entries that s selects, and reads no further than it must.
func (l *Log) Select(ctx context.Context, s Selection, visit func(*Entry) error) error {
	var (
		shown int
		last  uint64
	)
	h := s.History
	return l.Each(ctx, func(e *Entry) error {
		full := s.Limit > 0 && shown == s.Limit && e.Event != last
		if full || s.Filter.past(e) || h != nil && e.Event > h.Event {
			return Stop
		}
		if h != nil && !h.Has(e.Event) || !s.Filter.Match(e) {
			return nil
		}
		if h != nil {
			e.Causes = h.Causes(e.Event)
		}
		if e.Event != last {
			shown, last = shown+1, e.Event
		}
		return visit(e)
	})
}
