package run

import (
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// Resume makes c continue a trace from its last action that broke no check. p is
// the finished replay of the trace in. If the recorded run failed, Resume reads in
// again to stop one action earlier, and says so in the warning.
func (c *Config) Resume(p *trace.Replay, in io.ReadSeeker) (warning string, err error) {
	w := p.World
	switch v := p.Violation; {
	case v == nil || v.Check == "limit":
	case !p.Recorded && (v.Check == "replay" || v.Check == "causality" || v.Check == "complete"):
		return "", errors.New("it fails verification, so it cannot be resumed: " + v.Message)
	default:
		warning = "its run failed the check " + v.Check + "; continuing from before the last action"
		if w, err = worldAfter(max(p.Actions, 1)-1, w.Program, in); err != nil {
			return warning, err
		}
	}
	c.World, c.Program, c.Seed = w, w.Program, w.Seed
	return warning, nil
}

// worldAfter replays so many actions from the beginning of the trace in.
func worldAfter(actions uint64, program *action.Program, in io.ReadSeeker) (*model.World, error) {
	if _, err := in.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	r, err := trace.NewReader(in)
	if err != nil {
		return nil, err
	}
	p, err := trace.NewReplay(r, program, observer.Options{})
	if err != nil {
		return nil, err
	}
	for p.Actions < actions {
		if err := p.Step(); err != nil {
			return nil, err
		}
	}
	return p.World, nil
}
