package cli

// These tests make users' mistakes, with the program in testdata/mistakes.

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var buildMistakes = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-ldflags", "-s -w", "-o", filepath.Join(binaryDir, "mistakes"), "./testdata/mistakes").CombinedOutput()
})

func mistakesProgram(t *testing.T) string {
	out, err := buildMistakes()
	require.NoError(t, err, "%s", out)
	return filepath.Join(binaryDir, "mistakes")
}

// inShell runs a line of the shell in dir, with $A for the program. It returns the status and all output.
func inShell(t *testing.T, dir, line string) (status int, output string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", line)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, append(os.Environ(), "A="+mistakesProgram(t)), time.Second
	out, _ := cmd.CombinedOutput()
	assert.NotContains(t, string(out), "goroutine ", line)
	return cmd.ProcessState.ExitCode(), string(out)
}

// lineOf returns the place of the line that ends in a comment with this name.
func lineOf(t *testing.T, name string) string {
	source, err := os.ReadFile("testdata/mistakes/main.go")
	require.NoError(t, err)
	before, _, found := bytes.Cut(source, []byte("// "+name+"\n"))
	require.True(t, found, name)
	return fmt.Sprint("main.go:", 1+bytes.Count(before, []byte("\n")))
}

// everyCommand lists the ways to run an algorithm on at most n particles.
func everyCommand(n int) (commands []string) {
	for _, engine := range []string{"model", "sim", "nats"} {
		commands = append(commands, fmt.Sprintf("run -n %d --engine %s", n, engine), fmt.Sprintf("stress --runs 5 -n %d --engine %s", n, engine))
	}
	return append(commands, fmt.Sprint("check -n ", n), fmt.Sprint("sweep --runs 3 --csv - -n ", n))
}

func TestEveryCommandNamesAMistake(t *testing.T) {
	t.Parallel()
	const impure = "math/rand in place of p.Coin, a global variable, the time"
	for name, c := range map[string]struct {
		n, status int
		says      string // with @ for the line
	}{
		"marks":     {2, statusFailed, "is marked"},
		"halted":    {2, statusFailed, "it has not halted"},
		"exits":     {2, statusFailed, "it calls runtime.Goexit, as t.Fatal does, at @, in Act"},
		"limit":     {1, statusFailed, "goal-limit"},
		"rand":      {8, statusFailed, impure},
		"counter":   {8, statusFailed, impure},
		"time":      {8, statusFailed, impure},
		"memory-n":  {1, statusFailed, `System.Memory asks for particle 1, but they are numbered 0 to 0 at @, in the goal`},
		"slot-12":   {2, statusFailed, `System.Slot asks for port 12, but they are numbered 0 to 11 at @, in the goal`},
		"port-6":    {2, statusOK, "warning: a contracted particle has no ports 6 to 11, so no neighbour sees the slot that SetMine writes there at @"},
		"no-name":   {2, statusFailed, `warning: the goal "goal-1" names particle -4`},
		"state":     {2, statusOK, "warning: panic: oops at @, in State"},
		"look":      {2, statusOK, "warning: panic: oops at @, in Look.Agents"},
		"accepts":   {2, statusFailed, "panic: oops at @, in Accepts"},
		"candidate": {2, statusFailed, "panic: oops at @, in Candidate"},
		"moved":     {1, statusFailed, "panic: oops at @, in Moved"},
		"invariant": {2, statusFailed, "panic: invalid argument to IntN at @, in the invariant"},
		"metric":    {2, statusFailed, "panic: oops at @, in the metric"},
	} {
		if before, after, placed := strings.Cut(c.says, "@"); placed {
			c.says = before + lineOf(t, name) + after
		}
		for _, command := range everyCommand(c.n) {
			status, output := inShell(t, t.TempDir(), "$A "+command+" "+name)
			assert.Equal(t, c.status, status, "%s %s: %s", command, name, output)
			assert.Contains(t, output, c.says, "%s %s", command, name)
		}
	}
}

