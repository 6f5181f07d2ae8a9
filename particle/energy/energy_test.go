package energy

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/check"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

// small batteries keep the states few.
var small = []string{"capacity=2", "demand=2"}

func bind(t *testing.T, r particle.Rules[memory, link], params ...string) *action.Program {
	p, err := action.Open(particle.Define(r))
	require.NoError(t, err)
	p, err = p.Bind(params...)
	require.NoError(t, err)
	return p
}

func onLine(t *testing.T, p *action.Program, n int) *run.Result {
	c, err := run.Config{Program: p, Engine: "model", Seed: 1}.Generated(t.Context(), run.Recipe{Shape: "line"}, n)
	require.NoError(t, err)
	r, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	return r
}

func TestStress(t *testing.T) {
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 60})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 30, N: 10, Params: []string{"capacity=7", "demand=7", "rate=3"}})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 10, N: 8, Engine: "sim"})
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 3, Rotations: 1, Params: small})
}

func TestSeveralRootsAreFasterThanOne(t *testing.T) {
	shape, err := topology.Generate("hexagon", 37, 0, 1)
	require.NoError(t, err)
	roles := make([]string, len(shape))
	for i := 0; i < len(roles); i += 6 {
		roles[i] = "root"
	}
	one := particletest.Run(t, Algorithm, particletest.Options{Shape: shape, Rounds: 500})
	many := particletest.Run(t, Algorithm, particletest.Options{Shape: shape, Rounds: 500, Roles: roles})
	assert.Less(t, many.StableSince, one.StableSince)
	assert.Equal(t, many.Metrics["gained"], many.Metrics["spent"]+many.Metrics["stored"])
}

// The source must give each particle its demand, and need not do more than fill it.
func TestDemandsAreMetInLinearTime(t *testing.T) {
	for _, n := range []int{10, 40, 160} {
		r := particletest.Run(t, Algorithm, particletest.Options{N: n, Seed: 1, Rounds: uint64(15 * n)})
		assert.InDelta(t, 8, float64(r.StableSince)/float64(n), 4, "n = %d", n)
	}
}

func TestARootThatSpendsWhatItGainsGoesOn(t *testing.T) {
	r := particletest.Run(t, Algorithm, particletest.Options{N: 1, Rounds: 100, Params: []string{"demand=1"}})
	assert.EqualValues(t, 99, r.Metrics["spent"])
}

func TestHopelessParametersAreRefused(t *testing.T) {
	for param, reason := range map[string]string{
		"demand=11": "the demand 11 is above the capacity 10",
		"rate=11":   "the rate 11 is above the capacity 10",
	} {
		_, err := check.Run(t.Context(), check.Config{Program: bind(t, rules(), param), N: 2})
		assert.ErrorContains(t, err, reason)
		c := run.Config{Program: bind(t, rules(), param), Engine: "model"}
		assert.ErrorContains(t, c.StartByDefault(run.Recipe{}, 5), reason)

		unguarded := rules()
		unguarded.AcceptsStart = nil
		r := onLine(t, bind(t, unguarded, param), 5)
		require.Len(t, r.Violations, 1)
		assert.Equal(t, "demand-met", r.Violations[0].Check)
	}
}

func TestFaultyBatteriesAreCaught(t *testing.T) {
	for want, fault := range map[string]func(p self, l *link){
		"energy-conserved": func(_ self, l *link) { l.Battery = min(l.Battery, 9) },
		"within-capacity": func(p self, l *link) {
			l.Battery += 11
			p.Count("gained", 11)
		},
	} {
		broken := rules()
		broken.Act = func(p self) {
			act(p)
			// Only the last of a long line is at fault, which is not among the audited.
			if l := p.Mine(p.Memory().Parent); l.Parent && !p.Bonded(p.Memory().Parent.Turn(3)) {
				fault(p, &l)
				p.SetMine(p.Memory().Parent, l)
			}
		}
		r := onLine(t, bind(t, broken), 2*audited)
		require.Len(t, r.Violations, 1, want)
		assert.Equal(t, want, r.Violations[0].Check)
	}
}

func livelock(t *testing.T, r particle.Rules[memory, link], n int) {
	t.Helper()
	found, err := check.Run(t.Context(), check.Config{Program: bind(t, r, small...), N: n, Rotations: 1})
	require.NoError(t, err)
	require.NotNil(t, found.Witness)
	assert.Equal(t, "livelock", found.Witness.Violation.Check)
}

func TestWithoutInhibitionAParticleStarves(t *testing.T) {
	greedy := rules()
	greedy.Act = func(p self) {
		if m := p.Memory(); m.Joined && !m.Root {
			battery := int(p.Mine(m.Parent).Battery)
			signal(p, battery)
			m.Inhibit = false
			publish(p.Self, share(p, use(p, battery)))
		} else {
			act(p)
		}
	}
	livelock(t, greedy, 3)
}

// This is why the goal asks only that each has held its demand.
func TestAFairScheduleCanKeepAParticleFromSpending(t *testing.T) {
	strict := rules()
	strict.Goals[0].Check = func(s system) *particle.Violation {
		for i := range s.N() {
			if !s.Memory(i).Spent {
				return particle.Violated([]int{i}, "particle %d has never spent", i)
			}
		}
		return nil
	}
	livelock(t, strict, 2)
}
