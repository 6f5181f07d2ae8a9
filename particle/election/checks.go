package election

import (
	"slices"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

func leaderOnOuterBoundary(s particle.System[memory, edge], acted int) *particle.Violation {
	if !s.Leader(acted) || s.N() == 1 {
		return nil
	}
	if slices.ContainsFunc(s.Start().Boundaries()[0].Agents, func(a topology.Agent) bool { return a.Particle == acted }) {
		return nil
	}
	return particle.Violated([]int{acted}, "the leader at %v is not on the outer boundary", s.Place(acted).Head)
}
