package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/run"
)

func TestResumeContinuesFromAnyEngineOnAnyOther(t *testing.T) {
	for i, from := range run.Engines {
		for j, to := range run.Engines {
			// The limits fall within the election, and among the movements.
			start := []string{"-n", "12", "--seed", "7", "--engine", from, "--max-actions", "100"}
			if (i+j)%2 == 1 {
				start = append(start, "--given-leader", "--max-actions", "50")
			}
			first, began := traceOf(t, statusFailed, start...)
			assert.Equal(t, began.Violations, summarise(t, statusFailed, "verify", first).Violations)

			second, ended := traceOf(t, statusOK, "--resume", first, "--engine", to)
			assert.EqualValues(t, 7, ended.Seed)
			assert.Equal(t, ended.Actions, summarise(t, statusOK, "verify", second).Actions)
			again := summarise(t, statusOK, "run", "--resume", second, "--engine", from)
			assert.Zero(t, again.Actions)
			for i := range ended.Particles {
				ended.Particles[i].Actions = 0
			}
			assert.Equal(t, ended.Particles, again.Particles)
			assert.Equal(t, began.Particles[5].Start, again.Particles[5].Start)
		}
	}
}

func TestResumeAfterAKill(t *testing.T) {
	name := filepath.Join(t.TempDir(), "run.trace")
	cmd := exec.CommandContext(t.Context(), binary(t), "run", "-n", "20", "--adversary", "delay:mean=30ms", "--trace", name)
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool { return invoke(t, "", "trace", name, "--type", "action").stdout != "" }, time.Minute, 50*time.Millisecond)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())

	cut := summarise(t, statusOK, "verify", name)
	assert.False(t, cut.Complete)
	assert.NotZero(t, cut.Actions)
	for _, args := range [][]string{{"trace", name}, {"verify", name}, {"run", "--resume", name}} {
		out := invoke(t, "", args...)
		assert.Equal(t, statusOK, out.status, out.stderr)
		assert.Contains(t, out.stderr, "warning: "+name+": the trace is cut off")
	}
}

// failing returns the trace of the first seed whose run fails.
func failing(t *testing.T, command string, args ...string) string {
	name := filepath.Join(t.TempDir(), "run.trace")
	for seed := range 200 {
		out := invoke(t, "", append([]string{"run", "--trace", name, "--seed", strconv.Itoa(seed), "--max-actions", "20000"}, args...)...)
		if command == "verify" {
			out = invoke(t, "", "verify", name)
		}
		if out.status == statusFailed {
			return name
		}
	}
	require.FailNow(t, "no run fails")
	return ""
}

func TestAFailedRunIsVerifiedExplainedAndResumedFromBeforeItsFailure(t *testing.T) {
	name := failing(t, "run", "ring-election", "--shape", "cycle", "-n", "60", "--engine", "sim")
	verdict := summarise(t, statusFailed, "verify", name)
	require.Equal(t, "one-leader", verdict.Violations[0].Check)
	assert.Regexp(t, `(?s)LEADS.*VIOLATION one-leader`, invoke(t, "", "trace", name, "--why", "violation").stdout)

	out := invoke(t, "", "run", "--resume", name, "--engine", "model")
	assert.Contains(t, out.stderr, "continuing from before the last action")
	assert.Contains(t, out.stdout, "FAILED one-leader")
}

func TestVerifyNamesTheActionAtWhichARelaxedRunLeavesTheModel(t *testing.T) {
	name := failing(t, "verify", "-n", "8", "--engine", "sim", "--atomicity", "relaxed")
	assert.Regexp(t, `FAILED replay: action \d+, of particle \d+, differs from the sequential model`, invoke(t, "", "verify", name).stdout)
}

func TestFaultsAreRecordedAndReplayed(t *testing.T) {
	name := failing(t, "run", "-n", "8", "--engine", "sim", "--adversary", "corrupt:rate=0.05", "--adversary", "pause:p=0.1")
	assert.NotRegexp(t, "FAILED (replay|causality)", invoke(t, "", "verify", name).stdout)
	assert.Regexp(t, `fault corrupt at \d: memory \{.* → `, invoke(t, "", "trace", name, "--kind", "corrupt").stdout)
	assert.Regexp(t, `fault pause at \d: 10ms`, invoke(t, "", "trace", name, "--type", "fault").stdout)
}

func TestAFullDiskIsTheInfrastructuresFailure(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("this system has no /dev/full")
	}
	out := invoke(t, "", "run", "--trace", "/dev/full")
	assert.Equal(t, statusInfrastructure, out.status)
	assert.Contains(t, out.stderr, "cannot write the trace: write /dev/full: no space left on device")
}

func TestReplayOfASavedFailureFailsAlikeAcrossProcesses(t *testing.T) {
	dir := t.TempDir()
	require.Equal(t, statusFailed, invoke(t, "", "stress", "election-literal", "--seed", "1", "--out", dir).status)
	saved, err := filepath.Glob(filepath.Join(dir, "*.trace"))
	require.NoError(t, err)
	require.Len(t, saved, 1)
	again := filepath.Join(dir, "again.trace")
	out, _ := exec.Command(binary(t), "run", "--replay", saved[0], "--processes", "2", "--trace", again).CombinedOutput()
	assert.Contains(t, string(out), "FAILED candidate-remains")
	assert.Contains(t, invoke(t, "", "verify", again).stdout, "FAILED candidate-remains")

	for flags, want := range map[string]string{
		"--seed=1": "--seed cannot go with --replay", "line": "not of line", "--atomicity=relaxed": "cannot be relaxed",
		"--trace=" + saved[0]: "would be overwritten", "--adversary=corrupt": "cannot go with a replay",
	} {
		refused := invoke(t, "", "run", "--replay", saved[0], flags)
		assert.Equal(t, statusUsage, refused.status, flags)
		assert.Contains(t, refused.stderr, want)
	}
}
