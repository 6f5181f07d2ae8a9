//go:build integration

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func shell(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(append(os.Environ(), "NATS_URL="), env...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%v: %s", args, out)
	return string(out)
}

// useInstalled runs the main job and the viewer away from the source.
func useInstalled(t *testing.T, program string) {
	dir := t.TempDir()
	assert.Regexp(t, `(?s)^line on nats: 100 particles.*\nok: `, shell(t, dir, nil, program, "run", "--trace", "run.trace"))
	shell(t, dir, nil, program, "view", "run.trace", "--out", "run.html")
	page, err := os.ReadFile(filepath.Join(dir, "run.html"))
	require.NoError(t, err)
	assert.Contains(t, string(page), "<canvas")
}

func TestIntegrationInstallFromAClone(t *testing.T) {
	bin := t.TempDir()
	shell(t, "../..", []string{"GOBIN=" + bin}, "go", "install", "./cmd/amoebot")
	useInstalled(t, filepath.Join(bin, "amoebot"))
}

func TestIntegrationInstallFromAGitURL(t *testing.T) {
	bin, repository := t.TempDir(), t.TempDir()
	shell(t, "../..", nil, "git", "clone", "-q", "--bare", ".", repository)
	commit := strings.TrimSpace(shell(t, ".", nil, "git", "rev-parse", "HEAD"))
	shell(t, bin, []string{
		"GOBIN=" + bin, "GOPRIVATE=" + module, "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
	}, "go", "install", module+"/cmd/amoebot@"+commit)
	useInstalled(t, filepath.Join(bin, "amoebot"))
}

func TestIntegrationReleaseArchive(t *testing.T) {
	dist, name := t.TempDir(), "amoebot_v9.9.9_"+runtime.GOOS+"_"+runtime.GOARCH
	shell(t, "../..", nil, "deploy/release.sh", "v9.9.9", dist, runtime.GOOS+"/"+runtime.GOARCH)
	assert.Equal(t, name+".tar.gz: OK\n", shell(t, dist, nil, "sha256sum", "-c", "SHA256SUMS"))
	shell(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	program := filepath.Join(dist, name, "amoebot")
	assert.Equal(t, "amoebot version v9.9.9\n", shell(t, dist, nil, program, "--version"))
	useInstalled(t, program)
}
