package cli

import (
	"encoding/json"
	"encoding/xml"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runObject(t *testing.T, status int, stdin string, args ...string) (object map[string]any) {
	t.Helper()
	o := invoke(t, stdin, append([]string{"run", "--json"}, args...)...)
	require.Equal(t, status, o.status, o.stderr)
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &object), o.stdout)
	return object
}

func TestRunWithoutArgumentsIsTheMainJob(t *testing.T) {
	o := invoke(t, "", "run")
	require.Equal(t, statusOK, o.status, o.stdout+o.stderr)
	assert.Regexp(t, `^line on nats: 100 particles, seed \d+\n`, o.stdout)
	assert.Regexp(t, `ok: replay, one-leader, .*straight-line\n$`, o.stdout)
	assert.Empty(t, o.stderr, "no progress bar outside a terminal")
}

func TestRunJSONHasThePromisedKeys(t *testing.T) {
	r := runObject(t, statusOK, "x,y\n5,5\n6,5\n", "--input", "-", "--seed", "7")
	for key, want := range map[string]any{"algorithm": "line", "engine": "nats", "seed": 7.0, "n": 2.0, "ok": true, "violations": []any{}, "boundary_max": 2.0} {
		assert.Equal(t, want, r[key], key)
	}
	for _, key := range []string{"actions", "messages", "rounds", "seconds"} {
		assert.Positive(t, r[key], key)
	}
	assert.Contains(t, r, "work")
	id := r["leader"].(float64)
	at := []any{5 + id, 5.0}
	leader := r["particles"].([]any)[int(id)].(map[string]any)
	assert.Positive(t, leader["actions"])
	delete(leader, "actions")
	assert.Equal(t, map[string]any{"id": id, "start": at, "head": at, "tail": nil, "state": "leader", "halted": true}, leader)
}

func TestRunThatReachesALimitFailsWithItsSeed(t *testing.T) {
	r := runObject(t, statusFailed, "", "--max-actions", "10", "--seed", "9", "--engine", "model")
	assert.Equal(t, false, r["ok"])
	assert.Nil(t, r["leader"])
	assert.Equal(t, "limit", r["violations"].([]any)[0].(map[string]any)["check"])

	o := invoke(t, "", "run", "-n", "3000", "--timeout", "1ms", "--seed", "9", "--engine", "sim")
	assert.Equal(t, statusFailed, o.status)
	assert.Regexp(t, `FAILED limit: the time is up.*seed 9`, o.stdout)
}

func TestBadUsageGetsOneLineWithTheCause(t *testing.T) {
	for _, c := range []struct{ stdin, args, says string }{
		{"", "run --input -", "no particles"},
		{"0,0\n5,5\n", "run --input -", "2 separate pieces"},
		{"0,0\n1,0\n0,0\n", "run --input -", "(0,0)"},
		{"", "run --input nowhere.csv", "nowhere.csv"},
		{"0,0\n", "run --input - -n 5", "cannot go with --input"},
		{"", "run -n 0", "0"},
		{"", "run --holes 1", "hole"},
		{"", "run electon", `did you mean "election"`},
		{"", "run --engine modle", `did you mean "model"`},
		{"", "run --shape hexgon", `did you mean "hexagon"`},
		{"", "run --adversary dealy", `did you mean "delay"`},
		{"", "run --sede 4", `did you mean "--seed"`},
		{"", "rnu", "run"},
		{"", "run line election", "at most 1"},
		{"", "run --adversary delay --engine model", "needs --engine sim or nats"},
		{"", "run --adversary delay:mean=soon", "mean=soon"},
		{"", "run --atomicity relaxed --engine model", "needs messages"},
		{"", "run --nats nats://127.0.0.1:1 --engine sim", "--nats"},
		{"", "run erosion --expanded 0.5", "start contracted"},
		{"", "run --expanded 2", "from 0 to 1"},
		{"", "run --atomicity operation", "choose atomic, operations or relaxed"},
		{"", "run --shape cycle", "needs the geometry"},
		{"", "run --svg no/such/folder.svg", "cannot write"},
	} {
		o := invoke(t, c.stdin, strings.Fields(c.args)...)
		assert.Equal(t, statusUsage, o.status, c.args)
		assert.Contains(t, o.stderr, c.says, c.args)
		assert.Equal(t, 1, strings.Count(o.stderr, "\n"), c.args)
		assert.Empty(t, o.stdout, c.args)
	}
}

