package share

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// claims lists what a program checks and measures. In a search only the hosts do that,
// and no trial shows that one lacks a check which the trials pass.
func claims(p *action.Program) (list []string) {
	add := func(kind, name string) { list = append(list, fmt.Sprintf("the %s %q", kind, name)) }
	for _, c := range p.Invariants {
		if c.Lasting {
			add("lasting invariant", c.Name)
		} else {
			add("invariant", c.Name)
		}
	}
	for _, c := range p.Goals {
		add("goal", c.Name)
	}
	for _, m := range p.Metrics {
		add("metric", m.Name)
	}
	for _, name := range p.Counts {
		add("count", name)
	}
	return list
}

// matchClaims says how a host's program differs from the search's claims. Their order
// decides which check fails first, and which column of a sweep gets which value.
func matchClaims(p *action.Program, want []string) error {
	have := claims(p)
	if slices.Equal(have, want) {
		return nil
	}
	how := "has its checks or metrics in another order"
	if at := slices.IndexFunc(want, func(c string) bool { return !slices.Contains(have, c) }); at >= 0 {
		how = "lacks " + want[at]
	} else if at := slices.IndexFunc(have, func(c string) bool { return !slices.Contains(want, c) }); at >= 0 {
		how = "also has " + have[at]
	}
	return fmt.Errorf("the algorithm %q of this program %s, so it is %w", p.Name, how, action.ErrOtherVersion)
}
