package trace

import "github.com/amoebot-emu/amoebot/internal/core/observer"

// Verdict is what a replay has found. Its JSON keys are a promise; docs/traces.md lists them.
type Verdict struct {
	Algorithm  string               `json:"algorithm"`
	Engine     string               `json:"engine"`
	Seed       uint64               `json:"seed"`
	N          int                  `json:"n"`
	OK         bool                 `json:"ok"`
	Violations []observer.Violation `json:"violations"`
	Complete   bool                 `json:"complete"`
	Warning    string               `json:"warning,omitempty"`
	Leader     *int                 `json:"leader"`
	Events     uint64               `json:"events"`
	Actions    uint64               `json:"actions"`
	Work       uint64               `json:"work"`
	Messages   uint64               `json:"messages"`
	Rounds     *uint64              `json:"rounds"`
}

// Verdict judges a replay that is over.
func (p *Replay) Verdict() *Verdict {
	w, r := p.World, p.Reader
	v := &Verdict{
		Algorithm: w.Program.Name, Engine: r.Header.Engine, Seed: w.Seed, N: w.N(), Violations: []observer.Violation{}, Warning: r.Warning(),
		Events: r.Counts.Events, Actions: p.Actions, Work: p.Work, Messages: r.Counts.Messages,
	}
	// A relaxed run may pass its own checks, and still be no run of the model.
	for _, found := range []*observer.Violation{observer.NewViolation(p.Diverged, w.Seed), observer.NewViolation(p.Violation, w.Seed)} {
		if found != nil {
			v.Violations = append(v.Violations, *found)
		}
	}
	v.OK, v.Complete = len(v.Violations) == 0, p.Violation == nil && v.Warning == ""
	if len(p.Leaders) > 0 {
		v.Leader = &p.Leaders[0]
	}
	if rounds, counted := p.Rounds(); counted {
		v.Rounds = &rounds
	}
	return v
}

// Checks names the checks that a trace has passed, if its verdict is OK and complete.
func (p *Replay) Checks() []string {
	return append([]string{"causality"}, observer.Checks(p.World, true)...)
}
