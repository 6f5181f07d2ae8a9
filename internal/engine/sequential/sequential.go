// Package sequential is the model engine: one atomic action at a time, and no messages.
package sequential

import (
	"bytes"
	"context"
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Run runs the job.
func Run(ctx context.Context, job *engine.Job) engine.Outcome {
	o, scheduler, began := job.Observer, job.Adversaries.Scheduler, time.Now()
	w := o.World
	awake := make([]bool, w.N())
	wake := func(i int) {
		if !awake[i] && !w.Self(i).Halted {
			awake[i] = true
			scheduler.Wake(i)
		}
	}
	for i := range w.N() {
		wake(i)
	}
	atRest := false
	for turn := 1; !o.Stopped(); turn++ {
		if turn%4096 == 0 && !job.Continue(ctx) {
			break
		}
		i, ok := scheduler.Next()
		if atRest = !ok; atRest {
			break
		}
		awake[i] = false
		step := o.Try(i)
		if step == nil {
			continue
		}
		o.Commit(step, o.Actions+1)
		if corrupt := job.Adversaries.Corrupt; corrupt != nil && !w.Self(i).Halted && !o.Stopped() {
			if memory := bytes.Clone(w.Memory(i)); corrupt(int32(i), o.Actions, memory) {
				o.Fault(&pb.Fault{Kind: "corrupt", Particle: int32(i), Memory: memory})
			}
		}
		for _, j := range step.Touched {
			wake(int(j))
		}
	}
	return engine.Outcome{AtRest: atRest, Running: w.N() - o.Halted, Elapsed: time.Since(began)}
}