func TestSubtlerMistakesAreNoOK(t *testing.T) {
	t.Parallel()
	for command, says := range map[string]string{
		"check threshold -n 1":                         "FAILED repeatable",
		"stress threshold -n 1 --runs 20":              "FAILED repeatable",
		"run late-rand -n 40 --engine model":           "FAILED repeatable",
		"check inner-leader --given-leader":            "FAILED g: wrong",
		"run slow -n 1 --engine model --timeout 300ms": "the time is up",
		"run slow -n 1 --engine sim --timeout 300ms":   "the time is up",
		"check slow -n 1 --timeout 300ms":              "the limit on time is reached",
	} {
		status, output := inShell(t, t.TempDir(), "exec $A "+command)
		assert.Equal(t, statusFailed, status, command)
		assert.Contains(t, output, says, command)
	}
}

func TestAnElectionsMetricSeesWhatTheBroadcastCleared(t *testing.T) {
	t.Parallel()
	_, output := inShell(t, t.TempDir(), "$A run marks -n 2 --engine sim --json")
	assert.Contains(t, output, `"metrics":{"marked":1}`)
}

// Wherever the run is cut, the rest of it must still fail, and so must the trace of that rest.
func TestAResumedElectionKeepsWhatTheBroadcastCleared(t *testing.T) {
	t.Parallel()
	for cut := 1; cut <= 4; cut++ {
		status, output := inShell(t, t.TempDir(), fmt.Sprintf("$A run marks -n 2 --engine model --seed 1 --max-actions %d --trace a.trace >/dev/null; "+
			"$A run --resume a.trace --engine sim --trace b.trace >/dev/null; $A verify b.trace", cut))
		assert.Equal(t, statusFailed, status)
		assert.Contains(t, output, "FAILED none-marked: particle 0 is marked")
		assert.Contains(t, output, "Note: the trace starts in mid-run")
	}
}

func TestAFunctionThatNeverReturnsEndsWithTheTimeout(t *testing.T) {
	t.Parallel()
	commands := map[string]string{"run -n 2 --engine model": "spins", "run -n 2 --engine model --json": "slow-goal"}
	for _, command := range append(everyCommand(2)[1:], "run -n 2 --processes 2", "run -n 2 --atomicity relaxed") {
		commands[command] = "sleeps" // as endless as a loop, and it leaves the cores to the other tests
	}
	for command, name := range commands {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			timeout := map[bool]string{false: "500ms", true: "5s"}[strings.Contains(command, "--processes")]
			status, output := inShell(t, t.TempDir(), "exec $A "+command+" --timeout "+timeout+" "+name)
			assert.Equal(t, statusFailed, status, output)
			assert.Regexp(t, `(Act of particle \d \(seed \d+\)|the goal "g") has not returned after 1s, and is at `+lineOf(t, name), output)
		})
	}
}

func TestAFunctionThatNeverReturnsIsWarnedOfAndInterrupted(t *testing.T) {
	t.Parallel()
	p := spawn(t, nil, mistakesProgram(t), "run", "sleeps", "-n", "1", "--json")
	p.says(`warning: Act of particle 0 .* has not returned after 10s, and is at ` + lineOf(t, "sleeps"))
	require.NoError(t, p.Process.Signal(os.Interrupt))
	require.Equal(t, statusInterrupted, p.status())
	var result struct{ Violations []struct{ Check string } }
	require.NoError(t, json.Unmarshal([]byte(p.stdout.String()), &result))
	assert.Equal(t, "algorithm", result.Violations[0].Check)
}

func TestARunThatDoesNotFitIsRefused(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux holds a process to ulimit -v")
	}
	for _, command := range []string{"run -n 1000000", "stress election -n 1000000 --engine sim", "sweep election -n 10,10000000"} {
		status, output := inShell(t, t.TempDir(), "ulimit -v 4000000; $A "+command)
		assert.Equal(t, statusUsage, status, command)
		assert.Regexp(t, `need about [\d.]+ GB of memory, and the process's limit \(ulimit -v\) leaves .*; about \d+ would fit`, output)
	}
}

