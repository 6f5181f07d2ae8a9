package witness

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/particle"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestAStoryUsesTheAlgorithmsWordsWhereItHasAny(t *testing.T) {
	assert.Equal(t, []string{
		"Particle 0 starts on (0,0), with port 0 to the east.",
		"Particle 1 starts on (1,0), with port 0 to the east.",
		"  1. particle 1: memory: Flips 0 → 1; coins 0",
		"     particle 0: a fault overwrites its memory with {Flips=9}",
		"  2. particle 0: throws heads",
		"                 leads [now leader]",
		"  3. particle 1: throws heads",
		"                 leads [now leader]",
		"one-leader: particles 0 and 1 are both leaders",
	}, Play(row(t, rash, 2), twoLeaders, 0).Story())
}

func TestAStoryFollowsSlotsAndMovements(t *testing.T) {
	mover := rules{Name: "mover", Act: func(p self) {
		switch {
		case p.Beyond(0) == particle.Tail:
			p.Push(0)
		case p.Expanded():
			p.Retreat()
		case p.Bonded(0):
			p.SetMine(0, true)
			p.SetTheirs(0, true)
		default:
			p.Expand(0)
		}
	}}
	assert.Equal(t, []string{
		"  1. particle 0: slot 0: value false → true; slot 3 of particle 1: value false → true",
		"  2. particle 1: expand through port 0 [now on (2,0) with its tail on (1,0)]",
		"  3. particle 0: push through port 0 [now on (1,0) with its tail on (0,0); particle 1 on (2,0)]",
		"  4. particle 0: contract through port 0 [now on (0,0)]",
		"connected: particle 0 disconnects the system by contracting into (0,0)",
	}, Play(row(t, mover, 2), []Step{{Particle: 0}, {Particle: 1}, {Particle: 0}, {Particle: 0}}, 0).Story()[2:])
}

func TestALongStoryKeepsItsEnd(t *testing.T) {
	steps := append(slices.Repeat([]Step{{Particle: 1}}, 60), twoLeaders[2:]...)
	story := Play(row(t, rash, 15), steps, 0).Story()
	assert.Equal(t, []string{"There are 3 more.", "     … 12 steps, then:", " 13. particle 1: memory: Flips 12 → 13; coins 0"}, story[maxIntroduced:][:3])
	assert.Contains(t, story, " 62. particle 1: throws heads")
}

func TestAStoryMarksALoopOnAGraph(t *testing.T) {
	blinker := rules{Name: "blinker", General: true, Act: func(p self) { p.Memory().Flips = p.Memory().Flips%2 + 1 }}
	world, err := model.NewGraph(programOf(t, blinker), topology.Graph{N: 2, Edges: []topology.Edge{{A: 0, PortA: 4, B: 1, PortB: 2}}}, 1)
	require.NoError(t, err)
	world.Appoint(1)
	w := Play(world, make([]Step, 3), 0)
	w.Loop, w.Violation = 2, &pb.Violation{Check: "livelock", Message: "it blinks"}
	assert.Equal(t, []string{
		"Particle 0 has particle 1 on port 4.",
		"Particle 1 has particle 0 on port 2. It leads.",
		"  1. particle 0: memory: Flips 0 → 1",
		"From here the scheduler can go round for ever:",
		"  2. particle 0: memory: Flips 1 → 2",
		"  3. particle 0: memory: Flips 2 → 1",
		"The system is back where it was before action 2.",
		"livelock: it blinks",
	}, w.Story())
}

func TestARelaxedStoryPointsAtStaleCopies(t *testing.T) {
	w := New(row(t, rules{Name: "done", Act: func(p self) { p.Halt() }}, 2))
	w.Relaxed, w.Violation = true, &pb.Violation{Check: "all-halted", Message: "it has stalled"}
	w.Events = []*pb.Event{{Action: &pb.Action{Effect: &pb.Effect{Memory: []byte{5}, Halt: true}}}}
	assert.Equal(t, []string{
		"  1. particle 0: ON A STALE COPY: memory: Flips 0 → 5; halts",
		"Particle 1 would act on the model, but is left with a STALE COPY.",
		"all-halted: it has stalled",
	}, w.Story()[2:])
}
