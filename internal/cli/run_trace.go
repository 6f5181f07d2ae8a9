package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

var _ = part(func(r *runner) runPart {
	name := r.flags.String("trace", "", "record every action and message in `FILE`")
	resume := r.flags.String("resume", "", "continue from the last consistent state in the trace `FILE`")
	var writer *trace.Writer
	return runPart{
		restore: func() error {
			if !r.flags.Changed("resume") {
				return nil
			}
			return r.resume(*resume)
		},
		prepare: func(context.Context) (err error) {
			if !r.flags.Changed("trace") {
				return nil
			}
			if *name == "" || *name == "-" {
				return usage("--trace needs the name of a file")
			}
			if err := r.output(*name); err != nil {
				return err
			}
			writer, err = r.startTrace(*name, *resume)
			return err
		},
		finish: func(result *run.Result) error {
			switch {
			case writer == nil:
				return nil
			case result == nil:
				return writer.Close("it could not start")
			}
			return writer.Close(result.Error)
		},
	}
})

func (r *runner) startTrace(name, resumed string) (*trace.Writer, error) {
	c := &r.config
	h := trace.NewHeader(c.World, c.Engine)
	h.Adversaries, h.Relaxed, h.Deliveries = c.Adversaries, c.Relaxed, true
	h.OneClock = !r.flags.Changed("hosts") && !r.flags.Changed("processes")
	if c.Engine == "nats" {
		c.NATS.RunID = cmp.Or(c.NATS.RunID, nats.NewRunID())
		h.Run = c.NATS.RunID
	}
	if resumed != "" {
		h.Note = "resumed from " + resumed
	}
	w, err := trace.Create(name, h)
	if err == nil {
		c.Sinks, c.Deliveries = append(c.Sinks, w), true
	}
	return w, err
}

func (r *runner) resume(name string) error {
	if err := exclude(r.flags, "resume", "particles", "shape", "holes", "input", "graph", "seed", "given-leader"); err != nil {
		return err
	}
	r.files = append(r.files, name)
	return r.reread(name, func(in io.ReadSeeker) error {
		w, err := r.lastConsistent(name, in)
		if err == nil {
			r.config.World, r.config.Program, r.config.Seed = w, w.Program, w.Seed
		}
		return aboutTrace(name, err)
	})
}

// lastConsistent returns the world after the trace's last action that broke no check.
func (r *runner) lastConsistent(name string, in io.ReadSeeker) (*model.World, error) {
	p, err := r.startReplay(in)
	if err != nil {
		return nil, err
	}
	if recorded := p.World.Program.Name; len(r.args) > 0 && r.args[0] != recorded {
		return nil, errors.New("it is a trace of " + recorded + ", not of " + r.args[0])
	}
	if err := r.replayAll(r.ctx, p, in); err != nil {
		return nil, err
	}
	r.warnOfTrace(name, p.Reader.Warning())
	v := p.Violation
	if v == nil || v.Check == "limit" {
		return p.World, nil
	}
	if !p.Recorded && (v.Check == "replay" || v.Check == "causality" || v.Check == "complete") {
		return nil, errors.New("it fails verification, so it cannot be resumed: " + v.Message)
	}
	r.warnOfTrace(name, "its run failed the check "+v.Check+"; continuing from before the last action")
	before := max(p.Actions, 1) - 1
	if _, err := in.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	for p, err = r.startReplay(in); err == nil && p.Actions < before; {
		err = p.Step()
	}
	if err != nil {
		return nil, err
	}
	return p.World, nil
}

// reread is read for those who read twice. What comes through a pipe goes into a temporary file first.
func (c *cli) reread(name string, parse func(io.ReadSeeker) error) error {
	return c.read(name, func(in io.Reader) error {
		if f, ok := in.(*os.File); ok {
			if at, err := f.Seek(0, io.SeekCurrent); err == nil && at == 0 {
				return parse(f)
			}
		}
		spool, err := os.CreateTemp("", "amoebot-*.trace")
		if err != nil {
			return err
		}
		defer os.Remove(spool.Name())
		defer spool.Close()
		if _, err := io.Copy(spool, in); err != nil {
			return err
		}
		if _, err := spool.Seek(0, io.SeekStart); err != nil {
			return err
		}
		return parse(spool)
	})
}
