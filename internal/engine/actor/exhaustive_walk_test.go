package actor_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

var errUncovered = errors.New("a run with real clocks has reached a state that the search has not: " +
	"does an actor use a clock, a priority or a forgotten field in a way that export_test.go does not know?")

// coversRealRuns checks the search itself, which drops clocks, forgets fields and
// remembers calls. Runs that do none of that must stay among the states that it found.
func (g *graph) coversRealRuns() error {
	found := make(map[state]bool, len(g.states))
	for _, s := range g.states {
		s.replay = 0
		found[s] = true
	}
	rng := rand.New(rand.NewPCG(1, 0))
	const walks = 20
	for range walks {
		w, err := newWalk(g.members)
		if err != nil {
			return err
		}
		for !w.atRest() {
			if w.advance(rng) && !found[w.state(&g.rules)] {
				return errUncovered
			}
		}
	}
	return nil
}

// walk is a system that makes random moves.
type walk struct {
	*system
	due, wanting [maxParticles]bool
}

func newWalk(members []member) (w *walk, err error) {
	w = new(walk)
	for i := range members {
		w.due[i] = true
	}
	w.system, err = newSystem(slices.Clone(members), w)
	return w, err
}

func (w *walk) Event(*observer.Observer, *pb.Event) error { return nil }
func (w *walk) Sent(*pb.Message)                          {}
func (w *walk) Wants(i int32)                             { w.wanting[i] = true }

func (w *walk) atRest() bool {
	return len(w.inFlight) == 0 && !slices.Contains(w.due[:], true) && !slices.Contains(w.wanting[:], true)
}

// advance picks a receiver, which takes some of its letters and steps. It reports
// whether anything happened.
func (w *walk) advance(rng *rand.Rand) bool {
	i := rng.Int32N(int32(len(w.members))+1) - 1
	took := false
	for len(w.inFlight) > 0 && rng.IntN(4) > 0 {
		if k := rng.IntN(len(w.inFlight)); w.inFlight[k].To == i && w.mayArrive(k) {
			w.receive(k)
			took = true
		}
	}
	if i == pb.Coordinator {
		return took
	}
	if w.wanting[i] && rng.IntN(2) == 0 {
		w.actors[i].Activate()
		took, w.wanting[i] = true, false
	}
	if !took && !w.due[i] {
		return false
	}
	w.members[i].slow = rng.IntN(2) == 0
	w.due[i] = w.actors[i].Step(w.desk)
	return true
}

// state returns what the search calls the walk's state, but for the replay.
func (w *walk) state(r *rules) state {
	s := state{due: w.due, coordinator: r.addCoordinator(w.coordinator, nil)}
	toRank := w.ranking()
	for i, a := range w.actors {
		a = a.Clone()
		a.Forget()
		a.MapPriorities(toRank)
		s.actors[i] = r.addActor(a)
		if w.wanting[i] {
			r.post(&s, r.addActivation(int32(i)))
		}
	}
	for _, m := range w.inFlight {
		m = m.CloneVT()
		ranked{m}.MapPriorities(toRank)
		r.post(&s, r.addMessage(m))
	}
	return s
}

// ranking returns the function from each real priority to the one that stands for its rank.
func (w *walk) ranking() func(uint64) uint64 {
	live := map[uint64]bool{}
	note := func(p uint64) uint64 {
		live[p] = true
		return p
	}
	for _, a := range w.actors {
		a = a.Clone()
		a.Forget()
		a.MapPriorities(note)
	}
	for _, m := range w.inFlight {
		ranked{m}.MapPriorities(note)
	}
	sorted := slices.Sorted(maps.Keys(live))
	return func(p uint64) uint64 { return (ranks(1) << slices.Index(sorted, p)).priority() }
}
