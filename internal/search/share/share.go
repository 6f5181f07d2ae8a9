// Package share spreads the cases of a search over hosts, as parallel does over cores.
// It carries all that a case can do besides its result: warn, fail, hang, or not repeat.
package share

import (
	"bytes"
	"context"
	"encoding/json"
	"iter"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/behaviour"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/queue"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Hosts says where a search finds them.
type Hosts = queue.Options

// Kind is a kind of search. Its settings S travel as JSON. Its cases J and their results
// R travel as gob, which makes nil of an empty slice and of a pointer to a zero.
type Kind[S, J, R any] struct {
	Name string
	// Describe names a case in an error.
	Describe func(J) string
	// Prepare readies a host, or says why it cannot take part. p is nil for a search without a program.
	Prepare func(settings S, p *action.Program) (workers int, work Work[J, R], err error)
}

// Work does a case on a host, with a program that is the caller's alone.
type Work[J, R any] func(ctx context.Context, p *action.Program, job J) (R, error)

// terms tell a host what the cases mean.
type terms struct {
	Kind     string
	Settings json.RawMessage
	// Programs are the search's own, and then the variants that a host must have too.
	Programs  []trial
	Repeating bool
	Build     string
}

// trial is a program, how it behaves, and what it claims.
type trial struct {
	Signature []byte
	Behaviour []uint64
	Claims    []string
}

// outcome is all that has come of a case.
type outcome[R any] struct {
	Result   R
	Err      *failure
	Warnings []guard.Warning
	// Unrepeatable is an earlier action of the same worker that now comes out otherwise.
	Unrepeatable *pb.Violation
}

// Search is a search that has its hosts.
type Search[J, R any] struct {
	queue    *queue.Queue
	program  *action.Program
	describe func(J) string
}

// Open waits for hosts on which p, and any variants of it, behave as they do here. Close the result.
func (k Kind[S, J, R]) Open(ctx context.Context, hosts Hosts, settings S, p *action.Program, variants ...*action.Program) (s *Search[J, R], err error) {
	t := terms{Kind: k.Name, Build: thisBuild().sum()}
	if t.Settings, err = json.Marshal(settings); err != nil {
		return nil, err
	}
	if p != nil {
		t.Repeating = p.Memo != nil
		for _, variant := range append([]*action.Program{p}, variants...) {
			signature, _ := variant.Signature().MarshalVT() // it fails for no value
			if !slices.ContainsFunc(t.Programs, func(known trial) bool { return bytes.Equal(known.Signature, signature) }) {
				t.Programs = append(t.Programs, trial{signature, behaviour.Of(ctx, variant), claims(variant)})
			}
		}
	}
	data, _ := json.Marshal(t) // only the settings could fail
	q, err := queue.Open(ctx, hosts, data)
	if err != nil {
		return nil, err
	}
	return &Search[J, R]{q, p, k.Describe}, nil
}

// Close stops the hosts, and takes the search off the server.
func (s *Search[J, R]) Close() { s.queue.Close() }

// Ordered is parallel.Ordered on the hosts. Before take gets a result, the program's Watch gets
// that case's warnings, so they come as they do on one core. It returns the first error of a case, or
// why it cannot go on. If left is set, it then gets the results that have not had their turn.
func (s *Search[J, R]) Ordered(ctx context.Context, jobs iter.Seq[J], take func(J, R) bool, left func(J, R)) error {
	var failed error
	work := queue.Work[J, outcome[R]]{Cases: jobs, Name: s.describe, Take: func(job J, o outcome[R]) bool {
		s.adopt(o)
		failed = o.Err.restore()
		return failed == nil && take(job, o.Result)
	}}
	if left != nil {
		work.Left = func(job J, o outcome[R]) {
			if s.adopt(o); o.Err == nil {
				left(job, o.Result)
			}
		}
	}
	if err := queue.Ordered(ctx, s.queue, work); err != nil {
		return err
	}
	return failed
}

// adopt does to the program what the case would have done to it here.
func (s *Search[J, R]) adopt(o outcome[R]) {
	for _, w := range o.Warnings {
		s.program.Watch.Warn(w.Cause, w.Text)
	}
	if o.Unrepeatable != nil {
		s.program.Memo.Note(o.Unrepeatable)
	}
}
