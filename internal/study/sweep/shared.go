package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/share"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
)

// Shared is a sweep on hosts. A case is a row that is not measured yet.
var Shared = share.Kind[recipe, Row, Row]{
	Name:     "sweep",
	Describe: func(r Row) string { return fmt.Sprintf("the run with -n %d --seed %d", r.N, r.Seed) },
	Prepare:  recipe.prepare,
}

// recipe is what a host needs, beside the program, to make the same Subject.
type recipe struct {
	Start   run.Recipe
	Largest int
	// Synchronous names such an algorithm. It has no program to put on trial, so Sample is what it does.
	Synchronous, Sample string

	Engine               string
	GivenLeader, Relaxed bool
	Adversaries          []string
	MaxActions, Rounds   uint64
	Timeout              time.Duration
	// Grid has its values as text, which is all that a run needs.
	Grid Grid
}

func particleRecipe(c run.Config, start run.Recipe, grid Grid) *recipe {
	r := &recipe{
		Start: start, Engine: c.Engine, GivenLeader: c.GivenLeader, Relaxed: c.Relaxed,
		Adversaries: c.Adversaries, MaxActions: c.MaxActions, Rounds: c.Rounds, Timeout: c.Timeout,
	}
	for _, a := range grid {
		text := Axis{Name: a.Name}
		for _, v := range a.Values {
			text.Values = append(text.Values, fmt.Sprint(v))
		}
		r.Grid = append(r.Grid, text)
	}
	return r
}

func (r recipe) config(p *action.Program) run.Config {
	return run.Config{
		Program: p, Engine: r.Engine, GivenLeader: r.GivenLeader, Relaxed: r.Relaxed,
		Adversaries: r.Adversaries, MaxActions: r.MaxActions, Rounds: r.Rounds, Timeout: r.Timeout,
	}
}

func sample(a *synchronous.Algorithm) (text string) {
	for seed := range uint64(8) {
		result, err := a.Run([]int{100, 6}, seed)
		text += fmt.Sprintln(result.Rounds, result.Spans, result.Bits, err)
	}
	return text
}

func (r recipe) prepare(p *action.Program) (workers int, _ share.Work[Row, Row], _ error) {
	if workers = runtime.GOMAXPROCS(0); p != nil {
		// A host with too little memory would report the runs as refused.
		c := r.config(p)
		return workers, r.measure, c.Fits(r.Largest, workers)
	}
	a := synchronous.Find(r.Synchronous)
	if a == nil || sample(a) != r.Sample {
		return 0, nil, fmt.Errorf("this program has %w of %q, or none", action.ErrOtherVersion, r.Synchronous)
	}
	s := Synchronous(a, r.Start)
	return workers, func(ctx context.Context, _ *action.Program, row Row) (Row, error) {
		err := s.measure(ctx, &row)
		return row, err
	}, nil
}

func (r recipe) measure(ctx context.Context, p *action.Program, row Row) (Row, error) {
	err := OverGrid(r.config(p), r.Start, r.Grid).measure(ctx, &row)
	// Those of the Watch depend on the runs before, so the sweep adds its own.
	watched := p.Watch.Warnings()
	row.Warnings = slices.DeleteFunc(row.Warnings, func(w string) bool { return slices.Contains(watched, w) })
	return row, err
}

// maxTrials is on how many settings a host's build is compared with this one.
const maxTrials = 8

// variants returns the programs that run, for settings from the first to the last.
func (s Subject) variants() (list []*action.Program, err error) {
	if s.program == nil {
		return nil, nil
	}
	settings := s.Grid.Settings()
	trials := min(settings, maxTrials)
	for k := range trials {
		p, err := s.program.Bind(s.Grid.specs(k * (settings - 1) / max(trials-1, 1))...)
		if err != nil {
			return nil, err
		}
		if s.recipe.GivenLeader && p.Given != nil {
			p = p.Given
		}
		list = append(list, p)
	}
	return list, nil
}

// measureOnHosts is measureHere on the hosts of the plan.
func (t *Table) measureOnHosts(ctx context.Context, p Plan) error {
	if t.recipe == nil {
		return errors.New("hosts cannot measure " + t.Shape)
	}
	r := *t.recipe
	if r.Largest = slices.Max(t.Sizes); t.synchronous {
		r.Sample = sample(synchronous.Find(r.Synchronous))
	}
	variants, err := t.variants()
	if err != nil {
		return err
	}
	search, err := Shared.Open(ctx, *p.Hosts, r, t.program, variants...)
	if err != nil {
		return err
	}
	defer search.Close()
	blanks := func(yield func(Row) bool) {
		for i := len(t.Rows) - 1; i >= 0 && yield(t.blank(i, p)); i-- {
		}
	}
	done := 0
	keep := func(_, row Row) {
		if t.program != nil {
			row.Warnings = run.MergeWarnings(row.Warnings, t.program.Watch.Warnings())
		}
		size, _ := slices.BinarySearch(t.Sizes, row.N)
		t.Rows[(size*t.Grid.Settings()+row.Setting)*p.Runs+row.Run] = row
		if done++; p.Progress != nil {
			p.Progress(done, len(t.Rows))
		}
	}
	return search.Ordered(ctx, blanks, func(blank, row Row) bool { keep(blank, row); return true }, keep)
}
