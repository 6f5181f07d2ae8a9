package nats

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// guest is one run on a process that serves, from the invitation until it is forgotten.
type guest struct {
	*plan
	terms   *pb.Invitation
	program *action.Program
	link    *link.Link
	failed  failure
	setups  chan []byte
	host    host
	ready   atomic.Pointer[time.Time] // when host was complete

	// Only for the link's goroutine.
	begun bool
	setup []byte
	early []*pb.Packet // from hosts that have had the word to begin sooner
}

func (g *guest) deliver(k *pb.Packet) {
	switch {
	case g.begun:
		g.host.deliver(k)
	case k.From != 0:
		g.early = append(g.early, k.CloneVT())
	case len(k.Setup) > 0 && uint64(len(g.setup)+len(k.Setup)) <= g.terms.SetupBytes:
		if g.setup = append(g.setup, k.Setup...); uint64(len(g.setup)) == g.terms.SetupBytes {
			g.setups <- g.setup
		}
	case k.Start != nil && g.ready.Load() != nil:
		g.begin(time.Unix(0, k.Start.Began), time.Duration(k.Start.Elapsed))
	default:
		g.link.Malformed.Add(1)
	}
}

func (g *guest) begin(began time.Time, elapsed time.Duration) {
	// The word to begin was given after this host was ready, and before now. A clock that says otherwise is wrong.
	g.began = time.Now().Add(-elapsed)
	if late := time.Since(began); late > 0 && late < time.Since(*g.ready.Load()) {
		g.began = g.began.Add(-late)
	}
	for _, k := range g.early {
		g.host.deliver(k)
	}
	g.begun, g.setup, g.early = true, nil, nil
	g.host.begin()
}

var errStopped = errors.New("it was told to stop")

// stay returns why the run is over for this host.
func (g *guest) stay(ctx context.Context, meter *Meter, begins func(particles int)) error {
	for {
		select {
		case <-ctx.Done():
			return errStopped
		case err := <-g.failed:
			return err
		case setup := <-g.setups:
			if err := g.populate(ctx, setup, meter); err != nil {
				return err
			}
			defer g.host.stop()
			begins(g.host.count)
			now := time.Now()
			g.ready.Store(&now)
			g.link.Tell(0, &pb.Packet{Start: &pb.Start{}})
		}
	}
}

func (g *guest) populate(ctx context.Context, setup []byte, meter *Meter) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errSetup, cause)
		}
	}()
	spawns, start, err := g.readSetup(setup, g.link.Self)
	if err != nil {
		return err
	}
	set, err := adversary.Build(g.terms.Adversaries, adversary.Env{Engine: "nats", Seed: g.seed, Program: g.program, N: len(g.hostOf), Start: start})
	if err != nil {
		return err
	}
	actors := engine.Actors(g.program, set, g.terms.Relaxed, g.steered)
	g.host.meter, actors.Audited = meter, g.terms.Audited
	g.host.populate(ctx, g.plan, g.link, actors, set, func(int) (next *pb.Spawn) {
		next, spawns = spawns[0], spawns[1:]
		return next
	})
	if ctx.Err() != nil {
		g.host.stop()
		return errStopped
	}
	return nil
}
