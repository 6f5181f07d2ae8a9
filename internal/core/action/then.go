package action

import (
	"fmt"
	"reflect"
	"slices"
)

// WithBroadcast completes an election: the leader's broadcast halts everyone.
func WithBroadcast(contest *Program) *Program {
	p := compose(contest, &Program{
		Name: contest.Name, Summary: contest.Summary, General: true, ExpandedStart: true,
		Params: contest.Params, Roles: contest.Roles, Objects: contest.Objects, Shape: contest.Shape,
		Act:   func(f *Frame, _ Offsets) { f.Halt = true },
		State: func([]byte) string { return "non-leader" },
		Look:  Look{States: []string{"non-leader"}},
	})
	p.contest = contest
	return p
}

// Then returns the program in which each particle runs next from the moment
// that the leader's broadcast reaches it.
func Then(election, next *Program) (*Program, error) {
	if election.contest == nil {
		return nil, fmt.Errorf("%s cannot come first: it is not just an election (its rules need Candidate)", election.Name)
	}
	if next.Candidate != nil || next.Leads != nil {
		return nil, fmt.Errorf("%s cannot follow %s: it elects a leader itself", next.Name, election.Name)
	}
	for _, d := range next.Params {
		if k := election.paramIndex(d.Name); k >= 0 && !reflect.DeepEqual(d, election.Params[k]) {
			return nil, fmt.Errorf("%s and %s declare the parameter %s differently", election.Name, next.Name, d.Name)
		}
	}
	if min(election.Objects, next.Objects) == NoObjects && max(election.Objects, next.Objects) == NeedsObjects {
		return nil, fmt.Errorf("%s cannot follow %s: one needs objects, and the other accepts none", next.Name, election.Name)
	}
	return compose(election.contest, next), nil
}

// compose returns an election and what follows it, with its variants for other starts.
func compose(election, next *Program) *Program {
	p := elect(election, next)
	p.Given = next.With(func(p *Program) { p.given = true })
	if first, second := election.ForExpanded(), next.ForExpanded(); !p.ExpandedStart && first != nil && second != nil {
		p.SetExpanded(elect(first, second))
	}
	return p
}

func elect(election, next *Program) *Program {
	s := &stages{first: election, next: next, election: true}
	p := s.program("elected")
	p.Staged = true
	p.Candidate = func(m []byte) bool { return !Informed(m) && election.Candidate(m[s.firstAt.Memory:]) }
	if p.Ending == Endless { // it may be cut off before the second stage has begun
		p.Goals = slices.Insert(p.Goals, 0, Check{Name: Elected, Function: "a check", Holds: allInformed})
	}
	return p
}

// After returns the program in which next begins once a preparation, which has no
// checks of its own, has halted in the leader. That takes particles that start expanded.
func After(preparation, next *Program) *Program {
	p := (&stages{first: preparation, next: next}).program("ready")
	p.ExpandedStart = true
	return p
}

// Elected is the first goal of an endless program that follows an election.
const Elected = "elected"

func allInformed(s System, _ Offsets, _ int) (wrong string, particles []int) {
	for i := range s.N() {
		if !Informed(s.Memory(i)) && !s.Self(i).Crashed {
			return fmt.Sprintf("the election is not over for particle %d", i), []int{i}
		}
	}
	return "", nil
}
