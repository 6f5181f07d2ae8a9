package app

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/suggest"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/line"
)

var builtIn []particle.Algorithm

var _ = algorithms(line.Algorithm, election.Algorithm, election.Literal)

// algorithms is called by each file that brings some.
func algorithms(list ...particle.Algorithm) bool {
	builtIn = append(builtIn, list...)
	return true
}

func (c *cli) register(extra []particle.Algorithm) error {
	for _, a := range slices.Concat(builtIn, extra) {
		p, err := action.Open(a)
		if err != nil {
			return err
		}
		if slices.Contains(c.algorithmNames(), p.Name) {
			return usage("two algorithms are named %q", p.Name)
		}
		c.programs = append(c.programs, p)
	}
	return nil
}

func (c *cli) algorithmNames() (names []string) {
	for _, p := range c.programs {
		names = append(names, p.Name)
	}
	return names
}

func (c *cli) algorithm(name string) (*action.Program, error) {
	if i := slices.Index(c.algorithmNames(), name); i >= 0 {
		return c.programs[i], nil
	}
	if err := refuseSynchronous(name); err != nil {
		return nil, err
	}
	return nil, run.Bad(suggest.Unknown("algorithm", name, c.algorithmNames()))
}
