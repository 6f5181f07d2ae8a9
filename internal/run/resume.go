package run

import (
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Resume makes c continue a trace from its last action that broke no check. p is
// the finished replay of the trace in. If the recorded run failed, Resume reads in
// again to stop one action earlier. c.Relaxed must be set by now. The warnings
// say what the result will not cover.
func (c *Config) Resume(p *trace.Replay, in io.ReadSeeker) (warnings []string, err error) {
	switch v := p.Violation; {
	case v == nil || v.Check == "limit":
	case !p.Recorded && (v.Check == "replay" || v.Check == "causality" || v.Check == "complete"):
		return nil, errors.New("it fails verification, so it cannot be resumed: " + v.Message)
	default:
		warnings = append(warnings, "its run failed the check "+v.Check+"; continuing from before the last action")
		if p, err = replayUpTo(max(p.Actions, 1)-1, p.World.Program, in); err != nil {
			return warnings, err
		}
	}
	if p.Diverged != nil && !c.Relaxed {
		return nil, errors.New("its relaxed run has left the model, so only --atomicity relaxed can continue it: " + p.Diverged.Message)
	}
	c.World, c.Program, c.Seed, c.diverged = p.World, p.World.Program, p.World.Seed, p.Diverged
	c.midRun = true
	if v := p.Diverged; v != nil && p.Reader.Header.Diverged == nil {
		c.diverged = &pb.Violation{Check: v.Check, Particles: v.Particles, Message: "before the run was resumed, " + v.Message}
	}
	return append(warnings, p.Gaps()...), nil
}

// replayUpTo replays so many actions from the beginning of the trace in.
func replayUpTo(actions uint64, program *action.Program, in io.ReadSeeker) (*trace.Replay, error) {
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
	return p, nil
}
