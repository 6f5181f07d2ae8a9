package cli

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle"
)

func traceToView(t *testing.T) (name string, content []byte) {
	name = filepath.Join(t.TempDir(), "run.trace")
	require.Equal(t, statusOK, invoke(t, "", "run", "-n", "8", "--seed", "1", "--engine", "sim", "--trace", name).status)
	content, err := os.ReadFile(name)
	require.NoError(t, err)
	return name, content
}

// serving starts a command, and returns the viewer's address once a line holds
// it and `until`. stop interrupts the command, and returns its status.
func serving(t *testing.T, until string, args ...string) (url string, stop func() int) {
	ctx, cancel := context.WithCancelCause(t.Context())
	out, in := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- execute(ctx, args, nil, in, in, tested)
		in.Close()
	}()
	for lines := bufio.NewScanner(out); url == "" && lines.Scan(); {
		if strings.Contains(lines.Text(), until) {
			url = regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(lines.Text())
		}
	}
	require.NotEmpty(t, url)
	go func() { _, _ = io.Copy(io.Discard, out) }()
	return url, func() int {
		cancel(errInterrupted)
		return <-status
	}
}

func viewerPage(t *testing.T, url string) string {
	response, err := http.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return string(body)
}

func TestViewServesUntilInterrupted(t *testing.T) {
	name, _ := traceToView(t)
	url, stop := serving(t, "http", "view", name)
	assert.Contains(t, viewerPage(t, url), `"source":"run.trace"`)
	assert.Contains(t, viewerPage(t, url+"chunk/0"), "sends a starting token")
	assert.Equal(t, statusOK, stop())
}

func TestViewSavesAPage(t *testing.T) {
	name, content := traceToView(t)
	require.Equal(t, outcome{}, invoke(t, "", "view", name, "--out", name+".html"))
	page, err := os.ReadFile(name + ".html")
	require.NoError(t, err)
	assert.Contains(t, string(page), `"outcome":"finished"`)
	assert.Contains(t, string(page), `id="chunk-0"`)

	cut := invoke(t, string(content[:len(content)-3]), "view", "-", "--out", "-")
	assert.Equal(t, statusOK, cut.status)
	assert.Contains(t, cut.stderr, "cut off")
	assert.Contains(t, cut.stdout, `"outcome":"the trace is cut off`)
}

func TestViewShowsAnAlgorithmThatItLacks(t *testing.T) {
	name := filepath.Join(t.TempDir(), "run.trace")
	own := particle.Define(particle.Rules[uint8, uint8]{Name: "own", Act: func(p particle.Particle[uint8, uint8]) { p.Halt() }})
	var log bytes.Buffer
	require.Equal(t, statusOK, execute(t.Context(), []string{"run", "own", "--engine", "model", "--trace", name}, nil, &log, &log, []particle.Algorithm{own}))
	got := invoke(t, "", "view", name, "--out", "-")
	assert.Equal(t, statusOK, got.status)
	assert.Contains(t, got.stderr, `does not have the algorithm "own"`)
	assert.Contains(t, got.stdout, `"algorithm":"own"`)
}

func TestViewAndWatchRefuseBadUsage(t *testing.T) {
	name, content := traceToView(t)
	for want, args := range map[string][]string{
		"would be overwritten": {"view", name, "--out", name},
		"needs --out":          {"view", name, "--last", "5"},
		"nothing to show":      {"view", name, "--out", "-", "--last", "0"},
		"cannot go with":       {"view", name, "--out", "-", "--port", "1"},
		"65535":                {"view", name, "--port", "70000"},
		"missing.trace":        {"view", "missing.trace"},
		"trace":                {"view", "-"},
		"needs --watch":        {"run", "--paused"},
	} {
		got := invoke(t, "x,y\n0,0\n", args...)
		assert.Equal(t, statusUsage, got.status, args)
		assert.Contains(t, got.stderr, want)
	}
	after, err := os.ReadFile(name)
	require.NoError(t, err)
	assert.Equal(t, content, after)

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	_, port, _ := net.SplitHostPort(taken.Addr().String())
	got := invoke(t, "", "run", "--watch", "--watch-port", port)
	assert.Equal(t, statusInfrastructure, got.status)
	assert.Contains(t, got.stderr, "the viewer cannot listen")
}

func TestWatchEndsByItselfInAScript(t *testing.T) {
	got := invoke(t, "", "run", "-n", "8", "--watch", "--json")
	assert.Equal(t, statusOK, got.status)
	assert.Regexp(t, `^\{.*"ok":true`, got.stdout)
	assert.Contains(t, got.stderr, "Watch at http://127.0.0.1:")

	got = invoke(t, "", "run", "--engine", "sim", "--watch", "--paused", "--timeout", "10ms")
	assert.Equal(t, statusFailed, got.status)
	assert.Contains(t, got.stdout, "the time is up")
}

func TestWatchCanStayAndKeepsTheRunsStatus(t *testing.T) {
	url, stop := serving(t, "stays", "run", "--engine", "model", "--max-actions", "9", "--watch", "--stay")
	assert.Contains(t, viewerPage(t, url), `"check":"limit"`)
	assert.Equal(t, statusFailed, stop())
}
