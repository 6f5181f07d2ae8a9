package cli

import (
	"context"
	"log/slog"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// metricsPart serves the counts of the run as it goes.
func metricsPart(r *runner) runPart {
	address, stop := metricsFlag(r.flags), func() {}
	return runPart{
		prepare: func(context.Context) (err error) {
			if *address == "" {
				return nil
			}
			metrics, ill := r.observerMetrics(), func() string { return "" }
			if r.config.Engine == "nats" {
				m := new(nats.Meter)
				r.config.NATS.Meter, ill = m, connected(m)
				metrics = append(append(metrics, linkMetrics(m)...), gauge("hosts", "Hosts that the run needs.", m.Hosts.Load),
					counter("recoveries", "Times that the run has gone on after a loss.", &m.Recoveries))
			}
			stop, err = address.serve(r.logger(slog.LevelInfo), ill, metrics)
			return err
		},
		finish: func(*run.Result) error {
			stop()
			return nil
		},
	}
}

// observerMetrics copies the observer's counts at each tick, since no other goroutine may read them.
func (r *runner) observerMetrics() []prometheus.Collector {
	var actions, work atomic.Uint64
	var halted, candidates atomic.Int64
	tick := r.config.Tick
	r.config.Tick = func(o *observer.Observer) {
		if tick != nil {
			tick(o)
		}
		actions.Store(o.Actions)
		work.Store(o.Work)
		halted.Store(int64(o.Halted))
		candidates.Store(int64(o.Candidates))
	}
	return []prometheus.Collector{
		counter("actions", "Actions replayed and checked.", &actions), counter("work", "Expansions and contractions.", &work),
		gauge("halted", "Particles that have halted.", halted.Load), gauge("candidates", "Candidates for leader.", candidates.Load),
	}
}