func TestTheTimeoutCoversTheSetUp(t *testing.T) {
	t.Parallel()
	status, output := inShell(t, t.TempDir(), "mkfifo never; exec $A run --input never --timeout 100ms --json")
	assert.Equal(t, statusFailed, status)
	assert.Contains(t, output, `"check":"limit","message":"the time is up, and the run is still being set up"`)
}

func TestAParticleThatWalksAwayIsALivelock(t *testing.T) {
	t.Parallel()
	status, output := inShell(t, t.TempDir(), "$A check walks -n 1")
	assert.Equal(t, statusFailed, status)
	assert.Contains(t, output, "FAILED livelock")
	assert.Contains(t, output, "The system is as it was before action 1, but shifted by")
}

func TestALivelockIsReproducedFromTheSameStart(t *testing.T) {
	t.Parallel()
	_, output := inShell(t, t.TempDir(), "echo 0,1 >one.csv; $A check walks --input one.csv --coordinates odd-r --fairness unfair --atomicity operations")
	assert.Contains(t, output, "FAILED livelock")
	assert.Regexp(t, `check walks --input one.csv --coordinates odd-r --max-memory \d+ --fairness unfair --atomicity operations\n`, output)
}

func TestATraceOfAnotherVersionSaysSoFirst(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	inShell(t, dir, "VERSION=1 $A run versioned -n 2 --engine sim --trace old.trace")
	_, output := inShell(t, dir, "VERSION=1 $A trace old.trace")
	assert.Contains(t, output, "counts, in version 1")
	for _, command := range []string{"verify", "trace", "view --out page.html", "run --resume", "run --replay"} {
		_, output := inShell(t, dir, "VERSION=2 $A "+command+" old.trace")
		assert.Regexp(t, `(?m)^(FAILED [\w-]+|warning: old.trace|amoebot: .*resumed): the algorithm seems to have changed since the trace was recorded`, output, command)
		assert.NotContains(t, output, "version 2", command)
	}
}

func TestAVerdictSaysWhatItDoesNotCover(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	_, output := inShell(t, dir, "$A run versioned -n 2 --engine model --trace whole.trace >/dev/null; $A verify whole.trace --json")
	assert.Contains(t, output, `"mid_run":false,"faults":0,"gaps":[]`)

	_, output = inShell(t, dir, "$A run versioned -n 9 --engine model --seed 1 --adversary corrupt:rate=0.5 --trace faults.trace; $A verify faults.trace")
	assert.Regexp(t, `faults +\d+ overwritten states`, output)
	assert.Contains(t, output, "Note: the trace holds corrupt faults")
	_, output = inShell(t, dir, "$A run --resume faults.trace --json")
	assert.Contains(t, output, `"warnings":["faults.trace: the trace holds corrupt faults`)
}

func TestARunThatHasLeftTheModelNeverReturnsToIt(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	_, output := inShell(t, dir, "$A run election -n 12 --engine sim --seed 1 --adversary clocks:mean=0s --atomicity relaxed --max-actions 60 --trace a.trace --json")
	require.Contains(t, output, `"diverged"`)
	_, output = inShell(t, dir, "$A run --resume a.trace --engine sim --atomicity relaxed --max-actions 1 --trace b.trace --json")
	assert.Contains(t, output, `"diverged":{"check":"replay","message":"before the run was resumed, action`)
	for _, name := range []string{"a.trace", "b.trace"} {
		status, output := inShell(t, dir, "$A run --resume "+name)
		assert.Equal(t, statusUsage, status)
		assert.Contains(t, output, "has left the model, so only --atomicity relaxed can continue it")
	}
}
