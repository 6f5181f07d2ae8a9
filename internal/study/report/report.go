// Package report measures the claims of the paper, and sets out each with a plot
// and a verdict that a stated test computes from the data.
package report

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
	"github.com/amoebot-emu/amoebot/particle"
)

// Options say how to measure.
type Options struct {
	Seed  uint64
	Quick bool // smaller sizes and fewer runs
	// Only, if not empty, holds the ids of the claims to measure.
	Only []string
	// Progress, if set, is told now and then which claim is being measured.
	Progress func(claim int, what string)
}

// Report is the measured claims.
type Report struct {
	Options
	Claims []*Claim
	// Files holds the CSV files by name.
	Files map[string][]byte
	// Failed counts the runs that failed a check although they should pass all.
	Failed int
}

// Claim is one claim of the paper, and what was found.
type Claim struct {
	ID, Title string
	Where     string // in the paper
	Says      string
	measure   func(*lab)

	Method   string
	Findings []Finding
	Notes    []string
	Chart    chart.Chart
	Table    [][]string // if not nil, shown below the chart; the header comes first
	Files    []string
}

// Verdict is the least favourable of the findings.
func (c *Claim) Verdict() Verdict {
	if len(c.Findings) == 0 {
		return Inconclusive
	}
	return slices.MaxFunc(c.Findings, func(a, b Finding) int { return int(a.Verdict - b.Verdict) }).Verdict
}

var claims = []Claim{
	pathClaim, ringClaim, electionClaim, doublingClaim, subphaseClaim, leaderClaim,
	phasesClaim, tailClaim, workClaim, movementClaim, faultsClaim, stabilisingClaim,
}

// IDs lists the claims in the paper's order.
func IDs() (ids []string) {
	for _, c := range claims {
		ids = append(ids, c.ID)
	}
	return ids
}

// Measure makes the report. Its content depends only on the options, but for the
// column of seconds in the files.
func Measure(ctx context.Context, o Options) (*Report, error) {
	l := newLab(ctx, o)
	for _, c := range claims {
		if len(o.Only) > 0 && !slices.Contains(o.Only, c.ID) {
			continue
		}
		l.Claim = &c
		if c.measure(l); l.err != nil {
			return nil, l.err
		}
		l.report.Claims = append(l.report.Claims, &c)
	}
	return l.report, nil
}

// lab is what a claim measures with, and writes to. After an error its sweeps
// are empty, so a claim need not check each.
type lab struct {
	*Claim
	algorithms
	ctx    context.Context
	report *Report
	tables map[string]*sweep.Table // by file, since claims share sweeps
	err    error
}

func newLab(ctx context.Context, o Options) *lab {
	return &lab{algorithms: builtIn, ctx: ctx, report: &Report{Options: o, Files: map[string][]byte{}}, tables: map[string]*sweep.Table{}}
}

// scale picks the figure for a quick report or a full one.
func scale[T any](l *lab, quick, full T) T {
	if l.report.Quick {
		return quick
	}
	return full
}

// doublings returns first, twice that, and so on up to last.
func doublings(first, last int) (sizes []int) {
	for n := first; n <= last; n *= 2 {
		sizes = append(sizes, n)
	}
	return sizes
}

func program(a particle.Algorithm) *action.Program {
	p, err := action.Open(a)
	if err != nil {
		panic(err) // the command line has opened every built-in algorithm before
	}
	return p
}

func onModel(a particle.Algorithm) run.Config {
	return run.Config{Program: program(a), Engine: "model"}
}

// sweep runs a subject, and keeps its rows as name.csv.
func (l *lab) sweep(name string, s sweep.Subject, sizes []int, runs int) *sweep.Table {
	t := l.tables[name]
	if t == nil && l.err == nil {
		t, l.err = sweep.Run(l.ctx, s, sweep.Plan{Sizes: sizes, Runs: runs, Seed: l.report.Seed, Progress: func(done, total int) {
			if tell := l.report.Progress; tell != nil && (done%64 == 0 || total < 1000) {
				tell(len(l.report.Claims), fmt.Sprintf("%s: %d of %d runs", name, done, total))
			}
		}})
	}
	if l.err != nil {
		return &sweep.Table{Subject: s}
	}
	var b bytes.Buffer
	l.tables[name], l.err = t, t.WriteCSV(&b)
	l.keep(name, b.Bytes())
	return t
}

// record keeps rows that come from no sweep as name.csv.
func (l *lab) record(name string, rows [][]string) {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(rows) // into memory
	l.keep(name, b.Bytes())
}

func (l *lab) keep(name string, data []byte) {
	l.Files, l.report.Files[name+".csv"] = append(l.Files, name+".csv"), data
}

func (l *lab) find(f ...Finding) { l.Findings = append(l.Findings, f...) }

func (l *lab) note(format string, args ...any) {
	l.Notes = append(l.Notes, fmt.Sprintf(format, args...))
}

// mustPass finds whether every run of the tables passed its checks.
func (l *lab) mustPass(test string, tables ...*sweep.Table) {
	f, failed := allPass(test, tables...)
	l.find(f)
	l.report.Failed += failed
}

func cells(values ...any) (row []string) {
	for _, v := range values {
		row = append(row, fmt.Sprint(v))
	}
	return row
}
