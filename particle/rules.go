package particle

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/topology"
)

// Rules describe an algorithm. Only Name and Act are required.
//
// M and S may hold booleans, numbers, arrays and structs, and nothing that could
// grow. A one-byte type with a String method appears by name in traces.
type Rules[M, S comparable] struct {
	Name    string // lower-case letters, digits and hyphens
	Summary string // one line, for `amoebot list`

	// Act is one atomic action. It must depend on nothing but p and change
	// nothing else: engines run it many times, also on stale views, and keep
	// only some outcomes. A particle whose action changes nothing and flips no
	// coin sleeps until its surroundings change.
	Act func(p Particle[M, S])
	// Moved runs within the action, after its movement, on each particle that
	// moved. Slots on a newly occupied node are zero until it sets them.
	Moved func(p Self[M, S], s Step)

	// State names a memory for people.
	State func(m M) string
	// Candidate makes the algorithm an election, and says whether a particle
	// may still become the leader; the zero memory must be a candidate. Once a
	// particle calls Lead, its broadcast ends the election everywhere.
	Candidate func(m M) bool

	Invariants []Invariant[M, S]
	Goals      []Goal[M, S]
	Metrics    []Metric[M, S]
	Look       Look[M, S]

	General       bool // it needs no geometry, so it also runs on graphs
	ExpandedStart bool // particles may start expanded
	// Accepts refuses the shapes that the algorithm is not meant for, with the reason.
	Accepts func(topology.Shape) error
	// AcceptsGraph does the same for graphs.
	AcceptsGraph func(topology.Graph) error
}

// Algorithm is a set of rules, ready to run.
type Algorithm action.Handle

// Err returns why the rules were refused, if they were. Whatever is asked to run
// such an algorithm reports the same error.
func (a Algorithm) Err() error {
	_, err := action.Open(a)
	return err
}

var validName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

// Define turns rules into an algorithm.
func Define[M, S comparable](r Rules[M, S]) Algorithm {
	p, err := r.erase()
	if err != nil {
		return Algorithm(action.Seal(nil, fmt.Errorf("algorithm %q: %w", r.Name, err)))
	}
	if p.Candidate != nil {
		p = action.WithBroadcast(p)
	}
	return Algorithm(action.Seal(p, nil))
}

// Then returns an algorithm, named like next, that elects a leader and goes on to
// next without a global barrier: each particle changes over when the leader's
// broadcast reaches it, and until then its slots are zero as next sees them.
// With a given leader, only next runs.
func Then(election, next Algorithm) Algorithm {
	first, err1 := action.Open(election)
	second, err2 := action.Open(next)
	if err := cmp.Or(err1, err2); err != nil {
		return Algorithm(action.Seal(nil, err))
	}
	return Algorithm(action.Seal(action.Then(first, second)))
}

func (r Rules[M, S]) erase() (*action.Program, error) {
	if !validName.MatchString(r.Name) {
		return nil, errors.New("a name is a lower-case letter, then letters, digits and hyphens")
	}
	if r.Act == nil {
		return nil, errors.New("its rules have no Act")
	}
	memory, err1 := action.LayoutOf(reflect.TypeFor[M]())
	slot, err2 := action.LayoutOf(reflect.TypeFor[S]())
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	p := &action.Program{
		Name: r.Name, Summary: r.Summary, Memory: memory, Slot: slot, Look: r.Look.erase(),
		General: r.General, ExpandedStart: r.ExpandedStart, Accepts: r.Accepts, AcceptsGraph: r.AcceptsGraph,
		Act:   func(f *action.Frame, at action.Offsets) { r.Act(Particle[M, S]{Self[M, S]{f, at}}) },
		State: func([]byte) string { return "particle" },
	}
	if r.Moved != nil {
		p.Moved = func(f *action.Frame, at action.Offsets, s action.Step) {
			r.Moved(Self[M, S]{f, at}, Step{s.Handover, s.Passive, Port(s.Partner)})
		}
	}
	if r.State != nil {
		p.State = func(m []byte) string { return r.State(action.Decode[M](m, 0)) }
	}
	if r.Candidate != nil {
		p.Candidate = func(m []byte) bool { return r.Candidate(action.Decode[M](m, 0)) }
	}
	r.eraseChecks(p)
	return p, nil
}
