package model

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/topology"
)

// Begin makes a new world the start of a run: it settles the roles, appoints the
// leader if that is given, and runs the program's Init.
func (w *World) Begin(givenLeader bool) error {
	if err := w.cast(); err != nil {
		return err
	}
	if givenLeader {
		w.Appoint(max(slices.Index(w.roles, topology.RoleLeader), 0))
	}
	if err := w.Program.StartRefusal(w); err != nil {
		return err
	}
	for i := 0; i < w.N() && w.Program.Init != nil; i++ {
		if _, err := w.Init(i, w.initLuck(i)); err != nil {
			return err
		}
	}
	return nil
}

// Init runs the program's Init for particle i, whose memory and slots must be zero. The frame shows its draws.
func (w *World) Init(i int, luck action.Luck) (*action.Frame, error) {
	f, role := w.view(&w.mover, i), ""
	if w.roles != nil {
		role = w.roles[i]
	}
	f.Luck = luck
	if err := f.RunInit(role); err != nil {
		return nil, err
	}
	f.Commit()
	w.addCounts(f)
	return f, nil
}

// NotFromInit returns a particle of a start whose memory and slots the program's Init cannot have made.
func (w *World) NotFromInit() (particle int, found bool) {
	if w.Program.Init == nil {
		return 0, false
	}
	scratch, err := Restore(w.Program, w.Configuration())
	if err != nil {
		return 0, true
	}
	makes := func(i int, luck action.Luck) (*action.Frame, bool) {
		clear(scratch.Memory(i))
		clear(scratch.slotsOf(i))
		f, err := scratch.Init(i, luck)
		return f, err == nil && bytes.Equal(scratch.Memory(i), w.Memory(i)) && bytes.Equal(scratch.slotsOf(i), w.slotsOf(i))
	}
	for i := range w.N() {
		// Its draws are the seed's, unless a search has chosen them among the first outcomes.
		f, made := makes(i, w.initLuck(i))
		outcomes := action.Outcomes{MaxFlips: 64}
		for tried := 0; !made && f != nil && tried < 1<<16 && (tried == 0 || outcomes.Next(f)); tried++ {
			f, made = makes(i, outcomes.Luck())
		}
		if !made {
			return i, true
		}
	}
	return 0, false
}

func (w *World) initLuck(i int) action.Luck {
	return action.Luck{Coins: action.Coins(^w.Seed, int32(i), 1)}
}

// cast checks the roles, and gives each that nobody has to as many as it needs.
func (w *World) cast() error {
	p, valid := w.Program, []string{}
	for _, r := range p.Roles {
		valid = append(valid, r.Name)
	}
	if valid = append(valid, topology.RoleLeader); p.Objects != action.NoObjects {
		valid = append(valid, topology.RoleObject)
	}
	holders := map[string]int{}
	for i, role := range w.roles {
		switch holders[role]++; {
		case role == topology.RoleObject:
			return fmt.Errorf("particle %d has the role object, but an object is no particle", i)
		case role == topology.RoleLeader && holders[role] > 1:
			return errors.New("two particles have the role leader")
		case role != "" && !slices.Contains(valid, role):
			return fmt.Errorf("particle %d of %s: %w", i, p.Name, suggest.Among("role", role, valid))
		}
	}
	for _, r := range p.Roles {
		if holders[r.Name] == 0 && r.Min > 0 {
			holders[r.Name] = w.assign(r)
		}
		if n := holders[r.Name]; n < r.Min {
			return fmt.Errorf("%s needs at least %d particles with the role %s, and has %d", p.Name, r.Min, r.Name, n)
		} else if r.Max > 0 && n > r.Max {
			return fmt.Errorf("%s takes at most %d particles with the role %s, and has %d", p.Name, r.Max, r.Name, n)
		}
	}
	return nil
}

// assign gives r to the first particles that have no role, and returns to how many.
func (w *World) assign(r action.Role) (count int) {
	roles := make([]string, w.N())
	copy(roles, w.roles)
	for i := 0; i < len(roles) && count < r.Min; i++ {
		if roles[i] == "" {
			roles[i] = r.Name
			count++
		}
	}
	w.roles = roles
	return count
}
