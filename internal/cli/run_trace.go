package cli

import (
	"context"
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// tracePart records the run, or resumes one that was recorded.
func tracePart(r *runner) runPart {
	name := r.flags.String("trace", "", "record every action and message in `FILE`")
	resume := r.flags.String("resume", "", "continue from the last consistent state in the trace `FILE`")
	var file *run.Trace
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
			file, err = r.config.Record(*name, *resume)
			return err
		},
		finish: func(result *run.Result) error {
			if file == nil {
				return nil
			}
			return file.Close(result)
		},
	}
}

func (r *runner) resume(name string) error {
	if err := exclude(r.flags, "resume", "particles", "shape", "holes", "input", "graph", "seed", "given-leader"); err != nil {
		return err
	}
	r.files = append(r.files, name)
	return r.reread(name, func(in io.ReadSeeker) error { return aboutTrace(name, r.resumeFrom(name, in)) })
}

func (r *runner) resumeFrom(name string, in io.ReadSeeker) error {
	p, err := trace.StartReplay(in, r.programs)
	if err != nil {
		return err
	}
	if recorded := p.World.Program.Name; len(r.args) > 0 && r.args[0] != recorded {
		return errors.New("it is a trace of " + recorded + ", not of " + r.args[0])
	}
	if err := r.replayAll(r.ctx, p, in); err != nil {
		return err
	}
	r.warnOfTrace(name, p.Reader.Warning())
	warning, err := r.config.Resume(p, in)
	r.warnOfTrace(name, warning)
	return err
}
