package share

import (
	"errors"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// failure is a case's error, with all that decides who is blamed for it.
type failure struct {
	Text        string
	Bad, TimeUp bool
	Hang        *guard.Hang
	Fault       *fault
}

// fault stands for any guard.Fault.
type fault struct {
	Text     string
	Particle int
}

func (f *fault) Error() string { return f.Text }
func (f *fault) Culprit() int  { return f.Particle }

func newFailure(err error) *failure {
	if err == nil {
		return nil
	}
	f := &failure{Text: err.Error(), Bad: errors.As(err, new(run.BadInput)), TimeUp: errors.Is(err, run.ErrTimeUp)}
	if cause, ok := errors.AsType[guard.Fault](err); ok {
		if f.Hang, ok = cause.(*guard.Hang); !ok {
			f.Fault = &fault{cause.Error(), cause.Culprit()}
		}
	}
	return f
}

func (f *failure) Error() string { return f.Text }

func (f *failure) Unwrap() error {
	switch {
	case f.TimeUp:
		return run.ErrTimeUp
	case f.Hang != nil:
		return f.Hang
	case f.Fault != nil:
		return f.Fault
	}
	return nil
}

func (f *failure) restore() error {
	switch {
	case f == nil:
		return nil
	case f.Bad:
		return run.Bad(f)
	}
	return f
}
