package adversary

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

type parcel uint8

func (p parcel) String() string { return [...]string{"none", "red parcel", "blue parcel"}[p] }

// busy never rests: it flips a coin, and clears its slot on port 0.
var busy = particle.Define(particle.Rules[struct{}, struct{ Box parcel }]{
	Name: "busy",
	Act: func(p particle.Particle[struct{}, struct{ Box parcel }]) {
		p.Coin()
		p.SetMine(0, struct{ Box parcel }{})
	},
})

// row returns n particles on (0,0), (1,0) and so on.
func row(t *testing.T, engine string, n int, seed uint64) Env {
	p, err := action.Open(busy)
	require.NoError(t, err)
	var nodes []topology.Node
	for x := range int32(n) {
		nodes = append(nodes, topology.Node{X: x})
	}
	w, err := model.New(p, topology.Contracted(nodes...), seed)
	require.NoError(t, err)
	return Env{Engine: engine, Seed: seed, Program: p, N: n, Start: w.Start(), World: w}
}

func built(t *testing.T, env Env, specs ...string) *Set {
	s, err := Build(specs, env)
	require.NoError(t, err)
	return s
}

// turns returns the first activations of particles that always wake again.
func turns(t *testing.T, env Env, count int, specs ...string) (order []int) {
	s := built(t, env, specs...).Scheduler
	for i := range env.N {
		s.Wake(i)
	}
	for range count {
		i, ok := s.Next()
		require.True(t, ok)
		order = append(order, i)
		s.Wake(i)
	}
	return order
}

func TestSchedulersFollowTheirRules(t *testing.T) {
	env := row(t, "model", 3, 1)
	assert.Equal(t, []int{0, 1, 2, 0, 1, 2}, turns(t, env, 6, "round-robin"))
	assert.Equal(t, []int{0, 0, 1, 1, 2, 2, 0}, turns(t, env, 7, "greedy:bound=2", "round-robin"))
	assert.Equal(t, []int{1, 2, 1, 2, 1, 0}, turns(t, env, 6, "round-robin", "starve:particle=0,bound=5"))
	assert.Equal(t, []int{2, 2, 2, 0, 1}, turns(t, env, 5, "round-robin", "starve:particle=0,radius=1,bound=3"))
	for round := range slices.Chunk(turns(t, env, 30, "permutation"), 3) {
		assert.ElementsMatch(t, []int{0, 1, 2}, round)
	}
	strict := turns(t, env, 12, "pct:depth=1,bound=4")
	assert.Len(t, slices.Compact(slices.Clone(strict)), 3, "each keeps the turn up to its bound")
	changed := turns(t, env, 12, "pct:depth=2,steps=1,bound=4")
	assert.Len(t, slices.Compact(changed), 4, "the first drops behind the others")
}

func TestAdaptiveSchedulersSeeTheNextAction(t *testing.T) {
	env := row(t, "model", 3, 1)
	env.World.Slot(0, 0)[0], env.World.Slot(1, 0)[0] = 1, 2
	env.World.Slot(2, 1)[0] = 1 // it leaves this one alone
	assert.Equal(t, []int{1, 2, 1, 2}, turns(t, env, 4, "round-robin", "hold-token:token=red-parcel"))
	assert.Equal(t, []int{2, 2, 2, 2}, turns(t, env, 4, "round-robin", "hold-token:token=Box"))
	env = row(t, "model", 20, 1)
	for _, i := range turns(t, env, 50, "hold-coin:side=heads") {
		assert.Zero(t, env.World.Try(i).Coins&1)
	}
}

func TestEveryCombinationIsFairAndLosesNoParticle(t *testing.T) {
	for seed := range uint64(150) {
		env, specs := row(t, "model", 4, seed), Draw("model", false, newRand(seed))
		s, awake, activations := built(t, env, specs...).Scheduler, map[int]bool{}, map[int]int{}
		for i := range env.N {
			s.Wake(i)
			awake[i] = true
		}
		// Each particle stays awake until the slowest has had its second turn.
		for turn := 0; len(awake) > 0; turn++ {
			i, ok := s.Next()
			if !ok || !awake[i] || turn > 2e6 {
				require.Failf(t, "unfair", "%v returns %d, %v in turn %d", specs, i, ok, turn)
			}
			if activations[i]++; min(activations[0], activations[1], activations[2], activations[3]) < 2 {
				s.Wake(i)
			} else {
				delete(awake, i)
			}
		}
		_, ok := s.Next()
		assert.False(t, ok, specs)
	}
}

