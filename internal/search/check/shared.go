package check

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/share"
)

// Shared is a check on hosts.
var Shared = share.Kind[Config, Case, Outcome]{
	Name: "check",
	Describe: func(k Case) string {
		return fmt.Sprintf("a start of %d particles, from choice %d of its rotations", k.n(), k.First)
	},
	Prepare: func(config Config, p *action.Program) (int, share.Work[Case, Outcome], error) {
		config.Program = p
		config = config.withDefaults()
		config.MaxMemory = min(config.MaxMemory, run.Room())
		room := new(sync.RWMutex)
		return config.Workers, func(ctx context.Context, p *action.Program, k Case) (Outcome, error) {
			own := config
			own.Program = p
			c := &checker{Config: own.withDefaults(), room: room}
			return c.search(k, bounds{states: c.MaxStates, over: ended(ctx)}), nil
		}, nil
	},
}

// findHosts waits for the hosts of c, whose program must have its Memo.
func (c Config) findHosts(ctx context.Context) (*share.Search[Case, Outcome], error) {
	return Shared.Open(ctx, *c.Hosts, c, c.Program, c.withDefaults().Program)
}

// searchOnHosts passes the outcomes of the cases to take, in order. The end of ctx is a limit, which the next case meets.
func (c *checker) searchOnHosts(ctx context.Context, cases iter.Seq[Case], take func(Case, Outcome) bool) {
	taken := 0
	err := c.hosts.Ordered(ctx, cases, func(k Case, out Outcome) bool {
		if taken, c.shown = taken+1, c.shown+out.States; c.Progress != nil {
			c.Progress(k.n(), c.shown)
		}
		return take(k, out)
	}, nil)
	if err == nil {
		return
	}
	if ctx.Err() == nil || !errors.Is(err, context.Cause(ctx)) {
		c.failed = err
	}
	for k := range cases {
		if taken--; taken < 0 {
			take(k, Outcome{Limit: Time, Covered: k.First})
			return
		}
	}
}
