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
	asked  bool // a check has, for a place that was left out
}

type driftMode uint8

const (
	placesUntilFar driftMode = iota
	withoutPlaces
	placesForEver
)

// runWandering is runFrom, once it is settled what becomes of counts.
func (s *search) runWandering(world maker, b bounds) Outcome {
	p := s.program
	try := func(mode driftMode) Outcome {
		w := world(p)
		if len(w.Scene().Objects) > 0 { // they tell a particle where it is
			mode = placesForEver
		}
		s.drift = drift{mode: mode, origin: w.Place(0).Head}
		return s.run(w, b)
	}
	// A system that never ends is the likeliest to wander, so its places are left out at once.
	if p.Ending != action.Endless || p.Objects != action.NoObjects {
		if out := try(placesUntilFar); out.Limit != drifted {
			return out
		}
	}
	if out := try(withoutPlaces); !s.drift.asked || out.Failure != nil && !out.Failure.broken() {
		return out
	}
	return try(placesForEver)
}

// afterMovement turns the state that the world is in into the one to store.
func (s *search) afterMovement(state []uint32) {
	d, head := &s.drift, s.world.Place(0).Head
	back := topology.Node{X: d.origin.X - head.X, Y: d.origin.Y - head.Y}
	switch {
	case d.mode == placesUntilFar:
		// No particle of a system that keeps one node gets further than this.
		d.far = d.far || int(max(back.X, -back.X, back.Y, -back.Y)) > 4*s.n
	case d.mode == withoutPlaces && back != topology.Node{}:
		for i, k := range state[:s.n] {
			s.buffer = model.Shifted(s.buffer[:0], s.parts.content(k), back)
			state[i] = s.part(i, s.buffer)
		}
	}
}
