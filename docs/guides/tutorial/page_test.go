package main

// These tests keep the tutorial true. They are not part of it.

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/topology"
)

const module = "github.com/amoebot-emu/amoebot"

func read(t *testing.T, name string) string {
	b, err := os.ReadFile(name)
	require.NoError(t, err)
	return strings.ReplaceAll(string(b), "\r\n", "\n")
}

// listings returns the files that the page shows, by name.
func listings(t *testing.T) map[string]string {
	files := map[string]string{}
	for _, m := range regexp.MustCompile("(?s)`(\\w+\\.go)`:\n\n```go\n(.*?)```").FindAllStringSubmatch(read(t, "../tutorial.md"), -1) {
		files[m[1]] = m[2]
	}
	return files
}

func TestPageShowsTheseFiles(t *testing.T) {
	names, err := filepath.Glob("*.go")
	require.NoError(t, err)
	files := map[string]string{}
	for _, name := range names {
		if name != "page_test.go" {
			files[name] = read(t, name)
		}
	}
	assert.Equal(t, files, listings(t))
}

func TestInvariantCanFail(t *testing.T) {
	p, err := action.Open(particle.Define(particle.Rules[colour, offer]{
		Name: "all-alike", Act: func(p self) { paint(p, first, 0, second) },
		Invariants: []particle.Invariant[colour, offer]{{Name: "differ", Check: neighboursDiffer}},
	}))
	require.NoError(t, err)
	r, err := run.Run(t.Context(), run.Config{Program: p, Shape: topology.Contracted(topology.Node{}, topology.Node{X: 1}), Engine: "model"})
	require.NoError(t, err)
	require.Len(t, r.Violations, 1)
	assert.Contains(t, r.Violations[0].Message, "both have colour 1")
}

func TestSeparateModuleRunsOnTwoHostProcesses(t *testing.T) {
	root, err := filepath.Abs("../../..")
	require.NoError(t, err)
	dir, files := t.TempDir(), listings(t)
	// With amoebot's own requirements, the build needs no network.
	files["go.mod"], files["go.sum"] = read(t, filepath.Join(root, "go.mod")), read(t, filepath.Join(root, "go.sum"))
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	// The run must reach no server but its own.
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "NATS_") })
	execute := func(program string, args ...string) []byte {
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Env, cmd.Stderr = dir, append(env, "GOPROXY=off", "GOWORK=off"), &stderr
		out, err := cmd.Output()
		require.NoError(t, err, "%s%s", out, &stderr)
		return out
	}
	program := filepath.Join(dir, "colouring.exe")
	execute("go", "mod", "edit", "-module", "example.com/colouring", "-require", module+"@v0.0.0", "-replace", module+"="+root)
	execute("go", "build", "-o", program)

	opening := regexp.MustCompile("(?s)\\$ go run \\S+ (.*?)\n(.*?)```").FindStringSubmatch(read(t, "../tutorial.md"))
	require.NotNil(t, opening)
	seconds := regexp.MustCompile(`in \S+ s`)
	assert.Equal(t, seconds.ReplaceAllString(opening[2], ""), seconds.ReplaceAllString(string(execute(program, strings.Fields(opening[1])...)), ""))

	var result struct {
		OK        bool
		Engine    string
		Metrics   map[string]float64
		Particles []struct {
			Head  [2]int
			State string
		}
	}
	out := execute(program, "run", "colouring", "-n", "36", "--seed", "1", "--processes", "2", "--timeout", "2m", "--json")
	require.NoError(t, json.Unmarshal(out, &result))
	assert.True(t, result.OK)
	assert.Equal(t, "nats", result.Engine)
	// The lattice has one colouring with three colours: by x - y modulo 3.
	classes, count := map[string]int{}, 0
	for _, p := range result.Particles {
		name, class := strings.Replace(p.State, "leader", "colour 1", 1), ((p.Head[0]-p.Head[1])%3+3)%3
		if _, seen := classes[name]; !seen {
			classes[name] = class
		}
		assert.Equal(t, classes[name], class, "%+v", p)
		if name == "colour 1" {
			count++
		}
	}
	assert.ElementsMatch(t, []int{0, 1, 2}, []int{classes["colour 1"], classes["colour 2"], classes["colour 3"]})
	assert.InDelta(t, float64(count)/36, result.Metrics["first-share"], 1e-9)
}
