package run

import (
	"context"
	"errors"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
)

// BadInput marks an error as the user's to mend. Any other is the infrastructure's.
type BadInput struct{ error }

func (e BadInput) Unwrap() error { return e.error }

// Bad returns err as bad input, unless it is nil or a Failure.
func Bad(err error) error {
	if err == nil || Failure(err) != nil {
		return err
	}
	return BadInput{err}
}

// Failure returns the failed check that err stands for, or nil. It is for what goes
// wrong with an algorithm where there is no Result to say so.
func Failure(err error) *observer.Violation {
	v := &observer.Violation{Check: "limit", Message: ErrTimeUp.Error(), Particles: []int32{}}
	fault, ok := errors.AsType[guard.Fault](err)
	switch {
	case errors.Is(err, ErrTimeUp):
		return v
	case !ok:
		return nil
	case fault.Culprit() != guard.Nobody:
		v.Particles = append(v.Particles, int32(fault.Culprit()))
	}
	if hang, ok := fault.(*guard.Hang); ok {
		v.Seed = hang.Seed
	}
	v.Check, v.Message = "algorithm", fault.Error()
	return v
}

// Blame returns why work under ctx was given up. hang may be nil.
func Blame(ctx context.Context, hang error) error {
	if hang == nil || errors.Is(ctx.Err(), context.Canceled) {
		return errors.Join(context.Cause(ctx), hang)
	}
	return hang
}
