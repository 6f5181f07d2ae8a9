// Package behaviour tells two builds of an algorithm apart by what they do on the
// model from a few fixed starts. A hash of the program would not serve: builds for
// other platforms must still mix. It is a sample, so it can miss a rare difference.
package behaviour

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// budget is how long anyone waits for the probes, which take milliseconds unless the algorithm is slow or hangs.
// It is a variable for tests.
var budget = 2 * time.Second

// Of returns a digest for each probe of p. The list ends early at one that takes too
// long, or that does not repeat: those are faults for a run to report, and not a host's.
//
// The probes' actions go into p's Memo, if it has one. They are the only ones of a shared search
// that start from fresh global variables, since a host's have been through earlier searches.
func Of(ctx context.Context, p *action.Program) (digests []uint64) {
	ctx, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	found := make(chan uint64, len(probes))
	go func() {
		defer close(found)
		for _, probe := range probes {
			digest := probe.digest(ctx, p, p.Memo)
			if digest == impure || digest != probe.digest(ctx, p, nil) || ctx.Err() != nil {
				return
			}
			found <- digest
		}
	}()
	for {
		select {
		case digest, more := <-found:
			if !more {
				return digests
			}
			digests = append(digests, digest)
		case <-ctx.Done():
			return digests
		}
	}
}

// Matcher is a host's side. It remembers its verdicts, so it must always be given the same programs.
type Matcher struct {
	mu       sync.Mutex
	verdicts map[string]*verdict
}

type verdict struct {
	// settled is done once err is set, or has been waited for long enough.
	settled context.Context
	mu      sync.Mutex
	err     error
}

// maxVerdicts bounds the memory of a host that meets ever new parameters.
const maxVerdicts = 1 << 10

// Find is action.Find for a program that also has these digests. The error for
// one that is still being probed is passing, so ask again.
func (m *Matcher) Find(programs []*action.Program, sig *pb.Algorithm, digests []uint64) (*action.Program, error) {
	p, err := action.Find(programs, sig)
	if err != nil || len(digests) == 0 {
		return p, err
	}
	key, _ := (&pb.Call{Algorithm: sig, Behaviour: digests}).MarshalVT() // it fails for no value
	m.mu.Lock()
	v := m.verdicts[string(key)]
	if v == nil {
		if m.verdicts == nil || len(m.verdicts) == maxVerdicts {
			m.verdicts = map[string]*verdict{}
		}
		v = judge(p, digests)
		m.verdicts[string(key)] = v
	}
	m.mu.Unlock()
	<-v.settled.Done()
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.err != nil {
		return nil, v.err
	}
	return p, nil
}

func judge(p *action.Program, digests []uint64) *verdict {
	settled, settle := context.WithTimeout(context.Background(), budget)
	v := &verdict{settled: settled, err: fmt.Errorf("the algorithm %q of this program has not finished a short trial after %v", p.Name, budget)}
	go func() {
		defer settle()
		err := compare(p, digests)
		v.mu.Lock()
		defer v.mu.Unlock()
		v.err = err
	}()
	return v
}

func compare(p *action.Program, digests []uint64) error {
	for i, want := range digests[:min(len(digests), len(probes))] {
		if probes[i].digest(context.Background(), p, nil) != want {
			return fmt.Errorf("the algorithm %q of this program behaves otherwise on %v, so it is %w", p.Name, probes[i], action.ErrOtherVersion)
		}
	}
	return nil
}
