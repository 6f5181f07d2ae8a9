// Package adversary decides what the model leaves open: which particle acts
// next, and what happens to messages on their way.
package adversary

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// Scheduler chooses activations, one at a time.
type Scheduler interface {
	// Wake says that particle i may have something to do. It is not called again
	// for i until Next has returned i.
	Wake(i int)
	// Next returns a woken particle, and false if there is none.
	Next() (i int, ok bool)
}

// Set is the adversaries of one run, combined.
//
// All but the scheduler are functions of their arguments and the seed alone, so
// any goroutine of any host may call them. now is the time since the run began.
type Set struct {
	// Scheduler is nil on sim and nats, unless an adversary over activations is named.
	Scheduler Scheduler
	// MeanWait is the mean of the exponential time that a particle waits for each
	// activation; 0 to leave activations to an engine.Pace.
	MeanWait time.Duration
	// Delays each add to the time that a message takes. A bond keeps its order regardless.
	Delays []func(m *pb.Message, now time.Duration) time.Duration
	// Pauses each add to the time that a particle sleeps before it takes message m.
	Pauses []func(m *pb.Message, now time.Duration) time.Duration
	// Corrupt, if set, returns the blow that follows an action, or nil.
	Corrupt func(particle int32, clock, round uint64) action.Blow
	// Timed means that Corrupt depends on the round, or on its earlier calls. No
	// particle knows those, so the run is steered.
	Timed bool
	spent []func(round uint64) bool
	// Crashes, if set, reports whether a particle stops for good after so many actions of its own.
	Crashes func(particle int32, actions uint64) bool
	// Drop and Duplicate are the probabilities of those faults for each packet,
	// below the layer that resends.
	Drop, Duplicate float64

	// Build makes the Scheduler from these: orders choose among the particles, and
	// each filter overrules what lies before it.
	orders  []Scheduler
	filters []func(Scheduler) Scheduler
	clocked bool // the adversary clocks is named
}

func total(parts []func(*pb.Message, time.Duration) time.Duration, m *pb.Message, now time.Duration) (sum time.Duration) {
	for _, part := range parts {
		sum += part(m, now)
	}
	return sum
}

// Delay returns how much longer m takes.
func (s *Set) Delay(m *pb.Message, now time.Duration) time.Duration { return total(s.Delays, m, now) }

// Pause returns how long m's receiver sleeps before it takes m.
func (s *Set) Pause(m *pb.Message, now time.Duration) time.Duration { return total(s.Pauses, m, now) }

// Env is what an adversary may know.
type Env struct {
	Engine  string
	Seed    uint64
	Program *action.Program
	N       int
	Start   topology.Shape // nil on a graph
	World   *model.World   // the observer's; nil on a host, which has no scheduler
}

// Kind is one adversary that users can name.
type Kind struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Engines []string `json:"engines"`
	Params  []Param  `json:"parameters"`
	// steers marks an adversary over activations.
	steers bool
	// add puts the adversary into s. env.Seed is its own.
	add func(s *Set, env Env, args *args)
	// vary, if set, returns random parameters for a stress run.
	vary func(r *rand.Rand) string
}

// Param is a parameter of a Kind.
type Param struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Meaning string `json:"meaning"`
}

// kinds is every adversary. What a seed draws in a stress run depends on this
// order, so a new one goes last.
var kinds = []Kind{
	greedyKind, holdCoinKind, holdMoveKind, holdTokenKind, pctKind, permutationKind, roundRobinKind, starveKind, uniformKind,
	corruptKind,
	cutKind, delayKind, dropKind, duplicateKind, pauseKind, reorderKind, slowBondsKind, slowRegionKind,
	clocksKind, crashKind,
}

var (
	allEngines     = []string{"model", "sim", "nats"}
	messageEngines = []string{"sim", "nats"}
)

// Kinds lists the adversaries.
func Kinds() []Kind { return slices.Clone(kinds) }

// Names lists the adversaries' names.
func Names() (names []string) {
	for _, k := range kinds {
		names = append(names, k.Name)
	}
	return names
}

