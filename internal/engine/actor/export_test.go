package actor

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Clone returns a copy that shares nothing that an actor changes in place.
func (a *Actor) Clone() *Actor {
	c, p := *a, a.config.Program
	c.memory, c.slots = action.Bytes(p.Memory.Size), action.NewSlots(p, 2*ports)
	copy(c.memory, a.memory)
	copy(c.slots, a.slots)
	c.joining, c.proposal, c.spareOffer = nil, a.proposal.CloneVT(), nil
	for _, m := range a.joining {
		wire.Next(&c.joining).Set(&m.Message)
	}
	if o := a.offer; o != nil {
		c.offer = &offer{port: o.port, priority: o.priority, Movement: o.CloneVT()}
	}
	return &c
}

// Forget clears what will be overwritten before it is next read, so that actors
// that differ in nothing else are equal.
func (a *Actor) Forget() {
	for port := range a.bonds {
		b := &a.bonds[port]
		if b.asked == 0 {
			b.askedAt = 0
		}
		if b.wanted == 0 {
			b.wantedAt = 0
		}
	}
	if a.waiting == free {
		a.proposal = nil
	}
	if a.waiting != offering {
		a.cancelled = false
	}
	if a.proposal.GetMove().GetKind() != pb.Move_CONTRACT {
		a.dissolves = 0
	}
}

// MapPriorities replaces each priority p that the actor holds by f(p).
func (a *Actor) MapPriorities(f func(uint64) uint64) {
	replace := func(p *uint64) {
		if *p != 0 && *p != none {
			*p = f(*p)
		}
	}
	replace(&a.since)
	replace(&a.priority)
	for port := range a.bonds {
		replace(&a.bonds[port].askedAt)
		replace(&a.bonds[port].wantedAt)
	}
	for _, m := range a.joining {
		replace(&m.Priority)
	}
	if a.offer != nil {
		replace(&a.offer.priority)
	}
}

// SetClock makes the actor's next priority a little younger than the one given.
func (a *Actor) SetClock(priority uint64) { a.clock = priority >> idBits }
