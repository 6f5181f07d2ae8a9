package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	"github.com/amoebot-emu/amoebot/internal/search/share"
	"github.com/amoebot-emu/amoebot/topology"
)

// MaxN is the most particles that a search takes, far more than it can finish.
const MaxN = 20

// DefaultN is the most particles for the command and for particletest, unless they are told.
const DefaultN = 3

// DefaultMemory is the limit on memory, in bytes, if none is given.
const DefaultMemory = 2 << 30

// Fairness says which schedulers must not be able to prevent the end. Coins are fair under all.
type Fairness string

const (
	// Weak schedulers activate every particle again and again.
	Weak Fairness = "weak"
	// Unfair ones need only activate some particle that can act, and may neglect any other for ever.
	Unfair Fairness = "unfair"
)

func (f Fairness) adjective() string {
	if f == Unfair {
		return "an unfair"
	}
	return "a fair"
}

// Config says what to search. Hosts get it as JSON.
type Config struct {
	Program     *action.Program `json:"-"`
	GivenLeader bool            // each particle in turn is the leader
	N           int
	// Input or Graph, if set, is the only start, in place of all shapes of up to N particles.
	Input    *topology.Scene
	Graph    *topology.Graph
	Fairness Fairness // Weak if empty
	// Rotations, if not 0, is how many choices of rotations to try for each start, instead of all.
	Rotations uint64
	MaxStates uint64 // 0 for no limit
	MaxMemory uint64
	Timeout   time.Duration // 0 for no limit
	Workers   int           `json:"-"` // 0 for one a core
	// Hosts, if set, search the cases. The look for a shorter failure stays here.
	Hosts *share.Hosts `json:"-"`
	// Progress, if set, is called now and then, by one goroutine at a time.
	Progress func(n int, states uint64) `json:"-"`
}

func (c *Config) validate() error {
	switch {
	case c.Fairness != "" && c.Fairness != Weak && c.Fairness != Unfair:
		return suggest.Among("fairness", string(c.Fairness), []string{string(Weak), string(Unfair)})
	case c.Graph != nil && c.Input != nil:
		return errors.New("the start is either a shape or a graph, not both")
	case c.Graph != nil && c.Rotations != 0:
		return errors.New("a graph has no rotations to choose from: its ports are part of it")
	case !c.given() && (c.N < 1 || c.N > MaxN):
		return fmt.Errorf("the number of particles must be from 1 to %d, not %d", MaxN, c.N)
	}
	return nil
}

// withDefaults also settles which program runs.
func (c Config) withDefaults() Config {
	if c.GivenLeader && c.Program.Given != nil {
		c.Program = c.Program.Given
	}
	c.Fairness, c.Workers = cmp.Or(c.Fairness, Weak), cmp.Or(c.Workers, runtime.GOMAXPROCS(0))
	c.MaxMemory, c.MaxStates = cmp.Or(c.MaxMemory, DefaultMemory), cmp.Or(c.MaxStates, math.MaxUint64)
	return c
}

// wanted returns how many of all the choices of rotations to try.
func (c *Config) wanted(all uint64) uint64 { return min(all, cmp.Or(c.Rotations, all)) }