// Build combines the adversaries that specs name, each as NAME[:key=value,…].
func Build(specs []string, env Env) (*Set, error) {
	s, seed := new(Set), env.Seed
	for i, spec := range specs {
		name, list, _ := strings.Cut(spec, ":")
		at := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name })
		if at < 0 {
			return nil, suggest.Unknown("adversary", name, Names())
		}
		k := kinds[at]
		if !slices.Contains(k.Engines, env.Engine) {
			return nil, fmt.Errorf("adversary %s needs --engine %s, not %s", name, strings.Join(k.Engines, " or "), env.Engine)
		}
		a := parseArgs(k, list)
		if env.Seed = action.Mix(seed + uint64(i) + 1); a.err == nil {
			k.add(s, env, a)
		}
		if a.err != nil {
			return nil, fmt.Errorf("adversary %s: %w", name, a.err)
		}
	}
	switch steered := env.Engine == "model" || len(s.orders)+len(s.filters) > 0 || s.Timed; {
	case steered && env.World != nil:
		s.schedule(env.N, seed)
	case !steered && !s.clocked && env.Engine == "sim":
		s.MeanWait = drawMeanWait(action.Mix(seed))
	}
	return s, nil
}

func (s *Set) schedule(n int, seed uint64) {
	switch len(s.orders) {
	case 0:
		s.Scheduler = newPermutation(n, seed)
	case 1:
		s.Scheduler = s.orders[0]
	default:
		s.Scheduler = &mixture{orders: s.orders, rng: newRand(seed)}
	}
	for _, filter := range s.filters {
		s.Scheduler = filter(s.Scheduler)
	}
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// args are an adversary's parameters. Reading one that is wrong sets err.
type args struct {
	values map[string]string
	err    error
}

func parseArgs(k Kind, list string) *args {
	a := &args{values: map[string]string{}}
	var names []string
	for _, p := range k.Params {
		a.values[p.Name], names = p.Default, append(names, p.Name)
	}
	for pair := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		key, value, ok := strings.Cut(pair, "=")
		if _, known := a.values[key]; !known || !ok {
			a.fail("%q is not key=value for one of its parameters %v", pair, names)
		}
		a.values[key] = value
	}
	return a
}

func (a *args) fail(format string, values ...any) {
	if a.err == nil {
		a.err = fmt.Errorf(format, values...)
	}
}

func (a *args) number(key string, low, high float64) float64 {
	v, err := strconv.ParseFloat(a.values[key], 64)
	if err != nil || math.IsNaN(v) || v < low || v > high {
		a.fail("%s=%s is not a number from %v to %v", key, a.values[key], low, high)
		return low
	}
	return v
}

func (a *args) integer(key string, low, high int) int {
	v, err := strconv.Atoi(a.values[key])
	if err != nil || v < low || v > high {
		a.fail("%s=%s is not a whole number from %d to %d", key, a.values[key], low, high)
		return low
	}
	return v
}

// choice returns the index of the value among options; "random" lets r choose.
func (a *args) choice(key string, r *rand.Rand, options ...string) int {
	if a.values[key] == random {
		return r.IntN(len(options))
	}
	at := slices.Index(options, a.values[key])
	if at < 0 {
		a.fail("%s=%s is not %s or random", key, a.values[key], strings.Join(options, ", "))
	}
	return max(at, 0)
}

// random is the value of a parameter that the seed chooses.
const random = "random"

func (a *args) duration(key string) time.Duration {
	v, err := time.ParseDuration(a.values[key])
	if err != nil || v < 0 || v > time.Hour {
		a.fail("%s=%s is not a duration such as 2ms, up to 1h", key, a.values[key])
		return 0
	}
	return v
}

// chance returns a number in (0, 1) that depends only on the seed and the message.
func chance(seed uint64, m *pb.Message) float64 {
	return unit(action.Coins(seed, m.From, m.Clock))
}

// unit turns random bits into a number in (0, 1).
func unit(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }
