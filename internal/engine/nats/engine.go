// Package nats is the nats engine: a goroutine for each particle, and
// nothing between them but NATS.
//
// A run has a hub, process 0, with the coordinator and the observer, and one or
// more hosts with the particles. Each keeps a log, which the hub merges. The hosts
// are processes that Serve, or else there is one beside the hub.
package nats

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/behaviour"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Protocol is the version of all that processes send each other. Raise it with
// any change to a .proto file or to the bond protocol that an older host would misread.
const Protocol = 2

// The defaults and limits of Options.
const (
	DefaultPatience = 10 * time.Second
	MinPatience     = 500 * time.Millisecond
	MaxPatience     = 24 * time.Hour
	DefaultWait     = 30 * time.Second
	MaxHosts        = 4096
)

// Options say where a run takes place.
type Options struct {
	// Access names the NATS server; without a URL the run has an embedded one.
	link.Access
	// RunID is the run's token in its subjects; random if empty.
	RunID string
	// Hosts is how many other processes run the particles; 0 for this one.
	Hosts int
	// Launch, if set, starts those hosts.
	Launch Launch
	// Recover lets the run go on after the loss of a host.
	Recover bool
	// Wait is how long to wait for each further host; 0 for DefaultWait.
	Wait time.Duration
	// Patience is how long a host or the server may stay out of reach; 0 for DefaultPatience.
	Patience time.Duration
	// Log and Meter may be nil.
	Log   *slog.Logger
	Meter *Meter
}

// NewRunID returns a random RunID.
func NewRunID() string { return strings.ToLower(rand.Text()[:8]) }

// Run runs the job.
func Run(ctx context.Context, job *engine.Job, options Options) (out engine.Outcome, err error) {
	options.Log, options.Meter = cmp.Or(options.Log, slog.New(slog.DiscardHandler)), cmp.Or(options.Meter, new(Meter))
	w := job.Observer.World
	terms := &pb.Invitation{
		Call: &pb.Call{Protocol: Protocol, Algorithm: w.Program.Signature()},
		Run:  cmp.Or(options.RunID, NewRunID()), Key: link.NewKey(), Hosts: uint32(max(options.Hosts, 1)), Seed: w.Seed,
		Patience: int64(cmp.Or(options.Patience, DefaultPatience)), Relaxed: job.Relaxed, Deliveries: job.Deliveries,
		Lossy: job.Adversaries.Lossy(), Adversaries: job.Specs, Steered: job.Director != nil, Audited: job.Relaxed && options.Hosts > 0,
	}
	if err := checkTerms(terms); err != nil {
		return out, err
	}
	if options.Hosts > 0 && options.Launch == nil { // those that it launches are this very program
		terms.Call.Behaviour = behaviour.Of(ctx, w.Program)
	}
	server, err := open(options)
	if err != nil {
		return out, err
	}
	defer server.Close()
	conn, err := options.Meter.connect(server, options.Log, "amoebot coordinator "+terms.Run)
	if err != nil {
		return out, err
	}
	defer conn.Close()
	c := &course{Options: options, job: job, server: server, conn: conn, terms: terms, steering: engine.NewSteering(job)}
	options.Meter.Started.Add(1)
	defer options.Meter.add(w.N(), int(terms.Hosts))()
	if options.Hosts == 0 {
		out, err = c.runHere(ctx)
	} else {
		out, err = c.runOnHosts(ctx)
	}
	if n := server.Counters.Malformed.Load(); n > 0 {
		options.Log.Warn("dropped malformed or foreign messages", "count", n)
	}
	if err != nil && errors.Is(ctx.Err(), context.Canceled) {
		err = context.Cause(ctx) // a signal may have reached the hosts first
	}
	return out, err
}

func checkTerms(v *pb.Invitation) error {
	switch patience := time.Duration(v.Patience); {
	case !subject.Token(v.Run):
		return fmt.Errorf("%q cannot be the id of a run", v.Run)
	case v.Hosts < 1 || v.Hosts > MaxHosts:
		return fmt.Errorf("a run has 1 to %d hosts, not %d", MaxHosts, v.Hosts)
	case patience < MinPatience || patience > MaxPatience:
		return fmt.Errorf("a patience of %v is not from %v to %v", patience, MinPatience, MaxPatience)
	}
	return nil
}

func open(options Options) (*link.Server, error) {
	if options.URL == "" && options.Launch != nil {
		return link.OpenLocal(rand.Text())
	}
	return link.Open(options.Access)
}
