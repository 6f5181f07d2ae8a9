package election

import (
	"slices"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

func invariants[M, S comparable]() []particle.Invariant[M, S] {
	return []particle.Invariant[M, S]{{Name: "leader-on-outer-boundary", Check: leaderOnOuterBoundary[M, S]}}
}

func leaderOnOuterBoundary[M, S comparable](s particle.System[M, S], acted int) *particle.Violation {
	if !s.Leader(acted) || s.N() == 1 {
		return nil
	}
	if slices.ContainsFunc(s.Start().Boundaries()[0].Agents, func(a topology.Agent) bool { return a.Particle == acted }) {
		return nil
	}
	return particle.Violated([]int{acted}, "the leader at %v is not on the outer boundary", s.Place(acted).Head)
}
