package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/amoebot-emu/amoebot/internal/trace"
)

// aboutTrace makes an error in reading a trace the user's to mend.
func aboutTrace(name string, err error) error {
	if err == nil || errors.Is(err, errInterrupted) || errors.Is(err, context.Canceled) {
		return err
	}
	return usage("%s: %w", name, err)
}

func (c *cli) warnOfTrace(name string, warnings ...string) {
	for _, warning := range warnings {
		if warning != "" {
			c.warn(name + ": " + warning)
		}
	}
}

// replayAll is p.Run with a progress bar over the file in.
func (c *cli) replayAll(ctx context.Context, p *trace.Replay, in io.Reader) error {
	bar := c.newProgress(sizeOf(in))
	defer bar.clear()
	p.Progress = func() {
		bar.set(p.Reader.Offset(), func() string { return fmt.Sprintf("%d actions replayed", p.Actions) })
	}
	return p.Run(ctx)
}
