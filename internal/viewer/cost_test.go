package viewer

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle/line"
)

// BenchmarkWatch compares a run on nats that is recorded for the viewer with one that is not.
func BenchmarkWatch(b *testing.B) {
	var spent [2]time.Duration
	var r *Recording
	for b.Loop() {
		for watched := range spent {
			c := configure(b, line.Algorithm, "nats", 300, 1)
			if c.Deliveries = watched == 1; c.Deliveries {
				live := NewLive(b.Context(), c.World, Info{}, false)
				c.Sinks, r = append(c.Sinks, live), live.recording
			}
			began := time.Now()
			_, err := run.Run(b.Context(), c)
			require.NoError(b, err)
			spent[watched] += time.Since(began)
		}
	}
	b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "watched/plain")
	b.ReportMetric(float64(r.held)/float64(r.totals().Events), "B/event")
}
