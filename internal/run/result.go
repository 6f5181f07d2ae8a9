package run

import (
	"math"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine"
)

// Result is how a run went. Its JSON keys are a promise; the manual lists them.
type Result struct {
	Algorithm   string               `json:"algorithm"`
	Engine      string               `json:"engine"`
	Seed        uint64               `json:"seed"`
	N           int                  `json:"n"`
	OK          bool                 `json:"ok"`
	Violations  []observer.Violation `json:"violations"`
	Error       string               `json:"error,omitempty"`
	Leader      *int                 `json:"leader"`
	BoundaryMax int                  `json:"boundary_max"`
	Actions     uint64               `json:"actions"`
	Work        uint64               `json:"work"`
	Messages    uint64               `json:"messages"`
	Rounds      *uint64              `json:"rounds"`
	Seconds     float64              `json:"seconds"`
	Params      map[string]any       `json:"params"`
	Atomicity   string               `json:"atomicity,omitempty"`
	// StableSince is the round from which the goals of an endless run have held. If they do not, Unmet says why.
	StableSince *uint64             `json:"stable_since"`
	Unmet       *observer.Violation `json:"unmet,omitempty"`
	GoalsLost   uint64              `json:"goals_lost,omitempty"`
	// Faults counts the memories that an adversary overwrote and the particles that it crashed, which the model rules out.
	Faults uint64 `json:"faults,omitempty"`
	// Recoveries counts how often the run has gone on after the loss of a host.
	Recoveries uint64 `json:"recoveries"`
	// Diverged is the first action of a relaxed run that the model would not take.
	Diverged *observer.Violation `json:"diverged,omitempty"`
	Metrics  map[string]float64  `json:"metrics,omitempty"`
	// Warnings say what a reader of the result should know, though no check has failed.
	Warnings []string `json:"warnings,omitempty"`

	// World is the state at the end.
	World *model.World `json:"-"`

	checks    []string
	actionsOf []uint64
}

// Checks names the checks that the run has passed, if it is OK.
func (r *Result) Checks() []string { return r.checks }

// MergeWarnings adds to the warnings of some runs those of another that are new.
func MergeWarnings(known, more []string) []string {
	for _, warning := range more {
		if !slices.Contains(known, warning) {
			known = append(known, warning)
		}
	}
	return known
}

// NotStarted returns the result of a run that err kept from starting. c.World must be set.
func (c *Config) NotStarted(err error) *Result {
	w := c.World
	return &Result{Algorithm: w.Program.Name, Engine: c.Engine, Seed: w.Seed, N: w.N(), Violations: []observer.Violation{}, Error: err.Error(), World: w,
		Params: w.Program.Values(), Atomicity: w.Program.Atomicity(), actionsOf: make([]uint64, w.N())}
}

func newResult(c Config, o *observer.Observer, out engine.Outcome, err error) *Result {
	w := o.World
	r := &Result{
		Algorithm: w.Program.Name, Engine: c.Engine, Seed: w.Seed, N: w.N(), Violations: []observer.Violation{},
		Actions: o.Actions, Work: o.Work, Messages: out.Messages, Seconds: out.Elapsed.Seconds(), GoalsLost: o.GoalsLost, Faults: o.Overwrites + o.Crashes,
		Recoveries: o.Recoveries, Diverged: observer.NewViolation(o.Diverged, w.Seed), Metrics: o.Metrics(), World: w,
		Params: w.Program.Values(), Atomicity: w.Program.Atomicity(), checks: o.Checks(c.Engine != "model" && !c.Relaxed), actionsOf: o.ActionsOf,
	}
	for name, v := range r.Metrics {
		if math.IsNaN(v) || math.IsInf(v, 0) { // JSON has no such numbers
			delete(r.Metrics, name)
		}
	}
	if r.OK = err == nil && o.Violation == nil; err != nil {
		r.Error = err.Error()
	} else {
		r.StableSince = o.Stable()
	}
	if v := observer.NewViolation(o.Violation, w.Seed); v != nil {
		r.Violations = append(r.Violations, *v)
	}
	r.Leader = o.Leader()
	if rounds, counted := o.Rounds(); counted {
		r.Rounds = &rounds
	}
	if !w.Graph() {
		r.BoundaryMax = w.Start().BoundaryMax()
	}
	return r
}

// Particle is one particle at the end of a run. On a graph it has no nodes.
type Particle struct {
	ID      int       `json:"id"`
	Start   *[2]int32 `json:"start"`
	Head    *[2]int32 `json:"head"`
	Tail    *[2]int32 `json:"tail"`
	State   string    `json:"state"`
	Halted  bool      `json:"halted"`
	Actions uint64    `json:"actions"`
	Role    string    `json:"role,omitempty"`
	Crashed bool      `json:"crashed,omitempty"`
}

// Particle returns particle i as the run left it.
func (r *Result) Particle(i int) Particle {
	w, self := r.World, r.World.Self(i)
	p := Particle{ID: i, State: w.State(i), Halted: w.Halted(i), Crashed: self.Crashed, Actions: r.actionsOf[i]}
	if roles := w.Scene().Roles; roles != nil {
		p.Role = roles[i]
	}
	if w.Graph() {
		return p
	}
	start, at := w.Start()[i].Head, w.Place(i)
	p.Start, p.Head = &[2]int32{start.X, start.Y}, &[2]int32{at.Head.X, at.Head.Y}
	if at.Expanded() {
		p.Tail = &[2]int32{at.Tail.X, at.Tail.Y}
	}
	return p
}
