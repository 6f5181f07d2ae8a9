package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
)

// Verdict is what a replay has found. Its JSON keys are a promise; the manual lists them.
type Verdict struct {
	Algorithm  string               `json:"algorithm"`
	Engine     string               `json:"engine"`
	Seed       uint64               `json:"seed"`
	N          int                  `json:"n"`
	OK         bool                 `json:"ok"`
	Violations []observer.Violation `json:"violations"`
	Complete   bool                 `json:"complete"`
	Warning    string               `json:"warning,omitempty"`
	// MidRun means that the trace does not begin with its run.
	MidRun bool `json:"mid_run"`
	// Faults counts the states that an adversary overwrote, and the particles that it crashed.
	Faults uint64 `json:"faults"`
	// Gaps say in words what the verdict does not cover.
	Gaps        []string       `json:"gaps"`
	Leader      *int           `json:"leader"`
	Events      uint64         `json:"events"`
	Actions     uint64         `json:"actions"`
	Work        uint64         `json:"work"`
	Messages    uint64         `json:"messages"`
	Rounds      *uint64        `json:"rounds"`
	Params      map[string]any `json:"params"`
	Atomicity   string         `json:"atomicity,omitempty"`
	StableSince *uint64        `json:"stable_since"`
	// Recoveries counts how often the run went on after the loss of a host.
	Recoveries uint64 `json:"recoveries"`
}

// Verdict judges a replay that is over.
func (p *Replay) Verdict() *Verdict {
	w, r := p.World, p.Reader
	v := &Verdict{
		Algorithm: w.Program.Name, Engine: r.Header.Engine, Seed: w.Seed, N: w.N(), Violations: []observer.Violation{}, Warning: r.Warning(),
		Events: r.Counts.Events, Actions: p.Actions, Work: p.Work, Messages: r.Counts.Messages,
		MidRun: slices.Contains(p.startGaps, midRun), Faults: p.Overwrites + p.Crashes, Gaps: p.Gaps(), Params: w.Program.Values(),
		Atomicity: w.Program.Atomicity(), Recoveries: p.Recoveries,
	}
	// A relaxed run may pass its own checks, and still be no run of the model.
	for _, found := range []*observer.Violation{observer.NewViolation(p.Diverged, w.Seed), observer.NewViolation(p.Violation, w.Seed)} {
		if found != nil {
			v.Violations = append(v.Violations, *found)
		}
	}
	v.OK, v.Complete = len(v.Violations) == 0, p.Violation == nil && v.Warning == ""
	if v.Complete {
		v.StableSince = p.Stable()
	}
	if v.StableSince != nil && p.GoalsLost > 0 {
		v.Gaps = append(v.Gaps, fmt.Sprintf("the goals were lost again %d times before they last held", p.GoalsLost))
	}
	if v.Complete && p.Unmet != nil {
		v.Gaps = append(v.Gaps, p.Unsettled())
	}
	v.Leader = p.Leader()
	if rounds, counted := p.Rounds(); counted {
		v.Rounds = &rounds
	}
	return v
}

// Checks names the checks that a trace has passed, if its verdict is OK and complete.
func (p *Replay) Checks() []string {
	return append([]string{"causality"}, p.Observer.Checks(true)...)
}

const midRun = "the trace starts in mid-run: nothing before its first action is verified or counted"

// StartGaps says what no replay can cover of a trace with this header, which starts from w.
func StartGaps(h *Header, w *model.World) (gaps []string) {
	if h.MidRun || !w.Fresh() || strings.HasPrefix(h.Note, ResumedFrom) {
		gaps = append(gaps, midRun)
	}
	if names := observer.Untested(w); names != nil {
		gaps = append(gaps, "the trace starts after the election, without a record of it, so these are not tested: "+strings.Join(names, ", "))
	}
	return gaps
}

// Gaps says how the trace so far falls short of a whole run of the model.
func (p *Replay) Gaps() []string {
	gaps := append([]string{}, p.startGaps...)
	if p.Overwrites > 0 {
		gaps = append(gaps, fmt.Sprintf("the trace holds corrupt faults (%d), which the model rules out: only the actions between them are the model's", p.Overwrites))
	}
	if p.Crashes > 0 {
		gaps = append(gaps, fmt.Sprintf("the trace holds crashes (%d), which the model rules out", p.Crashes))
	}
	return gaps
}
