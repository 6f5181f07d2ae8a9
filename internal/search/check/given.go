package check

import (
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// given reports whether the user has named the one start to search.
func (c *Config) given() bool { return c.Graph != nil || c.Input != nil }

// givenStarts returns that start with the roles that a run would give it. If a leader is
// given and it names none, each particle leads in turn. No symmetry is used, since the
// algorithm's claims may know this very start.
func (c *Config) givenStarts() (*Size, []*Start, error) {
	start, config := Start{Graph: c.Graph}, run.Config{Graph: c.Graph, GivenLeader: c.GivenLeader}
	if in := c.Input; in != nil {
		start.Shape, start.Objects = in.Shape, in.Objects
		config.Shape, config.Roles, config.Objects = in.Shape, in.Roles, in.Objects
	}
	if start.n() > MaxN {
		return nil, nil, run.Bad(fmt.Errorf("the start has %d particles, and check takes at most %d; use stress for it", start.n(), MaxN))
	}
	config.Program = c.Program.With(func(p *action.Program) { p.Init, p.AcceptsStart = nil, nil }) // both come later
	w, err := config.Start()
	if err != nil {
		return nil, nil, err
	}
	start.Roles, start.Led = w.Scene().Roles, c.GivenLeader
	for _, r := range c.Program.Roles {
		if slices.Contains(start.Roles, r.Name) && !slices.Contains(config.Roles, r.Name) {
			c.Program.Watch.Warn("role "+r.Name, fmt.Sprintf(
				"the start gives nobody the role %s, so it goes to particle %d first, as in a run; no other choice is searched", r.Name, slices.Index(start.Roles, r.Name)))
		}
	}
	var starts []*Start
	named := slices.Index(start.Roles, topology.RoleLeader)
	for i := 0; i == 0 || start.Led && named < 0 && i < start.n(); i++ {
		s := start
		s.Leader = max(i, named)
		if refusal := s.variant(c.Program).StartRefusal(s.world(c.Program, 0)); run.Failure(refusal) != nil {
			return nil, nil, refusal
		} else if refusal != nil {
			err = refusal
		} else {
			starts = append(starts, &s)
		}
	}
	if starts == nil {
		return nil, nil, run.Bad(err)
	}
	starts[len(starts)-1].Shapes = 1
	size := &Size{N: start.n(), Shapes: 1, AllRotations: start.choices(), Graph: c.Graph != nil}
	for _, at := range start.Shape {
		if at.Expanded() {
			size.Expanded++
		}
	}
	return size, starts, nil
}
