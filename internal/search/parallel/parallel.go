// Package parallel spreads jobs over cores, so that the outcome does not depend
// on how many there are.
package parallel

import (
	"context"
	"iter"
	"sync"
)

// Ordered does work for each job on so many goroutines, and passes the results to
// take one at a time, in the order of the jobs. Once take returns false or ctx is
// done, no more is taken, and the context of the work under way is cancelled.
func Ordered[J, R any](ctx context.Context, workers int, jobs iter.Seq[J], work func(context.Context, J) R, take func(J, R) bool) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	next, stop := iter.Pull(jobs)
	defer stop()
	type finished struct {
		job    J
		result R
	}
	var (
		mu           sync.Mutex
		given, taken int
		early        = map[int]finished{}
		group        sync.WaitGroup
	)
	give := func() (job J, number int, ok bool) {
		mu.Lock()
		defer mu.Unlock()
		job, ok = next()
		given++
		return job, given - 1, ok
	}
	collect := func(number int, f finished) {
		mu.Lock()
		defer mu.Unlock()
		early[number] = f
		for f, ok := early[taken]; ok && ctx.Err() == nil; f, ok = early[taken] {
			delete(early, taken)
			if taken++; !take(f.job, f.result) {
				cancel()
			}
		}
	}
	for range workers {
		group.Go(func() {
			for ctx.Err() == nil {
				job, number, ok := give()
				if !ok {
					return
				}
				collect(number, finished{job, work(ctx, job)})
			}
		})
	}
	group.Wait()
}
