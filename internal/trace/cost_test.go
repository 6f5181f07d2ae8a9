//go:build unix

package trace_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkCost takes turns at nats runs without and with a trace. Two runs
// differ in length, so it compares their actions per second.
func BenchmarkCost(b *testing.B) {
	for _, load := range []struct {
		name      string
		algorithm particle.Algorithm
		n         int
	}{{"line-300", line.Algorithm, 300}, {"election-10000", election.Algorithm, 10000}} {
		b.Run(load.name, func(b *testing.B) {
			name := filepath.Join(b.TempDir(), "run.trace")
			var actions, wall, cpu [2]float64
			var events, size float64
			for seed := uint64(1); b.Loop(); seed++ {
				for traced := range 2 {
					c := config(b, load.algorithm, "nats", load.n, seed)
					began, used := time.Now(), cpuTime(b)
					var w *trace.Writer
					if c.Deliveries = traced == 1; c.Deliveries {
						var err error
						w, err = trace.Create(name, header(c))
						require.NoError(b, err)
						c.Sinks = append(c.Sinks, w)
					}
					result, err := run.Run(b.Context(), c)
					require.NoError(b, err)
					require.True(b, result.OK)
					if w != nil {
						require.NoError(b, w.Close(""))
						info, err := os.Stat(name)
						require.NoError(b, err)
						events, size = events+float64(result.Actions+result.Messages), size+float64(info.Size())
					}
					actions[traced] += float64(result.Actions)
					wall[traced] += time.Since(began).Seconds()
					cpu[traced] += (cpuTime(b) - used).Seconds()
				}
			}
			b.ReportMetric(100*(1-actions[1]/wall[1]/(actions[0]/wall[0])), "%speed-lost")
			b.ReportMetric(100*(1-actions[1]/cpu[1]/(actions[0]/cpu[0])), "%cpu-speed-lost")
			b.ReportMetric(size/events, "bytes/event")
		})
	}
}
