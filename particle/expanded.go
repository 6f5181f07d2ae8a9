package particle

import (
	"errors"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// Adaptation says how rules for contracted particles run where some start expanded.
// On any other start it changes nothing, not even the layout of the memories.
type Adaptation uint8

const (
	// Refuse takes no such start, unless the rules have ExpandedStart.
	Refuse Adaptation = iota
	// PlayBothNodes has an expanded particle run the rules on each of its nodes, as if
	// they were two neighbours. The rules must not move. Their checks see each node as
	// a particle: first the heads, by their particles' numbers, and then the tails.
	PlayBothNodes
	// ContractFirst has all particles contract, and stay connected, before the rules
	// begin. That needs a leader, so the rules must follow an election.
	ContractFirst
)

func (a Adaptation) adapt(p *action.Program) error {
	switch {
	case a == Refuse:
	case a > ContractFirst:
		return errors.New("its IfExpanded is none of the constants")
	case p.ExpandedStart:
		return errors.New("rules with ExpandedStart take expanded particles as they are, so they have no IfExpanded")
	case a == PlayBothNodes:
		p.SetExpanded(action.OnBothNodes(p))
	case p.Candidate != nil || p.Leads != nil || p.Init != nil || p.Ending == action.Endless:
		return errors.New("ContractFirst is for rules that follow an election, start from empty memories, and halt or rest")
	default:
		preparation, err := contraction().erase()
		if err != nil {
			return err
		}
		p.SetExpanded(action.After(preparation, p))
	}
	return nil
}
