package cli

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// metricsAddress is where /metrics and /healthz are served; empty for nowhere.
type metricsAddress string

func metricsFlag(flags *pflag.FlagSet) *metricsAddress {
	return (*metricsAddress)(flags.String("metrics", "", "serve Prometheus metrics at /metrics, and /healthz, on `ADDRESS`"))
}

func checkAddress(what, address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		return usage("%s %q is not HOST:PORT, such as 127.0.0.1:9100", what, address)
	}
	return nil
}

// serve serves until stop is called. ill says what is wrong with the process, or "".
func (a *metricsAddress) serve(log *slog.Logger, ill func() string, metrics []prometheus.Collector) (stop func(), err error) {
	if *a == "" {
		return func() {}, nil
	}
	if err := checkAddress("--metrics", string(*a)); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", string(*a))
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(append(metrics, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))...)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if wrong := ill(); wrong != "" {
			http.Error(w, wrong, http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	server := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // it returns when it is closed
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return func() { server.Close() }, nil
}

func gauge[T int | int64](name, help string, read func() T) prometheus.Collector {
	return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Namespace: "amoebot", Name: name, Help: help}, func() float64 { return float64(read()) })
}

func counter(name, help string, value *atomic.Uint64) prometheus.Collector {
	return prometheus.NewCounterFunc(prometheus.CounterOpts{Namespace: "amoebot", Name: name + "_total", Help: help}, func() float64 { return float64(value.Load()) })
}

func connected(m *nats.Meter) func() string {
	return func() string {
		if !m.Connected() {
			return "not connected to NATS"
		}
		return ""
	}
}

func linkMetrics(m *nats.Meter) []prometheus.Collector {
	return []prometheus.Collector{
		gauge("particles", "Particles of the runs under way.", m.Particles.Load),
		counter("messages", "Messages for bonds and movement that have arrived.", &m.Messages),
		counter("packets_sent", "NATS messages sent, of every kind.", &m.Sent),
		counter("packets_resent", "Packets sent again after a suspected loss.", &m.Resent),
		counter("malformed", "NATS messages dropped as malformed or foreign.", &m.Malformed),
		counter("reconnects", "Connections made again to a NATS server.", &m.Reconnects),
	}
}

func hostMetrics(m *nats.Meter) []prometheus.Collector {
	return append(linkMetrics(m), gauge("runs", "Runs under way.", m.Runs.Load), counter("runs_started", "Runs joined.", &m.Started))
}

var _ = part(func(r *runner) runPart {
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
				metrics = append(append(metrics, linkMetrics(m)...), gauge("hosts", "Hosts that the run needs.", m.Hosts.Load))
			}
			stop, err = address.serve(r.logger(slog.LevelInfo), ill, metrics)
			return err
		},
		finish: func(*run.Result) error {
			stop()
			return nil
		},
	}
})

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
