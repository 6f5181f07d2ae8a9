package share

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/engine"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/behaviour"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/queue"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Hosted is any Kind.
type Hosted interface {
	name() string
	workers(t terms, g guest) ([]queue.Do, error)
}

// guest is what the workers of one search on a host have in common.
type guest struct {
	// base is the algorithm as the host has it, and signature what the search makes of it. Both may be nil.
	base      *action.Program
	signature *pb.Algorithm
	warn      func(string)
	// caveats go with each batch, so a result has them only if this host has had a part in it.
	caveats []guard.Warning
}

// Accept returns the side of the named host in these kinds of search.
func Accept(name string, programs []*action.Program, kinds ...Hosted) queue.Accept {
	matcher, build := new(behaviour.Matcher), thisBuild()
	return func(ctx context.Context, data []byte, warn func(string)) ([]queue.Do, error) {
		var t terms
		if err := readStrictly(data, &t); err != nil {
			return nil, err
		}
		kind := slices.IndexFunc(kinds, func(k Hosted) bool { return k.name() == t.Kind })
		if kind < 0 {
			return nil, fmt.Errorf("this program takes no part in %q", t.Kind)
		}
		context.AfterFunc(ctx, engine.CollectRarely())
		g := guest{warn: warn}
		for _, trial := range slices.Backward(t.Programs) { // to end on the search's own
			g.signature = new(pb.Algorithm)
			if err := g.signature.UnmarshalVT(trial.Signature); err != nil {
				return nil, err
			}
			if err := g.match(ctx, matcher, programs, trial); err != nil {
				return nil, err
			}
			g.base = programs[slices.IndexFunc(programs, func(p *action.Program) bool { return p.Name == g.signature.Name })]
		}
		const doubt = "it behaves alike in short trials, but a rare difference would change the result"
		other := build.sum() != t.Build
		if other && g.base != nil { // a search without a program has no Watch
			g.caveats = []guard.Warning{{Cause: "build", Text: fmt.Sprintf("another build of the program, such as that of host %q, has done part of this search; %s", name, doubt)}}
		}
		workers, err := kinds[kind].workers(t, g)
		if err == nil && other {
			warn("a host has another build of the program; " + doubt)
		}
		return workers, err
	}
}

// match waits for the verdict on this host's build, which a slow algorithm or a busy machine delays.
func (g guest) match(ctx context.Context, m *behaviour.Matcher, programs []*action.Program, t trial) error {
	p, err := action.Find(programs, g.signature)
	if err != nil {
		return err
	}
	if err := matchClaims(p, t.Claims); err != nil {
		return err
	}
	for {
		_, err := m.Find(programs, g.signature, t.Behaviour)
		if err == nil || errors.Is(err, action.ErrOtherVersion) {
			return err
		}
		g.warn(err.Error())
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// readStrictly refuses a setting that this build would ignore.
func readStrictly(data []byte, v any) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	if err := d.Decode(v); err != nil {
		return fmt.Errorf("this program does not understand the search, so it is %w: %w", action.ErrOtherVersion, err)
	}
	return nil
}

// program builds the search's as a command does: some transformations keep the Watch that they find.
func (g guest) program(watch *guard.Watch, memo *action.Memo) *action.Program {
	if g.base == nil {
		return nil
	}
	p, _ := action.Named([]*action.Program{g.base.Under(watch)}, g.signature) // it has been found once
	return p.With(func(p *action.Program) { p.Memo = memo })
}

func (k Kind[S, J, R]) name() string { return k.Name }

func (k Kind[S, J, R]) workers(t terms, g guest) (list []queue.Do, err error) {
	var settings S
	if err := readStrictly(t.Settings, &settings); err != nil {
		return nil, err
	}
	count, work, err := k.Prepare(settings, g.program(nil, nil))
	if err != nil {
		return nil, err
	}
	for range count {
		w := &worker[J, R]{guest: g, work: work}
		if t.Repeating {
			w.memo = new(action.Memo)
		}
		list = append(list, queue.Each(w.do))
	}
	return list, nil
}

type worker[J, R any] struct {
	guest
	work Work[J, R]
	memo *action.Memo
	// memoDue keeps the memo's actions to a small part of the time, however slow they are.
	memoDue time.Time
}

// slowCall is how long a function of the algorithm may take without a warning, as in a command.
const slowCall = 10 * time.Second

// do gives each batch a Watch of its own. One that had seen later cases would keep quiet about these.
func (w *worker[J, R]) do(ctx context.Context, jobs []J, inTime func() bool) (outcomes []outcome[R]) {
	began := time.Now()
	watch := guard.NewWatch(func(warning string) {
		if time.Since(began) >= slowCall { // the result may never come
			w.warn(warning)
		}
	})
	for _, caveat := range w.caveats {
		watch.Warn(caveat.Cause, caveat.Text)
	}
	patrol, stop := context.WithCancel(ctx)
	defer stop()
	go watch.Patrol(patrol, slowCall)

	p, told := w.program(watch, w.memo), 0
	for _, job := range jobs {
		var o outcome[R]
		result, err := await(ctx, watch, func() (R, error) { return w.work(ctx, p, job) })
		o.Result, o.Err, o.Warnings = result, newFailure(err), watch.Given()[told:]
		outcomes, told = append(outcomes, o), told+len(o.Warnings)
		if err != nil {
			return outcomes
		}
		if !inTime() {
			break
		}
	}
	if now := time.Now(); w.memo != nil && now.After(w.memoDue) {
		last := &outcomes[len(outcomes)-1]
		last.Unrepeatable, _ = await(ctx, watch, func() (*pb.Violation, error) { return w.memo.Again(), nil }) // only the end of ctx ends the wait
		w.memoDue = now.Add(100 * time.Since(now))
	}
	return outcomes
}

// await leaves behind a function that hangs once ctx is done, or that ends its goroutine.
func await[R any](ctx context.Context, watch *guard.Watch, work func() (R, error)) (none R, _ error) {
	var (
		result R
		err    error
	)
	if hang := watch.Await(ctx, guard.Patience, func() { result, err = work() }); hang != nil {
		return none, hang
	}
	return result, err
}
