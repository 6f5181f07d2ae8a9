package coating

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/search/stress"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

var walls = flag.Uint64("walls", 20, "how many bumpy walls to stress")

func TestStress(t *testing.T) {
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 150})
	particletest.Stress(t, Algorithm, particletest.Options{Runs: 20, N: 10, Engine: "sim"})
}

func TestEverySchedule(t *testing.T) {
	particletest.Check(t, Algorithm, particletest.Options{N: 3, Rotations: 36})
}

// bumpy piles particles on a wall of hills and valleys. Its height changes by at most
// one from column to column, which leaves no gap one node wide.
func bumpy(seed uint64) (scene topology.Scene) {
	random := rand.New(rand.NewPCG(seed, 0))
	const length = 60
	var top [length]int32
	for x := 1; x < length; x++ {
		top[x] = top[x-1] + random.Int32N(3) - 1
	}
	for x, height := range top {
		for y := int32(-length); y <= height; y++ {
			scene.Objects = append(scene.Objects, topology.Node{X: int32(x), Y: y})
		}
	}
	for x := int32(length/2 - 3); x < length/2+3; x++ {
		for y := range 1 + random.Int32N(5) {
			scene.Shape = append(scene.Shape, topology.Contracted(topology.Node{X: x, Y: top[x] + 1 + y})...)
		}
	}
	return scene
}

func TestBumpyWalls(t *testing.T) {
	for seed := range *walls {
		scene := bumpy(seed)
		particletest.Stress(t, Algorithm, particletest.Options{Shape: scene.Shape, Objects: scene.Objects, Seed: seed, Runs: 4})
	}
}

func TestBrokenRulesAreCaught(t *testing.T) {
	for _, c := range []struct {
		name, check string
		instead     func(p self) bool // reports whether it has replaced the action
	}{
		{"an expanded root never complains", "all-touch", func(p self) bool { return *p.Memory() == root && p.Expanded() }},
		{"a follower becomes a root anywhere", "roots-on-surface", func(p self) bool {
			if *p.Memory() == follower {
				show(p.Self, root)
			}
			return false
		}},
		{"a follower leaves its children", "no-orphan", func(p self) bool {
			leaves := *p.Memory() == follower && p.Expanded()
			if leaves {
				p.Contract()
			}
			return leaves
		}},
	} {
		broken := rules()
		broken.Act = func(p self) {
			if !c.instead(p) {
				act(p)
			}
		}
		program, err := action.Open(particle.Define(broken))
		require.NoError(t, err)
		r, err := stress.Run(t.Context(), stress.Config{Program: program, Engine: "model", Seed: 1, Runs: 100, N: 20, KeepGoing: true})
		require.NoError(t, err)
		assert.Contains(t, r.Checks, c.check, c.name)
	}
}

func TestUnfitObjectsFailTheRun(t *testing.T) {
	program, err := action.Open(Algorithm)
	require.NoError(t, err)
	for check, rows := range map[string]string{
		"no-narrow-gap": "0,0,object 1,0, 2,0,object",
		"all-touch":     "0,0,object 1,0, 2,0, 3,0, 4,0, 5,0, 6,0, 7,0,", // seven for six nodes
	} {
		scene, err := topology.ReadScene(strings.NewReader("x,y,role\n"+strings.ReplaceAll(rows, " ", "\n")), "scene.csv")
		require.NoError(t, err)
		r, err := run.Run(t.Context(), run.Config{Program: program, Shape: scene.Shape, Objects: scene.Objects, Engine: "model", Seed: 1, MaxActions: 10_000})
		require.NoError(t, err)
		require.Len(t, r.Violations, 1)
		assert.Equal(t, check, r.Violations[0].Check)
	}
}
