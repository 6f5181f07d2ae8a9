package cli

import (
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/synchronous"
	"github.com/amoebot-emu/amoebot/particle"
)

func (c *cli) register(algorithms []particle.Algorithm) error {
	for _, a := range algorithms {
		p, err := action.Open(a)
		if err != nil {
			return err
		}
		if slices.Contains(c.algorithmNames(), p.Name) {
			return usage("two algorithms are named %q", p.Name)
		}
		c.programs = append(c.programs, p.Under(c.watch))
	}
	return nil
}

func (c *cli) algorithmNames() (names []string) {
	for _, p := range c.programs {
		names = append(names, p.Name)
	}
	return names
}

// algorithm returns the named one, with parameters given as NAME=VALUE.
func (c *cli) algorithm(name string, params ...string) (*action.Program, error) {
	if i := slices.Index(c.algorithmNames(), name); i >= 0 {
		p, err := c.programs[i].Bind(params...)
		return p, run.Bad(err)
	}
	if err := refuseSynchronous(name); err != nil {
		return nil, err
	}
	return nil, run.Bad(suggest.Unknown("algorithm", name, c.algorithmNames()))
}

// yardsticks returns the synchronous algorithms that sweep takes. One whose name
// the program has given to an algorithm of its own is hidden, so that a name means
// the same in every command.
func (c *cli) yardsticks() []*synchronous.Algorithm {
	return slices.DeleteFunc(synchronous.Algorithms(), func(a *synchronous.Algorithm) bool { return c.hides(a.Name) })
}

// hides reports whether both the program and a synchronous algorithm have the name.
func (c *cli) hides(name string) bool {
	return synchronous.Find(name) != nil && slices.Contains(c.algorithmNames(), name)
}

// refuseSynchronous returns an error if name is a synchronous algorithm.
func refuseSynchronous(name string) error {
	if synchronous.Find(name) == nil {
		return nil
	}
	return usage("%s is synchronous and has a global view, so no particle can run it; measure it with \"amoebot sweep %[1]s\"", name)
}
