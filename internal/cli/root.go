// Package cli is the command line, with a file for each command: flags in, text
// out, and every decision left to the packages below.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace/export"
	"github.com/amoebot-emu/amoebot/particle"
)

// commands are all the commands. The help sorts them by name.
var commands = []func(*cli) *cobra.Command{
	listCommand,
	shapeCommand,
	runCommand,
	traceCommand,
	verifyCommand,
	viewCommand,
	stressCommand,
	checkCommand,
	sweepCommand,
	paperCommand,
	brokerCommand,
	hostCommand,
	healthCommand,
}

// The exit statuses.
const (
	statusOK             = 0
	statusFailed         = 1
	statusUsage          = 2
	statusInfrastructure = 3
	statusInterrupted    = 130
)

var (
	// errFailed is a command's way to say that an algorithm failed, once it has told how.
	errFailed      = errors.New("the algorithm failed")
	errInterrupted = errors.New("interrupted")
)

// Main runs the command line for these algorithms, and exits.
func Main(algorithms []particle.Algorithm) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel(errInterrupted)
		// timeout(1) sends one signal twice, to the process and to its group.
		time.Sleep(100 * time.Millisecond)
		for len(signals) > 0 {
			<-signals
		}
		// A command may be stuck, say in writing to a pipe that nobody reads.
		select {
		case <-signals:
		case <-time.After(10 * time.Second):
		}
		os.Exit(statusInterrupted)
	}()
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(run.Room())) // so that garbage does not end a run that fits
	}
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr, algorithms))
}

// cli is what every command needs.
type cli struct {
	programs       []*action.Program
	stdin          io.Reader
	stdout, stderr io.Writer
	ctx            context.Context // done on Ctrl-C
	// watch follows the programs, and prints all warnings.
	watch       *guard.Watch
	printedJSON atomic.Bool
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer, algorithms []particle.Algorithm) int {
	c := &cli{stdin: stdin, stdout: stdout, stderr: stderr, ctx: ctx}
	c.watch = guard.NewWatch(func(warning string) { fmt.Fprintln(stderr, "warning:", export.Printable(warning)) })
	root := &cobra.Command{
		Use:           "amoebot",
		Short:         "A distributed emulator for programmable matter",
		Version:       version(),
		Example:       "  amoebot run\n  amoebot stress election-literal\n  amoebot help run",
		SilenceErrors: true, SilenceUsage: true,
	}
	root.SetFlagErrorFunc(flagError)
	err := c.register(algorithms)
	// Until a command has begun, any error is about its usage.
	begun := false
	for _, build := range commands {
		cmd := build(c)
		body := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			begun = true
			return c.supervise(cmd, args, body)
		}
		c.complete(cmd)
		root.AddCommand(cmd)
	}
	refuseUnknownHelp(root)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if err == nil {
		err = root.ExecuteContext(ctx)
	}
	if err != nil && !errors.Is(err, errFailed) {
		fmt.Fprintln(stderr, "amoebot:", strings.Join(strings.Fields(withoutLogins(err.Error(), args)), " "))
	}
	switch {
	case err == nil:
		return statusOK
	case errors.Is(err, errFailed):
		return statusFailed
	case errors.Is(err, errInterrupted), errors.Is(err, context.Canceled):
		return statusInterrupted
	case run.Failure(err) != nil:
		return statusFailed
	case !begun, errors.As(err, new(run.BadInput)):
		return statusUsage
	}
	return statusInfrastructure
}

// refuseUnknownHelp makes an error of what cobra would print itself, password and all.
func refuseUnknownHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // it has just been added
	help.Args = func(_ *cobra.Command, topic []string) error {
		_, _, err := root.Find(topic)
		return err
	}
}

func usage(format string, args ...any) error { return run.Bad(fmt.Errorf(format, args...)) }

func (c *cli) printJSON(v any) error {
	c.printedJSON.Store(true)
	e := json.NewEncoder(c.stdout)
	e.SetEscapeHTML(false)
	return e.Encode(v)
}

// logger logs to standard error.
func (c *cli) logger(level slog.Level) *slog.Logger {
	return slog.New(slog.NewTextHandler(c.stderr, &slog.HandlerOptions{Level: level}))
}
