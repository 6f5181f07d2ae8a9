package cli

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
)

// handedBack is a failure as stress and check give it to the user.
type handedBack struct {
	N         int                 `json:"n"`
	Actions   int                 `json:"actions"`
	Violation *observer.Violation `json:"violation"`
	Story     []string            `json:"story"`
	Trace     string              `json:"trace,omitempty"`
	Reproduce string              `json:"reproduce,omitempty"`
}

// failureDirFlag adds --out. The function returned gives its value, once it is
// sure that a failure can be saved in a directory that the user has named.
func failureDirFlag(flags *pflag.FlagSet) func() (string, error) {
	dir := flags.String("out", ".", "save the trace of a failure in `DIR`")
	return func() (string, error) {
		if !flags.Changed("out") {
			return *dir, nil
		}
		if err := os.MkdirAll(*dir, 0o755); err != nil {
			return "", usage("cannot use --out %q: %w", *dir, err)
		}
		probe, err := os.CreateTemp(*dir, ".amoebot")
		if err != nil {
			return "", usage("cannot use --out %q: %w", *dir, err)
		}
		probe.Close()
		return *dir, os.Remove(probe.Name())
	}
}

// handBack tells and saves a failure. again, if not nil, are the arguments that
// show it again where a replay cannot. There is a result beside an error in saving.
func handBack(w *witness.Witness, dir string, again []string) (h *handedBack, err error) {
	h = &handedBack{N: w.N(), Actions: w.Actions(), Violation: observer.NewViolation(w.Violation, w.Start.Seed), Story: w.Story()}
	if h.Trace, err = w.Save(dir); strings.HasPrefix(h.Trace, "-") {
		h.Trace = "./" + h.Trace
	}
	if again != nil {
		h.Reproduce = shellCommand(again...)
	} else if err == nil {
		h.Reproduce = shellCommand("verify", h.Trace)
	}
	return h, err
}

func (h *handedBack) print(out io.Writer, heading string) {
	fmt.Fprintf(out, "\n%s %s and %s:\n\n", heading, counted(h.N, "particle"), counted(h.Actions, "action"))
	for _, line := range h.Story {
		fmt.Fprintln(out, " ", line)
	}
	if fmt.Fprintln(out); h.Trace != "" {
		fmt.Fprintln(out, "Saved as", h.Trace)
	}
	if h.Reproduce != "" {
		fmt.Fprintln(out, "Reproduce:", h.Reproduce)
	}
}

func counted[N int | uint64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

var plainShellWord = regexp.MustCompile(`^[\w./:=,+@-]+$`)

// shellCommand returns what the user must type to give this program the arguments.
func shellCommand(args ...string) string {
	words := []string{os.Args[0]}
	if info, ok := debug.ReadBuildInfo(); strings.HasSuffix(os.Args[0], ".test") {
		words[0] = "amoebot"
	} else if ok && strings.Contains(os.Args[0], "go-build") && info.Path != "command-line-arguments" {
		words = []string{"go", "run", info.Path} // the program itself is about to be deleted
	}
	words = append(words, args...)
	for i, word := range words {
		if !plainShellWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
