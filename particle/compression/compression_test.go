package compression

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// fromLine runs a on a line of n particles.
func fromLine(t *testing.T, a particle.Algorithm, n int, c run.Config, params ...string) *run.Result {
	t.Helper()
	p, err := action.Open(a)
	require.NoError(t, err)
	c.Program, err = p.Bind(params...)
	require.NoError(t, err)
	c, err = c.Generated(t.Context(), run.Recipe{Shape: "line"}, n)
	require.NoError(t, err)
	r, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	return r
}

// eachAction is a sink that calls itself after each action.
type eachAction func(*observer.Observer)

func (f eachAction) Event(o *observer.Observer, e *pb.Event) error {
	if e.Action != nil {
		f(o)
	}
	return nil
}

func tails(o *observer.Observer) topology.Shape {
	nodes := make([]topology.Node, o.World.N())
	for i := range nodes {
		nodes[i] = o.World.Place(i).Tail
	}
	return topology.Contracted(nodes...)
}

func TestStress(t *testing.T) {
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 30, N: 10, Rounds: 20})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 5, N: 8, Engine: "sim", Rounds: 10})
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 2})
}

func TestAHoleIsRefused(t *testing.T) {
	ring, err := topology.Generate("ring", 6, 0, 1)
	require.NoError(t, err)
	assert.ErrorContains(t, rules().Accepts(ring), "no hole, and has 1")
}

func TestAcceptanceIsAPowerOfLambda(t *testing.T) {
	for _, l := range []float64{0.001, 0.5, 1, 2.17, 1000} {
		for gain := -4; gain <= 4; gain++ {
			assert.InEpsilon(t, min(1, math.Pow(l, float64(gain))), acceptance(l, gain), 1e-12)
		}
	}
}

// Detailed balance needs this of the two properties.
func TestAStepCanBeTakenBack(t *testing.T) {
	for k := range 256 {
		there := ring(k)
		back := there.turned(4)
		assert.Equal(t, there.besideHead(), back.besideTail())
		assert.Equal(t, there.property1(), back.property1(), "%08b", k)
		assert.Equal(t, there.property2(), back.property2(), "%08b", k)
	}
}

func TestThePerimeterIsTheWalkRoundTheTails(t *testing.T) {
	walk := eachAction(func(o *observer.Observer) {
		shape := tails(o)
		require.NoError(t, shape.Validate())
		boundaries := shape.Boundaries()
		require.Len(t, boundaries, 1)
		require.EqualValues(t, len(boundaries[0].Agents), o.Metrics()["perimeter"])
	})
	r := fromLine(t, Algorithm, 12, run.Config{Engine: "model", Seed: 1, Rounds: 1500, Sinks: []observer.Sink{walk}})
	assert.Empty(t, r.Violations)
}

// Each variant keeps the shape connected, so only no-hole can object. It must do so
// at the very action after which a walk round the whole shape finds a hole.
func TestNoHoleFailsJustWhenAHoleForms(t *testing.T) {
	for name, allowed := range map[string]func(ring) bool{
		"leaves five neighbours": func(r ring) bool { return r.property1() || r.property2() },
		"closes a loop": func(r ring) bool {
			return r.besideTail() < 5 && r&shared != 0 && (r &^ headSide).property1()
		},
	} {
		careless := rules()
		careless.Act = func(p self) {
			if p.Expanded() && !besideExpanded(p) && allowed(ringOf(p)) && !ringOf(p).allowsStep() {
				step(p)
			} else {
				act(p)
			}
		}
		var holed []uint64
		watch := eachAction(func(o *observer.Observer) {
			if len(tails(o).Boundaries()) > 1 {
				holed = append(holed, o.Actions)
			}
		})
		r := fromLine(t, particle.Define(careless), 10, run.Config{Engine: "model", Seed: 1, Rounds: 20_000, Sinks: []observer.Sink{watch}})
		require.Len(t, r.Violations, 1, name)
		assert.Equal(t, "no-hole", r.Violations[0].Check, name)
		assert.Equal(t, []uint64{r.Actions}, holed, name)
	}
}

func TestNATSSharesTheActionsOut(t *testing.T) {
	rounds := uint64(100)
	if *long {
		rounds = 1000
	}
	r := fromLine(t, Algorithm, 50, run.Config{Engine: "nats", Seed: 1, Rounds: rounds})
	require.Empty(t, r.Violations)
	var actions []uint64
	for i := range r.N {
		actions = append(actions, r.Particle(i).Actions)
	}
	assert.LessOrEqual(t, slices.Max(actions), 10*slices.Min(actions))
}
