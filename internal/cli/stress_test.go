package cli

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
)

// reproduces runs a printed command, and requires that it fails in the same words.
func reproduces(t *testing.T, command string, want observer.Violation) {
	t.Helper()
	again := invoke(t, "", strings.Fields(command)[1:]...)
	require.Equal(t, statusFailed, again.status, "%s: %s", command, again.stderr)
	assert.Contains(t, again.stdout, want.Check+": "+want.Message, command)
	assert.NotContains(t, again.stdout, "own report", "the failure is found anew")
}

func TestStressPrintsCommandsThatReproduce(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("three.csv", []byte("0,0\n1,0\n0,1\n"), 0o644))
	for _, args := range []string{
		"election-literal", "election-literal --input three.csv", "election --atomicity relaxed -n 5 --max-actions 3000",
		"line --given-leader --adversary corrupt:rate=0.2 -n 6", "ring-election --shape cycle", "election --max-actions 20",
	} {
		out := invoke(t, "", strings.Fields("stress --seed 1 --json --out found "+args)...)
		require.Equal(t, statusFailed, out.status, "%s: %s", args, out.stderr)
		var r struct {
			Runs, Failures int
			First          firstFailure `json:"first_failure"`
		}
		require.NoError(t, json.Unmarshal([]byte(out.stdout), &r))
		assert.Equal(t, 1, r.Failures)
		assert.EqualValues(t, r.Runs, r.First.Run)
		assert.FileExists(t, r.First.Shrunk.Trace)
		reproduces(t, r.First.Command, r.First.Violation)
		reproduces(t, r.First.Shrunk.Reproduce, *r.First.Shrunk.Violation)
	}
}

func TestCheckPrintsACommandThatReproduces(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("rows.csv", []byte("0,0\n1,1\n"), 0o644))
	for _, args := range []string{"election-literal -n 3 --rotations 20", "erosion --atomicity operations --input rows.csv --coordinates even-r"} {
		out := invoke(t, "", strings.Fields("check --json "+args)...)
		require.Equal(t, statusFailed, out.status, "%s: %s", args, out.stderr)
		var r struct {
			Violations []observer.Violation
			Failure    handedBack
		}
		require.NoError(t, json.Unmarshal([]byte(out.stdout), &r))
		reproduces(t, r.Failure.Reproduce, r.Violations[0])
	}
}

func TestStressAndCheckStatuses(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("file", nil, 0o644))
	require.NoError(t, os.WriteFile("path.txt", []byte("0 1\n1 2\n"), 0o644))
	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"stress line --runs 20 --json", statusOK, `"runs":20,"failures":0`},
		{"check election -n 2 --json", statusOK, `"complete":true`},
		{"check election --max-states 50", statusFailed, "INCOMPLETE: the limit on states"},
		{"stress line --runs 0", statusUsage, "at least 1"},
		{"stress line -n 0", statusUsage, "from 1 to"},
		{"stress line --shape blob,cycle", statusUsage, "geometry"},
		{"stress line --shape cube", statusUsage, "cube"},
		{"stress line --engine steam", statusUsage, "steam"},
		{"stress line --adversary cut", statusUsage, "needs --engine sim"},
		{"stress line --engine model --atomicity relaxed", statusUsage, "needs messages"},
		{"stress line --user someone", statusUsage, "needs --engine nats"},
		{"stress line --out file", statusUsage, "--out"},
		{"check line -n 21", statusUsage, "from 1 to 20"},
		{"check line --max-memory 0", statusUsage, "--max-memory"},
		{"check line --atomicity relaxed", statusUsage, "use --atomicity operations, or stress"},
		{"check line --atomicity whole", statusUsage, "no atomicity"},
		{"check line --fairness strong", statusUsage, "unfair"},
		{"check line --coordinates odd-r", statusUsage, "give --input"},
		{"check path-election --graph path.txt", statusOK, "warning: path.txt: line 1"},
		{"check line --graph path.txt", statusUsage, "geometry"},
		{"check line --seed 1", statusUsage, "needs --graph"},
		{"check line -n 1 --atomicity operations --json", statusOK, `"atomicity":"operations"`},
	} {
		out := invoke(t, "", strings.Fields(c.args)...)
		assert.Equal(t, c.status, out.status, c.args)
		assert.Contains(t, out.stdout+out.stderr, c.want, c.args)
	}
	files, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, files, 2, "nothing is saved without a failure")
}

func TestShellCommandQuotes(t *testing.T) {
	assert.Equal(t, `amoebot verify 'it'\''s $here' a:b=1,c`, shellCommand("verify", "it's $here", "a:b=1,c"))
}
