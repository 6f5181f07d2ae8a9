// Package sequential is the model engine: one atomic action at a time, and no messages.
package sequential

import (
	"context"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
)

// Run runs the job, which must have a director.
func Run(ctx context.Context, job *engine.Job) engine.Outcome {
	o, began, atRest := job.Observer, time.Now(), false
	for count := 1; !atRest && !o.Stopped() && !job.Done.Load() && (count%4096 != 0 || job.Continue(ctx)); count++ {
		switch turn, ok := job.Director.Next(); {
		case !ok:
			atRest = true
		case turn.Step != nil:
			o.Commit(turn.Step, o.Actions+1)
		default:
			o.Fault(turn.Fault)
		}
	}
	return engine.Outcome{AtRest: atRest, Running: o.World.N() - o.Halted, Elapsed: time.Since(began)}
}
