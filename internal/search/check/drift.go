package check

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/topology"
)

// No particle can tell a state from the same one shifted, so a system that wanders
// off has few states, though no end of places. A check can tell, if it asks for a
// Place. So places count at first, and a search begins anew without them only once
// the system has gone far. A failure that it then finds is real, since it rests on
// no check that asked. A clean result stands only if none did.

// drifted ends a search whose system has gone far. It never leaves runWandering.
const drifted Limit = "drifted"

// drift is how a search treats places.
type drift struct {
	mode   driftMode
	origin topology.Node // where particle 0 starts
	far    bool
	state  []uint32
}

type driftMode uint8

const (
	placesUntilFar driftMode = iota
	withoutPlaces
	placesForEver
)

// runWandering is runFrom, once it is settled what becomes of counts.
func (s *search) runWandering(p *action.Program, world func(*action.Program) *model.World, b bounds) outcome {
	if s.turning != nil {
		p = s.turning.watch(p)
	}
	try := func(p *action.Program, mode driftMode) outcome {
		w := world(p)
		if len(w.Scene().Objects) > 0 { // they tell a particle where it is
			mode = placesForEver
		}
		s.drift = drift{mode: mode, origin: w.Place(0).Head}
		return s.run(w, b)
	}
	// A system that never ends is the likeliest to wander, so its places are left out at once.
	if p.Ending != action.Endless || p.Objects != action.NoObjects {
		if out := try(p, placesUntilFar); out.limit != drifted {
			return out
		}
	}
	asked := false
	if out := try(withoutPlaced(p, &asked), withoutPlaces); !asked || out.trap > 0 || out.bare != nil {
		return out
	}
	return try(p, placesForEver)
}

// withoutPlaced returns p with checks that hold whenever they ask for a place, and note that.
func withoutPlaced(p *action.Program, asked *bool) *action.Program {
	return withChecks(p, func(c action.Check, sys action.System, at action.Offsets, acted int) (wrong string, particles []int) {
		placed := false
		if wrong, particles = c.Holds(spy{System: sys, place: &placed, port: new(bool)}, at, acted); placed {
			*asked = true
			return "", nil
		}
		return wrong, particles
	})
}

// afterMovement returns the state to store for the world as it is now.
func (s *search) afterMovement() []uint32 {
	d, head := &s.drift, s.world.Place(0).Head
	back := topology.Node{X: d.origin.X - head.X, Y: d.origin.Y - head.Y}
	switch {
	case d.mode == placesUntilFar:
		// No particle of a system that keeps one node gets further than this.
		d.far = d.far || int(max(back.X, -back.X, back.Y, -back.Y)) > 4*s.n
	case d.mode == withoutPlaces && back != topology.Node{}:
		d.state = d.state[:0]
		for _, k := range s.loaded {
			s.buffer = model.Shifted(s.buffer[:0], s.snapshots[k], back)
			d.state = append(d.state, s.number(s.buffer))
		}
		return d.state
	}
	return s.loaded
}
