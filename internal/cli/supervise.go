package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// slowCall is how long a function of the algorithm may take without a warning.
const slowCall = 10 * time.Second

// supervise runs a command so that no function of the algorithm can hang it in silence.
// Runs and searches see to their own time-outs first, and keep what they have finished;
// this is for the rest, such as a story or a picture.
func (c *cli) supervise(cmd *cobra.Command, args []string, body func(*cobra.Command, []string) error) error {
	patrol, stop := context.WithCancel(context.Background())
	defer stop()
	go c.watch.Patrol(patrol, slowCall)

	overdue := c.ctx
	timeout, _ := cmd.Flags().GetDuration("timeout") // 0 for a command without the flag
	if timeout > 0 {
		overdue, stop = context.WithTimeout(overdue, timeout)
		defer stop()
	}
	var err error
	if hang := c.watch.Await(overdue, max(timeout, 3*guard.Patience), func() { err = body(cmd, args) }); hang != nil {
		return c.printFailed(cmd, errors.Join(context.Cause(c.ctx), hang))
	}
	return c.printFailed(cmd, err)
}

// printFailed gives --json its object if the algorithm has failed in a way that leaves no result. It returns err.
func (c *cli) printFailed(cmd *cobra.Command, err error) error {
	asJSON, _ := cmd.Flags().GetBool("json") // false for a command without the flag
	if v := run.Failure(err); v != nil && asJSON && !c.printedJSON.Load() {
		return errors.Join(err, c.printJSON(map[string]any{"ok": false, "violations": []*observer.Violation{v}}))
	}
	return err
}
