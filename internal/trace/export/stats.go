package export

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

// Stats writes finished totals for people.
func Stats(w io.Writer, s *query.Stats) error {
	t := text{buffer: newBuffer(w)}
	// Close returns the first error of any line.
	row := func(label string, value any) { _ = t.line("%-24s %12v", label, value) }
	kinds := func(counts map[string]uint64) {
		for _, kind := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
			return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
		}) {
			row("  "+kind, counts[kind])
		}
	}
	row("events", s.Events)
	row("actions", s.Actions)
	row("work", s.Work)
	kinds(s.MoveKinds)
	row("messages", s.Messages)
	kinds(s.MessageKinds)
	row("faults", s.Faults)
	kinds(s.FaultKinds)
	row("violations", s.Violations)
	if len(s.Tokens) > 0 {
		_ = t.line("tokens put into slots")
		kinds(s.Tokens)
	}
	if l := s.Latency; l != nil {
		_ = t.line("latency")
		for i, value := range []int64{l.Min, l.P50, l.P90, l.P99, l.P999, l.Max} {
			row("  "+[...]string{"min", "50%", "90%", "99%", "99.9%", "max"}[i], duration(value))
		}
	}
	if len(s.Bonds) > 0 {
		_ = t.line("busiest bonds, in messages")
	}
	for _, b := range s.Bonds {
		row("  "+who(b.Particles[0])+"-"+who(b.Particles[1]), b.Messages)
	}
	return t.Close()
}

// duration rounds nanoseconds to three digits.
func duration(ns int64) time.Duration {
	unit := time.Duration(1)
	for rest := ns; rest >= 1000 || rest <= -1000; rest /= 10 {
		unit *= 10
	}
	return time.Duration(ns).Round(unit)
}
