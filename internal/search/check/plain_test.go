package check

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// plain is the search that the real one must agree with. It shares no code with it: a state is
// a whole configuration, and each action runs in a new world with a new observer.
type plain struct {
	states  []*pb.Configuration
	depths  []int
	choices choiceTable
	met     []bool
	// shortest is the fewest actions after which a check fails, or -1.
	shortest int
}

// plainSearch returns nil if there are more than so many states. The start has yet to run its Init.
func plainSearch(t testing.TB, start *model.World, most int) *plain {
	s, p, numbers := &plain{shortest: -1}, start.Program, map[string]uint32{}
	add := func(c *pb.Configuration, depth int) uint32 {
		for _, q := range c.Particles {
			q.State.Draws = 0
		}
		key, _ := c.MarshalVT()
		if _, seen := numbers[string(key)]; !seen {
			numbers[string(key)], s.states, s.depths = uint32(len(s.states)), append(s.states, c), append(s.depths, depth)
		}
		return numbers[string(key)]
	}
	observe := func(v int) *observer.Observer {
		w, err := model.Restore(p, s.states[v])
		require.NoError(t, err)
		return observer.New(w, observer.Options{NoRounds: true})
	}
	fail := func(depth int) {
		if s.shortest < 0 || depth < s.shortest {
			s.shortest = depth
		}
	}
	for _, root := range plainRoots(t, p, start.Configuration(), 0) {
		o := observe(int(add(root, 0)))
		if o.CheckStart(); o.Violation != nil {
			fail(0)
		}
	}
	for v := 0; v < len(s.states) && (s.shortest < 0 || s.depths[v] < s.shortest); v++ {
		if v == most {
			return nil
		}
		choices, ends, o := make([][]uint32, start.N()), true, observe(v)
		s.met = append(s.met, p.Ending == action.Endless && o.UnmetGoal() == nil)
		for i := range choices {
			outcomes := action.Outcomes{MaxFlips: maxFlips}
			for more := true; more; o = observe(v) {
				f := o.World.TryWith(i, outcomes.Luck())
				if f == nil {
					break
				}
				more, ends = outcomes.Next(f), false
				if o.Commit(o.World.Prepare(i), 0); o.Violation != nil {
					fail(s.depths[v] + 1)
				} else {
					choices[i] = append(choices[i], add(o.World.Configuration(), s.depths[v]+1))
				}
			}
		}
		if s.choices = append(s.choices, choices); ends {
			if o.Finish(); o.Violation != nil {
				fail(s.depths[v])
			}
		}
	}
	return s
}

// plainRoots returns all that Init can make of c in the particles from i on.
func plainRoots(t testing.TB, p *action.Program, c *pb.Configuration, i int) (roots []*pb.Configuration) {
	if p.Init == nil || i == len(c.Particles) {
		return []*pb.Configuration{c}
	}
	for outcomes := (action.Outcomes{MaxFlips: maxFlips}); ; {
		w, err := model.Restore(p, c)
		require.NoError(t, err)
		f, err := w.Init(i, outcomes.Luck())
		require.NoError(t, err)
		if roots = append(roots, plainRoots(t, p, w.Configuration(), i+1)...); !outcomes.Next(f) {
			return roots
		}
	}
}

// livelock splits a set of states by who reaches whom, with choices that stay in it, until it is an end component.
func (s *plain) livelock(set []uint32, fairness Fairness) bool {
	inside := map[uint32]bool{}
	for _, v := range set {
		inside[v] = !s.met[v]
	}
	forward, backward, served := map[uint32][]uint32{}, map[uint32][]uint32{}, map[int]bool{}
	for _, v := range set {
		for i, choice := range s.choices[v] {
			if inside[v] && !slices.ContainsFunc(choice, func(u uint32) bool { return !inside[u] }) {
				served[i], forward[v] = true, append(forward[v], choice...)
				for _, u := range choice {
					backward[u] = append(backward[u], v)
				}
			}
		}
	}
	for placed, rest := map[uint32]bool{}, set; len(rest) > 0; rest = rest[1:] {
		if placed[rest[0]] {
			continue
		}
		from, to := reached(forward, rest[0]), reached(backward, rest[0])
		component := slices.DeleteFunc(slices.Clone(set), func(v uint32) bool { return !from[v] || !to[v] })
		if len(component) == len(set) {
			return fairness == Unfair || len(served) == len(s.choices[0])
		}
		if len(component) > 0 && s.livelock(component, fairness) {
			return true
		}
		for _, v := range component {
			placed[v] = true
		}
	}
	return false
}

// reached returns the states that one step or more lead to.
func reached(next map[uint32][]uint32, from uint32) map[uint32]bool {
	seen := map[uint32]bool{}
	for queue := slices.Clone(next[from]); len(queue) > 0; queue = queue[1:] {
		if !seen[queue[0]] {
			seen[queue[0]], queue = true, append(queue, next[queue[0]]...)
		}
	}
	return seen
}

// verdict is "clean", "broken" or Livelock.
func (s *plain) verdict(fairness Fairness) string {
	all := make([]uint32, len(s.states))
	for v := range all {
		all[v] = uint32(v)
	}
	switch {
	case s.shortest >= 0:
		return "broken"
	case s.livelock(all, fairness):
		return Livelock
	}
	return "clean"
}

func verdictOf(out Outcome) string {
	switch {
	case out.Limit == "":
		return "clean"
	case out.Failure == nil || out.Failure.Bare != nil:
		return string(out.Limit)
	case out.Failure.Trap > 0:
		return Livelock
	}
	return "broken"
}
