package cli

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// tracePart records the run, and resumes or replays one that was recorded.
func tracePart(r *runner) runPart {
	name := r.flags.String("trace", "", "record every action and message in `FILE`")
	resume := r.flags.String("resume", "", "continue from the last consistent state in the trace `FILE`")
	replay := r.flags.String("replay", "", "take the actions of the trace `FILE` again, in their order and with their coins")
	var file *run.Trace
	return runPart{
		restore: func() error {
			switch {
			case r.flags.Changed("replay"):
				return r.replay(*replay)
			case r.flags.Changed("resume"):
				return r.resume(*resume)
			}
			return nil
		},
		prepare: func(context.Context) error {
			if !r.flags.Changed("trace") {
				return nil
			}
			if *name == "" || *name == "-" {
				return usage("--trace needs the name of a file")
			}
			if err := r.output(*name); err != nil {
				return err
			}
			file = r.config.Record(&outputFile{ctx: r.ending, name: *name}, cmp.Or(*replay, *resume))
			return nil
		},
		finish: func(result *run.Result) error {
			if file == nil {
				return nil
			}
			return file.Close(result)
		},
	}
}

// fixedByTrace are the flags whose values a trace brings with it.
var fixedByTrace = []string{"particles", "shape", "holes", "expanded", "input", "coordinates", "graph", "seed", "given-leader", "param"}

func (r *runner) replay(name string) error {
	if err := cmp.Or(exclude(r.flags, "replay", "resume"), exclude(r.flags, "replay", fixedByTrace...)); err != nil {
		return err
	}
	r.files = append(r.files, name)
	in, err := r.open(name)
	if err != nil {
		return err
	}
	r.replayed = in
	warnings, err := r.config.Replay(in, r.programs)
	r.warnOfTrace(name, warnings...)
	if err == nil {
		err = r.checkRecorded(r.config.Program.Name)
	}
	return aboutTrace(name, err)
}

func (r *runner) checkRecorded(algorithm string) error {
	if len(r.args) > 0 && r.args[0] != algorithm {
		return errors.New("it is a trace of " + algorithm + ", not of " + r.args[0])
	}
	return nil
}

func (r *runner) resume(name string) error {
	if err := exclude(r.flags, "resume", fixedByTrace...); err != nil {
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
	if err := r.checkRecorded(p.World.Program.Name); err != nil {
		return err
	}
	if err := r.replayAll(r.ctx, p, in); err != nil {
		return err
	}
	r.warnOfTrace(name, p.Reader.Warning())
	warnings, err := r.config.Resume(p, in)
	r.warnOfTrace(name, warnings...)
	return err
}
