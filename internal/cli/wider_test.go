package cli

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
)

var ripe = particle.Param[int]{Name: "ripe", Default: 3, Min: 1, Max: 200}

// In ageing each particle counts its actions up to a parameter, and then flickers for ever.
var ageing = particle.Define(particle.Rules[[2]uint8, bool]{
	Name: "ageing", Ending: particle.Endless, Params: []particle.Parameter{ripe}, Counts: []string{"elders"},
	Roles: []particle.Role{{Name: "elder", Max: 1}},
	Init: func(p particle.Start[[2]uint8, bool]) {
		if p.Role() == "elder" {
			p.Count("elders", 1)
		}
	},
	Act: func(p particle.Particle[[2]uint8, bool]) {
		m := p.Memory()
		m[0], m[1] = min(m[0]+1, uint8(ripe.Of(p))), m[1]^1
	},
	Goals: []particle.Goal[[2]uint8, bool]{{Name: "ripe", Check: func(s particle.System[[2]uint8, bool]) *particle.Violation {
		for i := range s.N() {
			if int(s.Memory(i)[0]) < ripe.Of(s) {
				return particle.Violated([]int{i}, "too young")
			}
		}
		return nil
	}}},
})

func invokeWider(t *testing.T, stdin, line string) outcome { return invokeWith(t, ageing, stdin, line) }

func invokeWith(t *testing.T, own particle.Algorithm, stdin, line string) outcome {
	var stdout, stderr bytes.Buffer
	status := execute(t.Context(), strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr, append([]particle.Algorithm{own}, tested...))
	return outcome{status, stdout.String(), stderr.String()}
}

type widerResult struct {
	Rounds      int
	StableSince *int `json:"stable_since"`
	Params      map[string]any
	Metrics     map[string]float64
	Leader      int
	Particles   []struct{ Role string }
}

func widerJSON(t *testing.T, stdin, line string) (r widerResult) {
	out := invokeWider(t, stdin, line+" --json")
	require.Equal(t, statusOK, out.status, out)
	require.NoError(t, json.Unmarshal([]byte(out.stdout), &r))
	return r
}

func TestAnEndlessRunEndsWithItsRoundsAndItsTraceAgrees(t *testing.T) {
	for _, engine := range []string{"model", "sim", "nats"} {
		name := filepath.Join(t.TempDir(), "run.trace")
		r := widerJSON(t, "x,y,role\n0,0,\n1,0,elder\n", "run ageing --input - --param ripe=9 --rounds 12 --engine "+engine+" --trace "+name)
		assert.Equal(t, 12, r.Rounds)
		assert.Equal(t, map[string]any{"ripe": 9.0}, r.Params)
		assert.Equal(t, "elder", r.Particles[1].Role)
		require.NotNil(t, r.StableSince)
		assert.LessOrEqual(t, *r.StableSince, 9)
		for _, line := range []string{"verify ", "run --engine sim --replay "} {
			again := widerJSON(t, "", line+name)
			assert.Equal(t, []any{r.Rounds, r.StableSince, r.Params}, []any{again.Rounds, again.StableSince, again.Params}, line)
		}
		rest := widerJSON(t, "", "run --rounds 2 --engine model --resume "+name)
		assert.Equal(t, []any{2, new(0), r.Params, 1.0}, []any{rest.Rounds, rest.StableSince, rest.Params, rest.Metrics["elders"]})
	}
	r := widerJSON(t, "", "run ageing -n 4 --engine model")
	assert.Equal(t, []any{1000, new(3)}, []any{r.Rounds, r.StableSince})
	assert.Nil(t, widerJSON(t, "", "run ageing -n 4 --engine sim --atomicity relaxed --rounds 1").StableSince)
}

func TestAGoalThatIsNotMetIsNeverCalledOK(t *testing.T) {
	out := invokeWider(t, "", "run ageing -n 4 --engine model --rounds 2")
	assert.Equal(t, statusOK, out.status)
	assert.Contains(t, out.stdout, "NO: the goal ripe does not hold at the end: too young")
	assert.True(t, strings.HasSuffix(out.stdout, "ok: no-collision, connected\n"), out.stdout)

	out = invokeWider(t, "", "stress ageing --param ripe=200 --rounds 2 --seed 1 --out "+t.TempDir())
	assert.Equal(t, statusFailed, out.status)
	assert.Contains(t, out.stdout, "FAILED limit: the goal ripe does not hold after 2 rounds")
	assert.Contains(t, out.stdout, "--param ripe=200 --rounds 2")

	out = invokeWider(t, "", "run line --engine model --rounds 2")
	assert.Equal(t, statusFailed, out.status)
	assert.Contains(t, out.stdout, "the run has not ended after 2 rounds")
}

func TestTheRoleLeaderChoosesTheGivenLeader(t *testing.T) {
	assert.Equal(t, 2, widerJSON(t, "x,y,role\n0,0,\n1,0,\n1,1,leader\n", "run line --given-leader --engine model --input -").Leader)
}

