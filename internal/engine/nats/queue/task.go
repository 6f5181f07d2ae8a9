package queue

import (
	"context"
	"time"
)

// Accept reads a search's terms on a host. It returns a function for each batch that can
// be done at once, or why this host must not take part. ctx lasts as long as the
// search, and warn reaches its user.
type Accept func(ctx context.Context, terms []byte, warn func(string)) ([]Do, error)

// Do turns a batch's cases into results. Make one with Each.
type Do func(ctx context.Context, cases []byte, budget time.Duration) ([]byte, error)

// Each returns the Do that passes a batch to work. That returns the results of the
// first cases: at least one, and no more once inTime is false.
func Each[J, R any](work func(ctx context.Context, cases []J, inTime func() bool) []R) Do {
	return func(ctx context.Context, cases []byte, budget time.Duration) ([]byte, error) {
		var jobs []J
		if err := decode(cases, &jobs); err != nil {
			return nil, err
		}
		began := time.Now()
		of := work(ctx, jobs, func() bool { return ctx.Err() == nil && time.Since(began) < budget })
		if ctx.Err() != nil { // a case that was cut short has no true result
			return nil, ctx.Err()
		}
		return encode(results[R]{Of: of, Took: time.Since(began)})
	}
}
