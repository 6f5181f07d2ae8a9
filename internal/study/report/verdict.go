package report

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
	"github.com/amoebot-emu/amoebot/internal/study/sweep"
)

// Verdict says how the data bear on the paper.
type Verdict int

// The verdicts, from the most favourable.
const (
	Agrees Verdict = iota
	// Illustration is for data that could not have disagreed, and so support nothing.
	Illustration
	Inconclusive
	Disagrees
)

func (v Verdict) String() string {
	return [...]string{"agrees", "illustration", "inconclusive", "disagrees"}[v]
}

// MarshalText gives the verdict its name in JSON.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

func (v Verdict) opposite() Verdict {
	switch v {
	case Agrees:
		return Disagrees
	case Disagrees:
		return Agrees
	}
	return v
}

// Finding is one test of a claim.
type Finding struct {
	Test    string  `json:"test"` // what must hold for the data to agree
	Result  string  `json:"result"`
	Verdict Verdict `json:"verdict"`
}

// below agrees if the whole interval is under the limit, and disagrees if it is over.
func below(e stats.Estimate, limit float64) Verdict {
	switch {
	case e.High < limit:
		return Agrees
	case e.Low > limit:
		return Disagrees
	}
	return Inconclusive
}

func above(e stats.Estimate, limit float64) Verdict { return below(e, limit).opposite() }

// always tests a claim that allows no exception.
func always(test string, exceptions, cases int, unit string) Finding {
	f := Finding{test, fmt.Sprintf("exceptions: %d of %d %s", exceptions, cases, unit), Agrees}
	if exceptions > 0 {
		f.Verdict = Disagrees
	} else if cases == 0 {
		f.Verdict = Inconclusive
	}
	return f
}

func allPass(test string, tables ...*sweep.Table) (f Finding, failed int) {
	runs, example := 0, ""
	for _, t := range tables {
		runs += len(t.Rows)
		for _, failure := range t.Failures() {
			r := failure.First
			failed += failure.Runs
			example = fmt.Sprintf("; one is %s --shape %s -n %d --seed %d, which fails %s", t.Algorithm, t.Shape, r.N, r.Seed, r.Check)
		}
	}
	f = always(test, failed, runs, "runs")
	f.Result += example
	return f, failed
}

// growth tells x^power from x^power · log x. On a finite range of sizes the
// logarithm shows as a larger exponent, so the test is on which side of the point
// halfway the fitted one lies. With logarithm, the paper claims the faster growth.
func growth(what string, sizes []sweep.Size, power float64, logarithm bool) Finding {
	fit, ok := sweep.Fit(sizes)
	if !ok {
		return Finding{what + ".", "too few sizes for an exponent", Inconclusive}
	}
	limit := power + fit.LogFactor/2
	side, verdict := "below", below(fit.Exponent, limit)
	if logarithm {
		side, verdict = "above", verdict.opposite()
	}
	return Finding{
		fmt.Sprintf("%s: the exponent is %s %.3f, halfway between %g and the %.3f that a further factor of log would give on these sizes.",
			what, side, limit, power, power+fit.LogFactor),
		"exponent " + interval(fit.Exponent, 3, ""), verdict,
	}
}

// allBelow tests several estimates against one limit. It returns the verdict, and
// the index of the estimate that comes off worst; -1 if there is none.
func allBelow(estimates []stats.Estimate, limit float64) (v Verdict, worst int) {
	if len(estimates) == 0 {
		return Inconclusive, -1
	}
	for i, e := range estimates {
		if w := below(e, limit); w > v || w == v && e.High > estimates[worst].High {
			v, worst = w, i
		}
	}
	return v, worst
}

// interval prints an estimate with at least so many decimals.
func interval(e stats.Estimate, decimals int, unit string) string {
	figure := func(v float64) string { return fmt.Sprintf("%.*f%s", e.Decimals(decimals), v, unit) }
	if !e.HasInterval() {
		return figure(e.Value) + " (the runs give no interval)"
	}
	return fmt.Sprintf("%s (%s to %s)", figure(e.Value), figure(e.Low), figure(e.High))
}

func times(e stats.Estimate, factor float64) stats.Estimate {
	return stats.Estimate{Value: e.Value * factor, Low: e.Low * factor, High: e.High * factor}
}

func percent(e stats.Estimate) string { return interval(times(e, 100), 2, "%") }

func count[T any](values []T, is func(T) bool) (n int) {
	for _, v := range values {
		if is(v) {
			n++
		}
	}
	return n
}