func TestBadParametersRolesAndObjectsNameTheChoices(t *testing.T) {
	for _, c := range []struct{ stdin, line, says string }{
		{"", "run ageing --param rip=1", `did you mean "ripe"? The choices are ripe`},
		{"", "check ageing --param ripe=0", "must be a whole number from 1 to 200"},
		{"", "stress ageing --param ripe=1.5", "must be a whole number from 1 to 200"},
		{"", "run line --param ripe=1", "line has no parameters"},
		{"", "run ageing --rounds 0", "a whole number from 1"},
		{"x,y,role\n0,0,king\n", "run ageing --input -", "elder, leader"},
		{"x,y,role\n0,0,elder\n1,0,elder\n", "stress ageing --input -", "at most 1 particles with the role elder"},
		{"x,y,role\n0,0,\n1,0,object\n", "run ageing --input -", "ageing does not accept objects"},
		{"", "run line --shape wall", "line does not accept objects"},
	} {
		out := invokeWider(t, c.stdin, c.line)
		assert.Equal(t, statusUsage, out.status, c.line)
		assert.Contains(t, out.stderr, c.says, c.line)
	}
}

func TestEachAlgorithmRunsOnItsDefaultShape(t *testing.T) {
	for _, name := range []string{"erosion", "path-election", "move-bold --given-leader"} {
		out := invokeWider(t, "", "run --engine model --seed 1 "+name)
		assert.Equal(t, statusOK, out.status, out)
		assert.Contains(t, out.stderr, "refuses the default shape, so this run is on --shape")
	}
}

func TestOneCrashStallsTheLineInAShortStory(t *testing.T) {
	out := invokeWider(t, "", "stress line --adversary crash --seed 1 --out "+t.TempDir())
	assert.Equal(t, statusFailed, out.status)
	assert.Regexp(t, `(?s)Shrunk to 2 particles and \d action.*CRASHES.*stalled after the crash`, out.stdout)
}

func TestAnElectionThatIsCutOffIsNotCalledWon(t *testing.T) {
	staged := particle.Then(election.Algorithm, particle.Define(particle.Rules[bool, bool]{
		Name: "own", Ending: particle.Endless, Act: func(p particle.Particle[bool, bool]) { *p.Memory() = !*p.Memory() },
		Invariants: []particle.Invariant[bool, bool]{{Name: "later", Check: func(particle.System[bool, bool], int) *particle.Violation { return nil }}},
	}))
	out := invokeWith(t, staged, "", "run own --engine model -n 30 --rounds 5").stdout
	assert.Contains(t, out, "the goal elected does not hold")
	assert.Contains(t, out, "ok: candidate-remains, leader-on-outer-boundary, no-collision, connected\n")
	assert.Contains(t, invokeWith(t, staged, "", "run own --engine model -n 30").stdout, "ok: one-leader, candidate-remains, leader-on-outer-boundary, later,")
}

func TestATraceMustStartAsInitWould(t *testing.T) {
	version := func(k int) particle.Algorithm {
		return particle.Define(particle.Rules[uint8, bool]{
			Name: "own", Ending: particle.Rests, Act: func(particle.Particle[uint8, bool]) {},
			Init: func(p particle.Start[uint8, bool]) { *p.Memory() = uint8(k + p.Choose(3)) },
		})
	}
	name := filepath.Join(t.TempDir(), "run.trace")
	require.Equal(t, statusOK, invokeWith(t, version(0), "", "run own -n 5 --engine model --trace "+name).status)
	for _, line := range []string{"verify ", "run --engine sim --replay "} {
		assert.Equal(t, statusOK, invokeWith(t, version(0), "", line+name).status)
		assert.Contains(t, invokeWith(t, version(9), "", line+name).stdout, "its Init no longer gives particle 0 the recorded start")
	}
}

func TestFiguresThatMayMisleadBringAWarning(t *testing.T) {
	type self = particle.Particle[bool, bool]
	blinks := particle.Define(particle.Rules[bool, bool]{
		Name: "own", Ending: particle.Endless, Act: func(p self) { *p.Memory() = !*p.Memory() },
		Goals: []particle.Goal[bool, bool]{{Name: "dark", Check: func(s particle.System[bool, bool]) *particle.Violation {
			if s.Memory(0) {
				return particle.Violated(nil, "lit")
			}
			return nil
		}}},
	})
	assert.Contains(t, invokeWith(t, blinks, "", "run own -n 1 --engine model --rounds 10").stderr, "lost again")
	assert.Contains(t, invokeWith(t, blinks, "", "stress own -n 2 --runs 3 --rounds 2 --adversary crash:after=1000 --out "+t.TempDir()).stderr, "no run had a fault")
	onlyCounts := particle.Define(particle.Rules[bool, bool]{Name: "own", Ending: particle.Rests, Counts: []string{"c"}, Act: func(p self) { p.Count("c", 1) }})
	assert.Contains(t, invokeWith(t, onlyCounts, "", "run own -n 1 --engine model").stderr, "the count is too low")
}
