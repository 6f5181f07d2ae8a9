package run

import (
	"context"
	"errors"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/topology"
)

// TimeUp begins the message of a run that has reached its Timeout.
const TimeUp = "the time is up"

// ErrTimeUp is the failure of a run whose time was up before its start was made.
var ErrTimeUp = errors.New(TimeUp + ", and the run is still being set up")

// setUpGrace lets a small start be finished, so that even the shortest time-out has a whole result.
const setUpGrace = 300 * time.Millisecond

// SetUp calls work, which makes the start of c, and takes that time off c's Timeout.
// A large start takes many seconds and cannot be interrupted. So if the time is up,
// or ctx is done, work is abandoned, and the caller must leave alone whatever it
// writes: abandoned says so.
func (c *Config) SetUp(ctx context.Context, watch *guard.Watch, work func() error) (abandoned bool, err error) {
	began, done := time.Now(), make(chan error, 1)
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.Timeout, ErrTimeUp)
		defer cancel()
	}
	go func() { done <- work() }()
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(setUpGrace):
			return true, Blame(ctx, watch.Settle())
		}
	}
	if c.Timeout > 0 {
		c.Timeout = max(c.Timeout-time.Since(began), 1)
	}
	return false, err
}

// Generated returns c with a World on a generated start of n particles. It takes
// its time as SetUp does.
func (c Config) Generated(ctx context.Context, r Recipe, n int) (Config, error) {
	if err := c.Fits(min(n, topology.MaxParticles), 1); err != nil {
		return c, err
	}
	abandoned, err := c.SetUp(ctx, c.Program.Watch, func() error { return c.startOn(r, n) })
	if abandoned {
		return Config{}, err
	}
	return c, err
}
