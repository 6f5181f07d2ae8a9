package check

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/topology"
)

// withChecks returns p with holds in place of each invariant and goal.
func withChecks(p *action.Program, holds func(action.Check, action.System, action.Offsets, int) (string, []int)) *action.Program {
	changed := *p
	for _, list := range []*[]action.Check{&changed.Invariants, &changed.Goals} {
		*list = slices.Clone(*list)
		for k, c := range *list {
			(*list)[k].Holds = func(s action.System, at action.Offsets, acted int) (string, []int) { return holds(c, s, at, acted) }
		}
	}
	return &changed
}

// spy notes whether a check asks for a place or looks at a port.
type spy struct {
	action.System
	place, port *bool
}

func (s spy) Election() action.System {
	if s.System = s.System.Election(); s.System == nil {
		return nil
	}
	return electionSpy{s}
}

func (s spy) Place(i int) topology.Place {
	*s.place = true
	return s.System.Place(i)
}

func (s spy) Direction(i int, port uint8) topology.Dir {
	*s.port = true
	return s.System.Direction(i, port)
}

func (s spy) Slot(i int, port uint8) []byte {
	*s.port = true
	return s.System.Slot(i, port)
}

func (s spy) Neighbour(i int, port uint8) (int, uint8, bool) {
	*s.port = true
	return s.System.Neighbour(i, port)
}

// electionSpy knows that what lies round a particle of an election is found from places.
type electionSpy struct{ spy }

func (s electionSpy) Near(i int, offset topology.Node) (int, action.Shape) {
	*s.place = true
	return s.spy.Near(i, offset)
}

func (s electionSpy) Neighbour(i int, port uint8) (int, uint8, bool) {
	*s.place = true
	return s.spy.Neighbour(i, port)
}
