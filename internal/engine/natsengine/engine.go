// Package natsengine is the nats engine: a goroutine for each particle, and
// nothing between them but NATS.
//
// A run has a hub, process 0, with the coordinator and the observer, and one or
// more hosts with the particles. Each keeps a log, which the hub merges.
package natsengine

import (
	"cmp"
	"context"
	"crypto/rand"
	"strings"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/link"
)

// Options say where a run takes place.
type Options struct {
	// Access names the NATS server; without a URL the run has an embedded one.
	link.Access
	// RunID is the run's token in its subjects; random if empty.
	RunID string
	// Patience is how long the server may stay out of reach; 0 for 10 s.
	Patience time.Duration
}

// plan is what every process of a run knows.
type plan struct {
	run        string
	hosts      int
	hostOf     []uint16 // by particle
	patience   time.Duration
	deliveries bool
	began      time.Time
}

// NewRunID returns a random RunID.
func NewRunID() string { return strings.ToLower(rand.Text()[:8]) }

// Run runs the job.
func Run(ctx context.Context, job *engine.Job, options Options) (engine.Outcome, error) {
	server, err := link.Open(options.Access)
	if err != nil {
		return engine.Outcome{}, err
	}
	defer server.Close()
	w := job.Observer.World
	p := &plan{
		run: cmp.Or(options.RunID, NewRunID()), hosts: 1, hostOf: make([]uint16, w.N()),
		patience: cmp.Or(options.Patience, 10*time.Second), deliveries: job.Deliveries, began: time.Now(),
	}
	for i := range p.hostOf {
		p.hostOf[i] = 1
	}
	failed := make(chan error, 1)
	fail := func(err error) {
		select {
		case failed <- err:
		default:
		}
	}
	hub, err := startHub(server, p, job, fail)
	if err != nil {
		return engine.Outcome{}, err
	}
	defer hub.stop()
	host, err := startHost(server, p, 1, job.Actors(), job.Adversaries, w.Spawn, fail)
	if err != nil {
		return engine.Outcome{}, err
	}
	defer host.stop()
	out, err := hub.observe(ctx, failed)
	if !out.AtRest && !job.Deliveries {
		out.Messages = host.delivered() + hub.delivered()
	}
	return out, err
}
