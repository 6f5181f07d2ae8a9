package coating

import (
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

type system = particle.System[state, flags]

// surface counts the separate runs of objects round i's head, and reports whether there is any object.
func surface(s system, i int) (runs int, touches bool) {
	object := func(d topology.Dir) bool {
		_, what := s.Near(i, topology.Node{}.Step(d))
		return what == particle.Object
	}
	for d := range topology.Dir(6) {
		if object(d) {
			touches = true
			if !object(d.Turn(1)) {
				runs++
			}
		}
	}
	return runs, touches
}

// noNarrowGap names a fault of the start, which would else show as a puzzling stall
// or a run without end. Rules.Accepts cannot refuse it, since it sees no objects.
func noNarrowGap(s system, acted int) *particle.Violation {
	if runs, _ := surface(s, acted); runs > 1 {
		return particle.Violated([]int{acted}, "particle %d is in a gap of the object that is one node wide; coating is not meant for such objects", acted)
	}
	return nil
}

func rootOnSurface(s system, acted int) *particle.Violation {
	if s.Memory(acted) != root {
		return nil
	}
	if _, touches := surface(s, acted); !touches {
		return particle.Violated([]int{acted}, "the head of root %d does not touch the object", acted)
	}
	return nil
}

// noOrphan looks two nodes far, to reach those beside a tail that has just been left.
func noOrphan(s system, acted int) *particle.Violation {
	for x := int32(-2); x <= 2; x++ {
		for y := max(-2, -2-x); y <= min(2, 2-x); y++ {
			if j, _ := s.Near(acted, topology.Node{X: x, Y: y}); j >= 0 && s.Memory(j) == follower && !hasParent(s, j) {
				return particle.Violated([]int{j, acted}, "follower %d has no parent in the forest", j)
			}
		}
	}
	return nil
}

func hasParent(s system, i int) bool {
	for port := range particle.Port(6) {
		if s.Slot(i, port).Parent {
			j, _, bonded := s.Neighbour(i, port)
			return bonded && s.Memory(j) != idle
		}
	}
	return false
}

// apart lists the particles whose heads do not touch the object.
func apart(s system) (particles []int) {
	for i := range s.N() {
		if _, touches := surface(s, i); !touches {
			particles = append(particles, i)
		}
	}
	return particles
}

func allTouch(s system) *particle.Violation {
	if left := apart(s); left != nil {
		return particle.Violated(left, "the object is not touched by %d of the %d particles", len(left), s.N())
	}
	return nil
}

func touching(s system) float64 { return float64(s.N() - len(apart(s))) }
