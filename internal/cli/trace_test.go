package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// summaryOf is what run and verify both print.
type summaryOf struct {
	OK                      bool
	Complete                bool
	Seed                    uint64
	Actions, Work, Messages uint64
	Rounds                  *uint64
	Violations              []observer.Violation
	Particles               []run.Particle
}

func summarise(t testing.TB, status int, args ...string) (s summaryOf) {
	t.Helper()
	out := invoke(t, "", append(args, "--json")...)
	require.Equal(t, status, out.status, out.stderr)
	require.NoError(t, json.Unmarshal([]byte(out.stdout), &s))
	return s
}

func traceOf(t testing.TB, status int, args ...string) (string, summaryOf) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "run.trace")
	return name, summarise(t, status, append([]string{"run", "--trace", name}, args...)...)
}

type traceLine struct {
	Type, Kind, Subject, State string
	Event                      uint64
	Particle, From, To         *int
	Changes                    []struct {
		Particle   int
		Head, Tail *[2]int32
	}
}

func traceLines(t *testing.T, text string) (lines []traceLine) {
	t.Helper()
	for row := range strings.Lines(text) {
		var line traceLine
		require.NoError(t, json.Unmarshal([]byte(row), &line), row)
		lines = append(lines, line)
	}
	return lines
}

func TestTraceAndVerifyAgreeWithTheRunOnEveryEngine(t *testing.T) {
	for _, engine := range run.Engines {
		name, ran := traceOf(t, statusOK, "-n", "10", "--seed", "7", "--engine", engine)
		verified := summarise(t, statusOK, "verify", name)
		assert.True(t, verified.OK && verified.Complete)
		assert.Equal(t, ran.Rounds, verified.Rounds)

		var counted summaryOf
		places := make([]run.Particle, 10)
		for i, p := range ran.Particles {
			places[i] = p
			places[i].Head = p.Start
		}
		for _, line := range traceLines(t, invoke(t, "", "trace", name, "--json").stdout) {
			switch line.Type {
			case "action":
				counted.Actions++
			case "message":
				counted.Messages++
				require.Regexp(t, fmt.Sprintf(`^amoebot\.\w+\.(bond\.1\.%d\.\d+|move\.[01]\.%d)$`, *line.To, max(*line.From, *line.To)), line.Subject)
			case "move":
				require.Len(t, line.Changes, map[string]int{"expand": 1, "contract": 1, "push": 2, "pull": 2}[line.Kind])
				for _, c := range line.Changes {
					counted.Work++
					places[c.Particle].Head, places[c.Particle].Tail = c.Head, c.Tail
				}
			}
		}
		assert.Equal(t, ran.Particles, places, "the moves lead to the run's end")
		for _, s := range []summaryOf{counted, verified, statsOf(t, name)} {
			assert.Equal(t, []uint64{ran.Actions, ran.Work, ran.Messages}, []uint64{s.Actions, s.Work, s.Messages}, engine)
		}
	}
}

func statsOf(t *testing.T, name string) summaryOf {
	var s struct{ Actions, Work, Messages uint64 }
	require.NoError(t, json.Unmarshal([]byte(invoke(t, "", "trace", name, "--stats", "--json").stdout), &s))
	return summaryOf{Actions: s.Actions, Work: s.Work, Messages: s.Messages}
}

func TestTraceFiltersAndExplains(t *testing.T) {
	name, ran := traceOf(t, statusOK, "-n", "10", "--seed", "7", "--engine", "sim")
	selected := func(args ...string) []traceLine {
		out := invoke(t, "", append([]string{"trace", name, "--json"}, args...)...)
		require.Equal(t, statusOK, out.status, out.stderr)
		return traceLines(t, out.stdout)
	}
	assert.Len(t, selected("--kind", "halt"), 10)
	assert.Len(t, selected("--kind", "halt", "--particle", "3,4"), 2)
	assert.Len(t, selected("--kind", "halt", "--bond", "3-coordinator"), 1)
	assert.Len(t, selected("--events", "11:20"), 10)
	assert.Len(t, selected("--limit", "7"), 7)
	assert.Len(t, selected("--actions", "3:", "--type", "action"), int(ran.Actions)-2)
	early, late := selected("--time", ":1ms", "--type", "message"), selected("--time", "1000001ns:", "--type", "message")
	assert.NotEmpty(t, early)
	assert.Len(t, late, int(ran.Messages)-len(early))
	assert.Equal(t, selected("--carries", "passive-cover"), selected("--token", "passive cover"))
	for row := range strings.Lines(invoke(t, "", "trace", name, "--token", "candidacy").stdout) {
		assert.Contains(t, row, "[candidacy]")
	}

	file, err := os.ReadFile(name)
	require.NoError(t, err)
	why := invoke(t, string(file), "trace", "-", "--why", "7:withdrawn", "--limit", "2", "--type", "action")
	rows := strings.Split(strings.TrimSpace(why.stdout), "\n")
	require.Len(t, rows, 3, why.stderr)
	assert.Regexp(t, "particle 7: candidate → withdrawn; .*withdraws", rows[2])
	assert.Contains(t, invoke(t, "", "trace", name, "--stats").stdout, "busiest bonds")
}

