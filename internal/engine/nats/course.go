package nats

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// course is a run from its start to its end. It has one hub for each set of hosts,
// and so more than one only if it recovers.
type course struct {
	Options
	job      *engine.Job
	server   *link.Server
	conn     *link.Conn
	terms    *pb.Invitation // for the present hosts
	steering *engine.Steering
	children *children // nil without Launch

	recovery
}

// runHere runs all particles in this process, on a connection of their own.
func (c *course) runHere(ctx context.Context) (out engine.Outcome, err error) {
	conn, err := c.server.Connect("amoebot particles " + c.terms.Run)
	if err != nil {
		return out, err
	}
	defer conn.Close()
	defer engine.CollectRarely()() // the client and the server allocate for each message
	h, here := newHub(c), new(host)
	here.populate(ctx, h.plan, link.New(conn, h.linkConfig(1, here.deliver, h.failed)), c.job.Actors(), c.job.Adversaries, c.job.Observer.World.Spawn)
	defer here.stop()
	defer here.link.Close()
	defer h.link.Close()
	if ctx.Err() != nil {
		return out, nil
	}
	h.began, h.begun = time.Now(), true
	if err := cmp.Or(h.listen(), here.link.Start()); err != nil {
		return out, err
	}
	h.disturb(c.job.Adversaries, h.seed)
	here.begin()
	out, err = h.observe(ctx)
	return out, h.explain(err)
}

// runOnHosts finds hosts, and runs the particles there.
func (c *course) runOnHosts(ctx context.Context) (out engine.Outcome, err error) {
	if c.Launch != nil {
		c.children = newChildren(c.Launch, c.server.Access(), c.Hosts)
		defer c.children.stop()
	}
	for {
		var able []*pb.Presence
		if err = c.children.fill(); err == nil {
			able, err = c.find(ctx)
		}
		if err == nil {
			out, err = c.runOn(ctx, able)
		}
		lost, ok := errors.AsType[*loss](err)
		if !ok || !c.Recover || ctx.Err() != nil {
			return out, c.afterLoss(err)
		}
		if out.AtRest || c.job.Observer.Stopped() { // the hosts were not needed any more
			return out, nil
		}
		if err := c.giveUp(lost); err != nil {
			return out, err
		}
	}
}

// runOn runs the particles, from the observer's world, on the best of the able hosts.
func (c *course) runOn(ctx context.Context, able []*pb.Presence) (out engine.Outcome, err error) {
	c.terms.Hosts = uint32(min(len(able), c.Hosts))
	c.recordRecovery()
	h := newHub(c)
	defer c.retire(h, &out)
	setups := h.setups()
	defer h.link.Close()
	if err := h.listen(); err != nil {
		return c.past, err
	}
	defer h.link.Leave(errors.New("the run is over"), false)
	if err = h.invite(ctx, able, setups); err != nil {
		return c.past, h.explain(err)
	}
	c.job.Observer.HostOf = func(particle int) string { return h.name(int(h.hostOf[particle])) }
	out, err = h.observe(ctx)
	return out, h.explain(err)
}
