package viewer

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// ReadOptions say how to read a trace. All must be set.
type ReadOptions struct {
	// Programs give names to states and tokens, if the trace's algorithm is among them, unchanged.
	Programs []*action.Program
	Source   string // the trace's file name
	// Warn is told what the recording lacks.
	Warn func(string)
	// Progress is called now and then.
	Progress func(*trace.Reader)
}

// Read makes a recording of a whole trace, which the caller must close. An error
// that is the trace's fault is a run.BadInput.
func Read(ctx context.Context, in io.Reader, o ReadOptions) (*Recording, error) {
	r, program, reason, err := trace.Narrator(in, o.Programs)
	if err != nil {
		return nil, run.Bad(err)
	}
	info := Info{Engine: r.Header.Engine, Source: o.Source, Remark: r.Header.Note, algorithm: r.Header.Algorithm}
	if program == nil {
		program, info.Remark = r.Program, reason.Error()+", so states and tokens have no names"
		o.Warn(info.Remark)
	}
	w, err := model.Restore(program, r.Header.Configuration)
	if err != nil {
		return nil, run.Bad(err)
	}
	replay := NewReplay(w, info)
	outcome, err := replay.addAll(ctx, r, o, program != r.Program)
	if err != nil {
		return nil, cmp.Or(err, replay.Finish("").Close())
	}
	if flaw := cmp.Or(r.Miscount(), r.Warning()); flaw != "" {
		o.Warn(flaw)
		outcome = flaw
	}
	return replay.Finish(outcome), nil
}

// addAll adds the events that are left in r, and returns how their run ended.
func (p *Replay) addAll(ctx context.Context, r *trace.Reader, o ReadOptions, narrated bool) (outcome string, err error) {
	outcome = "finished"
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return outcome, nil
		} else if err != nil {
			return "", run.Bad(err)
		}
		if e.Violation != nil {
			outcome = "failed"
		}
		if narrated && e.Action != nil && !failed(e.Action) {
			if changed := trace.Differs(r.Header, p.world, e.Action, r.Counts.Actions); changed != nil {
				narrated = false
				o.Warn(changed.Error() + "; states, tokens and notes are named as this version names them")
			}
		}
		if err := p.Add(e); errors.Is(err, ErrMisfit) {
			return "", run.Bad(err)
		} else if err != nil {
			return "", err
		}
		if r.Counts.Events%4096 == 0 {
			o.Progress(r)
			if err := context.Cause(ctx); err != nil {
				return "", err
			}
		}
	}
}
