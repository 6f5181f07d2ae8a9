package cli

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// release is set by the linker in release archives.
var release string

func version() string {
	info, ok := debug.ReadBuildInfo()
	if release != "" || !ok {
		return release
	}
	return fmt.Sprintf("%s, built with %s", info.Main.Version, info.GoVersion)
}

// flagError adds a suggestion to the error for a mistyped flag.
func flagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if nearest := suggest.Nearest(unknown.GetSpecifiedName(), names); nearest != "" && len(unknown.GetSpecifiedName()) > 1 {
		return fmt.Errorf("%w; did you mean %q?", err, "--"+nearest)
	}
	return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
}

// complete teaches the shell the values of a command's argument and flags.
func (c *cli) complete(cmd *cobra.Command) {
	if strings.Contains(cmd.Use, "ALGORITHM") {
		cmd.ValidArgsFunction = cobra.FixedCompletions(c.algorithmNames(), cobra.ShellCompDirectiveNoFileComp)
	}
	for flag, values := range map[string][]string{
		"engine": run.Engines, "shape": shapeNames(), "adversary": adversary.Names(), "atomicity": {"atomic", "relaxed"},
	} {
		// The only error is that the command has no such flag.
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
}
