package stress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// Case is one run, as `amoebot run` would be told it.
type Case struct {
	Engine      string   `json:"engine"`
	Seed        uint64   `json:"seed"`
	Shape       string   `json:"shape,omitempty"` // "" for the shape of the Config
	N           int      `json:"n"`
	Holes       float64  `json:"holes"`
	Expanded    float64  `json:"expanded,omitempty"`
	Adversaries []string `json:"adversaries"`
	MaxActions  uint64   `json:"max_actions"`
	Rounds      uint64   `json:"rounds,omitempty"`
}

// suited returns the generated shapes and graphs that a program can start on.
func suited(p *action.Program) (names []string) {
	if p.Objects == action.NeedsObjects {
		return []string{run.Wall}
	}
	if p.Objects == action.AcceptsObjects {
		names = append(names, run.Wall)
	}
	for _, g := range topology.Generators() {
		shape, err := topology.Generate(g.Name, 3, 0, 0)
		if err == nil && (p.ForExpanded() != nil || !slices.ContainsFunc(shape, topology.Place.Expanded)) {
			names = append(names, g.Name)
		}
	}
	if p.General {
		names = append(names, run.Graphs...)
	}
	return names
}

// draw returns the case with the given number, ready to run. It has exactly n
// particles unless n is 0. What the algorithm or an adversary refuses is drawn again.
func (c *Config) draw(ctx context.Context, number uint64, n int) (k Case, config run.Config, err error) {
	r := rand.New(rand.NewPCG(action.Mix(c.Seed), action.Mix(number)))
	var first error
	for tries, particles, most := 0, 0, c.N; tries < 1000; tries++ {
		if particles >= 100*c.N+20_000 { // enough time spent on large ones
			if n != 0 || c.Input != nil {
				break
			}
			most = min(c.N, 8)
		}
		// Seeds of 48 bits seldom repeat, and are exact in any JSON reader.
		k = Case{Engine: c.Engine, Seed: r.Uint64() >> 16, N: n, Adversaries: c.Adversaries}
		if c.Input != nil {
			k.N = len(c.Input)
		} else {
			k.Shape = c.Shapes[r.IntN(len(c.Shapes))]
			if n == 0 {
				k.N = drawSize(r, most)
			}
			if !run.IsGraph(k.Shape) {
				k.Holes = [...]float64{0, 0, 0.1, 0.3}[r.IntN(4)]
				k.Expanded = c.drawExpanded(r)
			}
		}
		if !slices.ContainsFunc(c.Adversaries, func(spec string) bool { return !adversary.Harms(spec) }) {
			k.Adversaries = append(adversary.Draw(c.Engine, c.Relaxed, r), c.Adversaries...)
		}
		k.MaxActions, k.Rounds = cmp.Or(c.MaxActions, DefaultMaxActions(c.Program, k.N)), c.Rounds
		if c.Program.Ending == action.Endless {
			k.Rounds = cmp.Or(k.Rounds, defaultRounds(c.Program, k.N))
		}
		if config, err = c.prepare(ctx, k); !errors.As(err, new(run.BadInput)) {
			return k, config, err
		}
		if particles += k.N; first == nil || k.N == c.N && k.Holes == 0 {
			first = err
		}
	}
	return k, config, run.Bad(first)
}

// drawExpanded returns the share of a case's particles that start expanded.
func (c *Config) drawExpanded(r *rand.Rand) float64 {
	switch {
	case c.Expanded != nil:
		return *c.Expanded
	case c.running().ForExpanded() == nil:
		return 0
	}
	return [...]float64{0, 0, 0, 0, 0, 0.2, 0.6, 1}[r.IntN(8)]
}

// running returns the program of the runs.
func (c *Config) running() *action.Program {
	if c.GivenLeader && c.Program.Given != nil {
		return c.Program.Given
	}
	return c.Program
}

// DefaultMaxActions is where a run of n particles counts as one that does not end.
// It is generous, since an adversary may let particles spin while it holds one back.
func DefaultMaxActions(p *action.Program, n int) uint64 {
	if p.Ending == action.Endless {
		return 0 // its rounds end it
	}
	limit := 200_000 + 2000*uint64(n)*uint64(n)
	if p.Operations() {
		return 10 * limit // each operation counts
	}
	return limit
}

// defaultRounds is how long an endless run of n particles goes on: longer if it has goals to reach.
func defaultRounds(p *action.Program, n int) uint64 {
	if len(p.Goals) == 0 {
		return 100
	}
	if p.Staged {
		return 100 + 80*uint64(n) // the election's L is up to 2 n
	}
	return 100 + 20*uint64(n)
}

// drawSize favours small systems, which are quick and hold most of the corner cases.
func drawSize(r *rand.Rand, most int) int {
	if r.IntN(2) == 0 {
		return 1 + r.IntN(most)
	}
	return min(most, int(math.Pow(float64(most+1), math.Sqrt(r.Float64()))))
}

func (c *Config) prepare(ctx context.Context, k Case) (config run.Config, err error) {
	config = run.Config{
		Program: c.Program, GivenLeader: c.GivenLeader, Seed: k.Seed, Engine: k.Engine,
		Shape: c.Input, Roles: c.Roles, Objects: c.Objects, Rounds: k.Rounds, MustSettle: true,
		Adversaries: k.Adversaries, Relaxed: c.Relaxed, MaxActions: k.MaxActions, Timeout: c.Timeout, NoRounds: true, NATS: c.NATS,
	}
	if k.Shape != "" {
		config, err = config.Generated(ctx, run.Recipe{Shape: k.Shape, Holes: k.Holes, Expanded: k.Expanded}, k.N)
	} else {
		config.World, err = config.Start()
	}
	if err == nil {
		err = config.Validate()
	}
	return config, err
}

// Arguments returns the arguments of amoebot that make the same run; input names
// the file of the Config's shape.
func (c *Config) Arguments(k Case, input string) []string {
	args := []string{"run", c.Program.Name, "--engine", k.Engine, "--seed", fmt.Sprint(k.Seed)}
	if k.Shape == "" {
		args = append(args, "--input", input)
	} else {
		args = append(args, "--shape", k.Shape, "-n", strconv.Itoa(k.N))
	}
	if k.Holes != 0 {
		args = append(args, "--holes", fmt.Sprint(k.Holes))
	}
	if k.Expanded != 0 {
		args = append(args, "--expanded", fmt.Sprint(k.Expanded))
	}
	if c.GivenLeader {
		args = append(args, "--given-leader")
	}
	if c.Relaxed {
		args = append(args, "--atomicity", "relaxed")
	} else if c.Program.Operations() {
		args = append(args, "--atomicity", "operations")
	}
	for _, spec := range k.Adversaries {
		args = append(args, "--adversary", spec)
	}
	args = append(args, c.Program.ParamFlags()...)
	if k.Rounds > 0 {
		args = append(args, "--rounds", fmt.Sprint(k.Rounds))
	}
	if c.Timeout > 0 {
		args = append(args, "--timeout", c.Timeout.String())
	}
	return append(args, "--max-actions", fmt.Sprint(k.MaxActions))
}

// Reproduce returns the arguments of amoebot that show f's witness again, or nil
// if verifying its trace is the way. Of a run on nats only the trace is left.
func (c *Config) Reproduce(f *Failure, input string) []string {
	unmet := c.Program.Ending == action.Endless && f.Violation.Check == "limit" && !f.timedOut // which is no failure of run
	if f.Rerun == nil || f.Rerun.Engine == "nats" || unmet {
		return nil
	}
	return c.Arguments(*f.Rerun, input)
}
