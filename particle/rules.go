package particle

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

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

	Params []Parameter
	Roles  []Role
	// Init sets a particle's memory and slots before the run.
	Init func(p Start[M, S])

	// Act is one atomic action. It must depend on nothing but p and change
	// nothing else: engines run it many times, also on stale views, and keep
	// only some outcomes. A particle whose action changes nothing, flips no
	// coin and draws nothing sleeps until its surroundings change.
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
	// Leads is for an election that never ends, whose leader may change. It says
	// whether particle i leads now, for results and pictures.
	Leads func(s System[M, S], i int) bool

	Ending Ending
	// Counts name the events that actions count. Each total is also a metric.
	Counts     []string
	Invariants []Invariant[M, S]
	// Lasting invariants need not hold at the start, or after a fault. But if one
	// holds for a particle just before its action, it must hold after it.
	Lasting []Invariant[M, S]
	Goals   []Goal[M, S]
	Metrics []Metric[M, S]
	Look    Look[M, S]

	General       bool // it needs no geometry, so it also runs on graphs
	ExpandedStart bool // particles may start expanded
	// IfExpanded lets rules for contracted particles take such a start all the same.
	IfExpanded Adaptation
	Objects    Objects
	// Shape is the generated start to use unless another is asked for; "blob" if empty.
	Shape string
	// Accepts refuses the shapes that the algorithm is not meant for, with the reason.
	Accepts func(topology.Shape) error
	// AcceptsGraph does the same for graphs.
	AcceptsGraph func(topology.Graph) error
	// AcceptsStart does the same where the parameters or the objects matter. Init has not run yet.
	AcceptsStart func(s System[M, S]) error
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
// broadcast reaches it, and until then its slots are zero as next sees them,
// or as its Init has set them.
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
	if r.Leads != nil {
		p.Leads = func(s action.System, at action.Offsets, i int) bool { return r.Leads(System[M, S]{s, at}, i) }
	}
	if r.AcceptsStart != nil {
		// All memories are zero, so a stage's offsets do not matter.
		p.AcceptsStart = func(s action.System) error { return r.AcceptsStart(System[M, S]{s: s}) }
	}
	if r.Init != nil {
		p.Init = func(f *action.Frame, at action.Offsets, role string) {
			if !slices.ContainsFunc(r.Roles, func(own Role) bool { return own.Name == role }) {
				role = "" // the leader's, or one of another stage
			}
			r.Init(Start[M, S]{Self[M, S]{f, at}, role})
		}
	}
	r.eraseChecks(p)
	if err := r.eraseDeclarations(p); err != nil {
		return nil, err
	}
	return p, r.IfExpanded.adapt(p)
}

func (r Rules[M, S]) eraseDeclarations(p *action.Program) error {
	switch {
	case r.Ending > Endless || r.Objects > NeedsObjects:
		return errors.New("its Ending or its Objects is none of the constants")
	case r.Candidate != nil && r.Ending != Halts:
		return errors.New("an algorithm with Candidate ends by the leader's broadcast, so it has no other Ending")
	case r.Candidate != nil && r.Leads != nil:
		return errors.New("an algorithm with Candidate elects by Lead, so it has no Leads")
	case r.Roles != nil && r.Init == nil:
		return errors.New("it has Roles, and no Init to read them")
	}
	p.Ending, p.Objects, p.Shape, p.Counts = action.Ending(r.Ending), action.Objects(r.Objects), r.Shape, r.Counts
	var errs []error
	seen := map[[2]string]bool{{"role", topology.RoleObject}: true, {"role", topology.RoleLeader}: true}
	for _, m := range r.Metrics {
		seen[[2]string{"count", m.Name}] = true
	}
	declare := func(what, name string) {
		if seen[[2]string{what, name}] {
			errs = append(errs, fmt.Errorf("the name %q of a %s is taken", name, what))
		}
		seen[[2]string{what, name}], errs = true, append(errs, checkKey(what, name))
	}
	for _, d := range r.Params {
		if d == nil {
			return errors.New("one of its Params is nil")
		}
		param, err := d.erase()
		declare("parameter", param.Name)
		p.Params, errs = append(p.Params, param), append(errs, err)
	}
	for _, role := range r.Roles {
		declare("role", role.Name)
		if p.Roles = append(p.Roles, action.Role(role)); role.Min < 0 || role.Max != 0 && role.Max < role.Min {
			errs = append(errs, fmt.Errorf("no number of particles fits the role %s", role.Name))
		}
	}
	for _, name := range r.Counts {
		declare("count", name)
		p.Metrics = append(p.Metrics, action.Metric{Name: name, Measure: func(s action.System, _ action.Offsets) float64 { return float64(s.Count(name)) }})
	}
	return cmp.Or(errs...)
}
