package run

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Engines are the names of the engines, the default first.
var Engines = []string{"nats", "sim", "model"}

// DefaultRounds is how long an endless algorithm runs, unless it is told.
const DefaultRounds = 1000

// Config is one run.
type Config struct {
	Program     *action.Program
	GivenLeader bool
	Seed        uint64
	// The start: a shape with its roles and objects, a graph, or a world that is already under way. A world
	// is taken over, and brings its own program and seed.
	Shape   topology.Shape
	Roles   []string
	Objects []topology.Node
	Graph   *topology.Graph
	World   *model.World

	Engine      string
	Adversaries []string
	Relaxed     bool
	MaxActions  uint64
	Timeout     time.Duration // 0 for no limit
	// Rounds ends an endless run, and is a limit for any other. 0 is no limit, or DefaultRounds.
	Rounds uint64
	// UntilCancelled lets an endless run without Rounds go on until its context is cancelled.
	UntilCancelled bool
	// MustSettle fails an endless run whose goals do not hold at its end.
	MustSettle bool
	NoRounds   bool
	NATS       nats.Options

	// Sinks follow the run; with Deliveries they see its messages too.
	Sinks      []observer.Sink
	Deliveries bool
	// Tick, if set, is called now and then while the observer is between events.
	Tick func(*observer.Observer)

	// EachRound, if set, is called at the start and after each round. Its error ends the run.
	EachRound func(*observer.Observer) error

	midRun    bool       // set by Resume and Replay
	recording *recording // set by Replay
	// diverged is set by Resume, if the run so far has left the model.
	diverged *pb.Violation
}

// program returns what runs.
func (c *Config) program() *action.Program {
	if c.GivenLeader && c.Program.Given != nil {
		return c.Program.Given
	}
	return c.Program
}

// SetScene makes s the start.
func (c *Config) SetScene(s topology.Scene) {
	c.Shape, c.Roles, c.Objects = s.Shape, s.Roles, s.Objects
}

// DefaultShape names the start of c where the user names none.
func (c *Config) DefaultShape() string { return DefaultShape(c.program()) }

// Start returns the world that the run starts from.
func (c *Config) Start() (w *model.World, err error) {
	if c.World != nil {
		return c.World, nil
	}
	if err := c.Fits(len(c.Shape), 1); err != nil {
		return nil, err
	}
	if p := c.program(); c.Graph != nil {
		w, err = model.NewGraph(p, *c.Graph, c.Seed)
	} else {
		w, err = model.NewScene(p, topology.Scene{Shape: c.Shape, Roles: c.Roles, Objects: c.Objects}, c.Seed, nil)
	}
	if err == nil {
		err = w.Begin(c.GivenLeader)
	}
	if err == nil && !c.GivenLeader && slices.Contains(c.Roles, topology.RoleLeader) {
		w.Program.Watch.Warn("leader", "the role leader has no effect without --given-leader")
	}
	return w, Bad(err)
}

// Validate returns the error, if any, that Run would give for c as bad input.
func (c *Config) Validate() error {
	w, err := c.Start()
	if err == nil {
		_, err = c.adversaries(w)
	}
	return err
}

func (c *Config) adversaries(w *model.World) (*adversary.Set, error) {
	if !slices.Contains(Engines, c.Engine) {
		return nil, Bad(suggest.Unknown("engine", c.Engine, Engines))
	}
	if c.Relaxed && c.Engine == "model" {
		return nil, Bad(errors.New("relaxed atomicity needs messages: choose --engine sim or nats"))
	}
	if at := slices.IndexFunc(c.Adversaries, adversary.Steers); at >= 0 && c.Relaxed {
		return nil, Bad(fmt.Errorf("adversary %s chooses among the actions of the model, which a relaxed run leaves; use clocks", adversary.Name(c.Adversaries[at])))
	}
	if err := c.checkReplay(); err != nil {
		return nil, Bad(err)
	}
	env := adversary.Env{Engine: c.Engine, Seed: w.Seed, Program: w.Program, N: w.N(), Start: w.Start(), World: w}
	set, err := adversary.Build(c.Adversaries, env)
	if err == nil && set.Timed && c.Relaxed {
		err = errors.New("adversary corrupt steers the run if it has from, until or count, and a relaxed run cannot be steered")
	}
	return set, Bad(err)
}

func (c *Config) checkReplay() error {
	if c.recording == nil {
		return nil
	}
	if c.Relaxed {
		return errors.New("a replay takes atomic actions, so it cannot be relaxed")
	}
	for _, spec := range c.Adversaries {
		if adversary.Steers(spec) || adversary.Harms(spec) {
			return fmt.Errorf("adversary %s cannot go with a replay, whose actions and faults are the trace's", adversary.Name(spec))
		}
	}
	return nil
}
