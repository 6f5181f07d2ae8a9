package nats

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// The observer has taken each action only after its causes, so its world is a state
// of the model at any moment. A recovery gives up all actors, the coordinator and
// every message on its way, and makes new ones from that world, as a start does.
// The new hosts have other subjects and another key, so the old cannot reach them.

// loss is a failure that other hosts, or the same ones later, may not have.
type loss struct {
	cause string
	// blamed are the hosts to do without.
	blamed []*pb.Presence
}

func (l *loss) Error() string { return l.cause }

// explain puts the hosts' names into an error of the link, and makes it a *loss if it is one.
func (p *plan) explain(err error) error {
	lost, ok := errors.AsType[*link.Lost](err)
	if !ok {
		return err
	}
	l := &loss{cause: lost.Describe(p.name)}
	if lost.Fatal {
		return errors.New(l.cause)
	}
	for _, process := range lost.Processes {
		// One that has missed the coordinator may well be right.
		if process > 0 && process <= len(p.seated) && !slices.Contains(lost.Unheard, 0) {
			l.blamed = append(l.blamed, p.seated[process-1])
		}
	}
	return l
}

// recovery is what a course carries from one set of hosts to the next.
type recovery struct {
	// lost is what the run is recovering from, until it has found new hosts, and lostAt is when it last began to.
	lost   *loss
	lostAt time.Time
	// first is when the first hosts began, and past is the outcome so far.
	first time.Time
	past  engine.Outcome
	// clock is the highest Lamport clock that the observer has seen.
	clock uint64
	// futile counts the losses since the run reached progress.
	futile   int
	progress uint64
}

// maxFutile ends a run whose hosts die of the run itself, such as of an action that takes all memory.
const maxFutile = 10

func (r *recovery) noteClock(e *pb.Event) {
	r.clock = max(r.clock, e.Action.GetClock(), e.Proposal.GetClock(), e.Delivery.GetMessage().GetClock())
}

// retire takes over from a hub whose link is closed.
func (c *course) retire(h *hub, out *engine.Outcome) {
	h.mu.Lock()
	defer h.mu.Unlock()
	c.first, c.past = h.began, *out
	c.terms.FormerHosts += c.terms.Hosts
	c.terms.Key += c.terms.Hosts
}

// giveUp lets go of the hosts that are lost. It fails if others are unlikely to fare better.
func (c *course) giveUp(lost *loss) error {
	o := c.job.Observer
	// Far from a particle that kills its host, others may act for ever; but no round ends.
	progress, counted := o.Rounds()
	if !counted {
		progress = o.Actions
	}
	if progress > c.progress {
		c.progress, c.futile = progress, 0
	}
	if c.futile++; c.futile == maxFutile {
		return fmt.Errorf("%w; that makes %d losses without progress, so the run gives up", lost, maxFutile)
	}
	c.children.dismiss(lost)
	warning := fmt.Sprintf("%v; recovering from the state after action %d", lost, o.Actions)
	o.World.Program.Watch.Warn(warning, warning)
	if c.lost != nil {
		lost = &loss{c.lost.cause + "; " + lost.cause, append(c.lost.blamed, lost.blamed...)}
	}
	c.lost, c.lostAt = lost, time.Now()
	return nil
}

// recordRecovery comes before the hosts that have been found are invited.
func (c *course) recordRecovery() {
	if c.lost == nil {
		return
	}
	c.job.Observer.Fault(&pb.Fault{Kind: action.Recovery, Particle: pb.Coordinator, Detail: c.lost.cause, Clock: c.clock})
	c.Meter.Recoveries.Add(1)
	c.steering.Repeat()
	c.lost = nil
}

// afterLoss adds to err the loss, if any, from which it has kept the run from recovering.
func (c *course) afterLoss(err error) error {
	if err == nil || c.lost == nil {
		return err
	}
	return fmt.Errorf("%v, and the run cannot recover: %w", c.lost.cause, err)
}