func TestMessageAdversariesHitWhatTheyName(t *testing.T) {
	const ms = time.Millisecond
	env := row(t, "sim", 200, 1)
	between := func(from, to int32) *pb.Message { return &pb.Message{From: from, To: to} }

	cut := built(t, env, "cut:axis=x,at=2,after=10ms,for=30ms")
	assert.Equal(t, 25*ms, cut.Delay(between(2, 1), 15*ms))
	assert.Zero(t, cut.Delay(between(2, 3), 15*ms)+cut.Delay(between(2, pb.Coordinator), 15*ms))
	assert.Zero(t, cut.Delay(between(2, 1), 9*ms)+cut.Delay(between(2, 1), 40*ms))

	both := built(t, env, "slow-region:particle=5,radius=1,delay=2ms", "slow-bonds:fraction=1,delay=1ms")
	assert.Equal(t, 3*ms, both.Delay(between(7, 6), 0))
	assert.Equal(t, 1*ms, both.Delay(between(7, 8), 0))
	assert.Equal(t, 2*ms, both.Delay(between(pb.Coordinator, 4), 0))

	pause := built(t, env, "pause:particle=3,p=1,for=7ms")
	assert.Equal(t, 7*ms, pause.Pause(between(2, 3), 0))
	assert.Zero(t, pause.Pause(between(3, 2), 0))

	bonds, reorder := built(t, env, "slow-bonds:fraction=0.25,delay=1ns"), built(t, env, "reorder")
	slow, overtaken := 0, 0
	for i := range int32(199) {
		assert.Equal(t, bonds.Delay(between(i, i+1), 0), bonds.Delay(between(i+1, i), ms))
		slow += int(bonds.Delay(between(i, i+1), 0))
		if reorder.Delay(between(i+1, i), 0) > ms/10+reorder.Delay(between(i-1, i), ms/10) {
			overtaken++
		}
	}
	assert.InDelta(t, 50, slow, 20)
	assert.InDelta(t, 180, overtaken, 15)
}

func TestDelaysHaveTheirMean(t *testing.T) {
	for _, dist := range []string{"uniform", "exponential", "pareto,alpha=3"} {
		s, sum := built(t, row(t, "sim", 2, 1), "delay:mean=1ms,dist="+dist), time.Duration(0)
		for clock := range uint64(10000) {
			sum += s.Delay(&pb.Message{Clock: clock}, 0)
		}
		assert.InEpsilon(t, 10*time.Second, sum, 0.05, dist)
	}
}

func TestDrawCoversEveryHarmlessAdversary(t *testing.T) {
	for _, engine := range []string{"model", "sim", "nats"} {
		seen := map[string]bool{}
		for seed := range uint64(400) {
			specs := Draw(engine, false, newRand(seed))
			assert.Nil(t, built(t, row(t, engine, 1+int(seed%3), seed), specs...).Corrupt)
			for _, spec := range specs {
				seen[Name(spec)] = true
			}
		}
		for _, k := range kinds {
			assert.Equal(t, slices.Contains(k.Engines, engine) && k.Name != "corrupt" && k.Name != "crash", seen[k.Name], "%s on %s", k.Name, engine)
		}
	}
}

func TestBadSpecsNameTheirFault(t *testing.T) {
	for _, c := range []struct{ engine, spec, want string }{
		{"model", "nobody", `no adversary "nobody"`},
		{"model", "cut", "needs --engine sim or nats"},
		{"model", "starve:particle=3", "particle=3 is not a whole number from 0 to 2"},
		{"model", "starve:speed=3", "one of its parameters"},
		{"model", "pct:bound=0", "bound=0"},
		{"model", "hold-token:token=green", "is not blue-parcel, box, red-parcel or random"},
		{"sim", "cut:axis=x,at=9", "from 1 to 2"},
		{"sim", "pause:p=NaN", "p=NaN"},
		{"sim", "reorder:window=-1s", "not a duration"},
	} {
		_, err := Build([]string{c.spec}, row(t, c.engine, 3, 1))
		assert.ErrorContains(t, err, c.want)
	}
}
