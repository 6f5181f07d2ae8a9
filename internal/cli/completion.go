package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// complete teaches the shell the values of a command's argument and flags.
func (c *cli) complete(cmd *cobra.Command) {
	if strings.Contains(cmd.Use, "ALGORITHM") {
		names := c.algorithmNames()
		if cmd.Name() == "sweep" {
			for _, a := range c.yardsticks() {
				names = append(names, a.Name)
			}
		}
		cmd.ValidArgsFunction = cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)
	}
	for flag, values := range map[string][]string{
		"engine": run.Engines, "shape": run.StartNames(), "adversary": adversary.Names(), "atomicity": {"atomic", "operations", "relaxed"},
		"coordinates": topology.CoordinateSystems(), "fairness": {"weak", "unfair"},
	} {
		// The only error is that the command has no such flag.
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
}
