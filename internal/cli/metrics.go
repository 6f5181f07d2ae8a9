package cli

import (
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
)

// metricsAddress is where /metrics and /healthz are served; empty for nowhere.
type metricsAddress string

func metricsFlag(flags *pflag.FlagSet) *metricsAddress {
	return (*metricsAddress)(flags.String("metrics", "", "serve Prometheus metrics at /metrics, and /healthz, on `ADDRESS`"))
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
