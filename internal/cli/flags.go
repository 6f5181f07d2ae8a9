package cli

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/suggest"
)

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

// exclude refuses each of the other flags, if flag is given.
func exclude(flags *pflag.FlagSet, flag string, others ...string) error {
	for _, other := range others {
		if flags.Changed(flag) && flags.Changed(other) {
			return usage("--%s cannot go with --%s", other, flag)
		}
	}
	return nil
}

// seedFlag adds --seed. The function returned gives its value, which is random
// if the flag is absent.
func seedFlag(flags *pflag.FlagSet) func() uint64 {
	seed := flags.Uint64("seed", 0, "fixes shape, rotations, coins and adversary (default random)")
	random := uint64(rand.Uint32()) // short enough to type, and exact in any JSON reader
	return func() uint64 {
		if flags.Changed("seed") {
			return *seed
		}
		return random
	}
}

// paramFlag adds --param.
func paramFlag(flags *pflag.FlagSet) *[]string {
	return flags.StringArray("param", nil, "`NAME=VALUE` of one of the algorithm's parameters, from \"amoebot list\"; may be repeated")
}

// roundsFlag adds --rounds.
func roundsFlag(flags *pflag.FlagSet, rounds *uint64, byDefault string) {
	flags.Var((*positive)(rounds), "rounds", "end an endless algorithm after `R` rounds (default "+byDefault+"); fail any other that takes more")
}

// positive is the value of a flag that may be absent, but not 0.
type positive uint64

func (p *positive) Type() string   { return "uint" }
func (p *positive) String() string { return strconv.FormatUint(uint64(*p), 10) }

func (p *positive) Set(text string) error {
	v, err := strconv.ParseUint(text, 10, 64)
	if *p = positive(v); err != nil || v == 0 {
		return errors.New("it must be a whole number from 1")
	}
	return nil
}

func checkPort(flag string, port int) error {
	if port < 0 || port > 65535 {
		return usage("--%s %d is not between 0 and 65535", flag, port)
	}
	return nil
}

func checkAddress(what, address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		return usage("%s %q is not HOST:PORT, such as 127.0.0.1:9100", what, address)
	}
	return nil
}
