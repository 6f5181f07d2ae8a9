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
	for range workers {
		group.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			for ctx.Err() == nil {
				job, ok := next()
				if !ok {
					return
				}
				number := given
				given++
				mu.Unlock()
				result := work(ctx, job)
				mu.Lock()
				early[number] = finished{job, result}
				for f, ok := early[taken]; ok && ctx.Err() == nil; f, ok = early[taken] {
					delete(early, taken)
					if taken++; !take(f.job, f.result) {
						cancel()
					}
				}
			}
		})
	}
	group.Wait()
}