func TestRunNamesAnUnreachableServer(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, l.Close())
	o := invoke(t, "", "run", "--json", "--nats", "nats://me:hush@"+l.Addr().String())
	assert.Equal(t, statusInfrastructure, o.status)
	assert.Regexp(t, `^amoebot: .*`+l.Addr().String()+`.*\n$`, o.stderr)
	assert.Contains(t, o.stdout, `"ok":false`)
	assert.NotContains(t, o.stdout+o.stderr, "hush")
}

func TestRunDrawsStartAndEndButNeverOverItsInput(t *testing.T) {
	dir := t.TempDir()
	input, svg := filepath.Join(dir, "in.csv"), filepath.Join(dir, "out.svg")
	const shape = "0,0\n1,0\n0,1\n"
	require.NoError(t, os.WriteFile(input, []byte(shape), 0o644))
	require.Equal(t, statusOK, invoke(t, "", "run", "--engine", "model", "--input", input, "--svg", svg).status)
	data, err := os.ReadFile(svg)
	require.NoError(t, err)
	var picture struct {
		Particles []string `xml:"g>circle>title"`
	}
	require.NoError(t, xml.Unmarshal(data, &picture))
	assert.Len(t, picture.Particles, 6)

	alias := filepath.Join(dir, "alias")
	require.NoError(t, os.Symlink(input, alias))
	assert.Equal(t, statusUsage, invoke(t, "", "run", "--input", input, "--svg", alias).status)
	data, err = os.ReadFile(input)
	require.NoError(t, err)
	assert.Equal(t, shape, string(data))
}

func TestRunStopsCleanlyOnInterrupt(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "run.trace")
	cmd := exec.Command(binary(t), "run", "-n", "3000", "--json", "--trace", trace)
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	require.NoError(t, cmd.Start())
	defer cmd.Process.Kill() //nolint:errcheck // it has ended, unless the test failed
	require.Eventually(t, func() bool {
		info, err := os.Stat(trace)
		return err == nil && info.Size() > 100<<10
	}, time.Minute, 10*time.Millisecond, "the run is under way")
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	assert.Error(t, cmd.Wait())
	assert.Equal(t, statusInterrupted, cmd.ProcessState.ExitCode())
	assert.Equal(t, "amoebot: interrupted\n", stderr.String())
	assert.Contains(t, stdout.String(), `"error":"interrupted"`)
}

func TestListNamesEverything(t *testing.T) {
	var l listing
	require.NoError(t, json.Unmarshal([]byte(invoke(t, "", "list", "--json").stdout), &l))
	assert.Len(t, l.Adversaries, strings.Count(invoke(t, "", "list").stdout, "  ["))
	assert.Regexp(t, `(?s)line +\d+ \+ \d+.*BROKEN ON PURPOSE.*sponge.*delay.*mean=1ms`, invoke(t, "", "list").stdout)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, build := range commands {
		name := build(&cli{}).Name()
		assert.Regexp(t, `Examples:\n(.*\n)*.*amoebot `+name, invoke(t, "", name, "--help").stdout)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	assert.Regexp(t, `^amoebot version \S+`, invoke(t, "", "--version").stdout)
	assert.Contains(t, invoke(t, "", "completion", "bash").stdout, "__start_amoebot")
	assert.Contains(t, invoke(t, "", "__complete", "run", "").stdout, "election\n")
	assert.Contains(t, invoke(t, "", "__complete", "run", "--engine", "").stdout, "model\n")
}
