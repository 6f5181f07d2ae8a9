package cli

import (
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// atomicity is the value of --atomicity.
type atomicity string

const (
	atomicActions  atomicity = "atomic"
	relaxedActions atomicity = "relaxed"
	operations     atomicity = "operations"
)

func atomicityFlag(flags *pflag.FlagSet, a *atomicity) {
	flags.StringVar((*string)(a), "atomicity", string(atomicActions),
		"atomic; operations: the reads, writes and movement of an action interleave with those of others; or relaxed: act on the last copy of a bond without owning it")
}

func (a atomicity) validate() error {
	if a != atomicActions && a != relaxedActions && a != operations {
		return usage("there is no atomicity %q; choose atomic, operations or relaxed", a)
	}
	return nil
}

// of returns the program that runs under a.
func (a atomicity) of(p *action.Program) (*action.Program, error) {
	if err := a.validate(); err != nil || a != operations {
		return p, err
	}
	p, err := p.AsOperations()
	return p, run.Bad(err)
}

// inOperations explains a result's counts.
const inOperations = "operations, of which each counts as an action; a round waits for whole actions"