func TestTraceExportsAnArrowForEachMessage(t *testing.T) {
	name, ran := traceOf(t, statusOK, "-n", "5", "--seed", "7")
	var file struct {
		TraceEvents []struct {
			Ph      string
			Ts      float64
			Tid, ID int
		}
	}
	require.NoError(t, json.Unmarshal([]byte(invoke(t, "", "trace", name, "--chrome", "-").stdout), &file))
	begins, arrows := map[int]float64{}, uint64(0)
	for i, e := range file.TraceEvents {
		if e.Ph != "s" && e.Ph != "f" {
			continue
		}
		slice := file.TraceEvents[i-1]
		require.True(t, slice.Ph == "X" && slice.Ts == e.Ts && slice.Tid == e.Tid, "an arrow's end lies in a slice")
		if e.Ph == "s" {
			begins[e.ID] = e.Ts
		} else if arrows++; assert.Contains(t, begins, e.ID) {
			assert.Greater(t, e.Ts, begins[e.ID])
		}
	}
	assert.Equal(t, ran.Messages, arrows)
}

func TestTraceCommandsRefuseBadUsage(t *testing.T) {
	name, _ := traceOf(t, statusOK, "-n", "3", "--engine", "model")
	before, err := os.ReadFile(name)
	require.NoError(t, err)
	for line, want := range map[string]string{
		"trace":                                "name a trace FILE",
		"trace trace_test.go":                  "not an amoebot trace",
		"verify trace_test.go":                 "not an amoebot trace",
		"run --resume trace_test.go":           "not an amoebot trace",
		"verify missing.trace":                 "missing.trace",
		"trace F --particle 3":                 "no particle 3",
		"trace F --bond 1":                     "two particles",
		"trace F --kind letter":                "choose from request",
		"trace F --token torch":                "candidacy",
		"trace F --events 9:2":                 "ends before it begins",
		"trace F --time 1ms:":                  "needs a trace with messages",
		"trace F --why 1:asleep":               `no action after which particle 1 is "asleep"`,
		"trace F --why violation":              "no violation",
		"trace F --why me":                     "PARTICLE:STATE",
		"trace F --all":                        "needs --why",
		"trace F --chrome F":                   "overwritten",
		"trace F --chrome - --json":            "cannot go with",
		"trace F --run abc":                    "cannot go with a FILE",
		"run --resume F --trace F":             "overwritten",
		"run --resume F -n 5":                  "cannot go with --resume",
		"run --resume F --seed 5":              "cannot go with --resume",
		"run election --resume F":              "a trace of line",
		"run --trace F --engine abacus":        "no engine",
		"run --trace " + name + "/x -n 1":      "cannot write",
		"run --trace - -n 1 --engine model":    "name of a file",
		"run --resume F --given-leader --json": "cannot go with --resume",
	} {
		out := invoke(t, "", strings.Fields(strings.ReplaceAll(line, " F", " "+name))...)
		assert.Equal(t, statusUsage, out.status, line)
		assert.Contains(t, out.stderr, want, line)
		assert.Equal(t, 1, strings.Count(out.stderr, "\n"), line)
	}
	after, err := os.ReadFile(name)
	require.NoError(t, err)
	assert.Equal(t, before, after)
}

func TestTraceFollowsARunningSystem(t *testing.T) {
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true, NoSigs: true, Authorization: "sesame"})
	require.NoError(t, err)
	s.Start()
	defer s.Shutdown()
	require.True(t, s.ReadyForConnections(30*time.Second))
	access := []string{"--nats", s.ClientURL(), "--token", "sesame"}

	var stdout bytes.Buffer
	notices, stderr := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- execute(t.Context(), append([]string{"trace", "--json", "--carries", "starting", "--limit", "5"}, access...), nil, &stdout, stderr, tested)
		stderr.Close()
	}()
	first, err := bufio.NewReader(notices).ReadString('\n')
	require.NoError(t, err)
	require.Contains(t, first, "following")
	go io.Copy(io.Discard, notices) //nolint:errcheck // it only drains

	name, _ := traceOf(t, statusOK, append([]string{"election", "-n", "30"}, access...)...)
	select {
	case got := <-status:
		require.Equal(t, statusOK, got)
	case <-time.After(time.Minute):
		require.FailNow(t, "the tail has shown too few messages")
	}
	recorded := invoke(t, "", "trace", name, "--json", "--carries", "starting").stdout
	lines := traceLines(t, stdout.String())
	require.Len(t, lines, 5)
	for _, line := range lines {
		assert.Contains(t, recorded, fmt.Sprintf(`"subject":%q,"from":%d,"to":%d`, line.Subject, *line.From, *line.To))
	}
	assert.Contains(t, stdout.String(), `{"kind":"starting"}`)
}
