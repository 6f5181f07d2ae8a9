package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func contentsOf(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(data)
}

func TestSeriesOfAReplayAndOfAResumedRun(t *testing.T) {
	t.Chdir(t.TempDir())
	command := func(status int, line string) {
		o := invoke(t, "", strings.Fields("run "+line)...)
		require.Equal(t, status, o.status, "%s: %s", line, o.stderr)
	}
	command(statusOK, "line -n 6 --seed 1 --engine sim --trace whole --series first.csv")
	for _, engine := range []string{"model", "sim", "nats"} {
		command(statusOK, "--replay whole --series again.csv --engine "+engine)
		assert.Equal(t, contentsOf(t, "first.csv"), contentsOf(t, "again.csv"), engine)
	}
	command(statusFailed, "line -n 6 --seed 1 --engine model --max-actions 20 --trace part --plot part.svg")
	assert.Contains(t, contentsOf(t, "part.svg"), "FAILED limit")
	command(statusOK, "--resume part --engine model --series rest.csv --every 1000000")
	assert.Regexp(t, `^round,actions,work.*\n0,0,0.*\n[1-9].*\n$`, contentsOf(t, "rest.csv"))
}

func TestSeriesRefusalsLeaveFilesAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("old.svg", []byte("0,0\n"), 0o644))
	for args, says := range map[string]string{
		"--every 2":                        "needs --series or --plot",
		"--series old.svg --every 0":       "from 1",
		"--series -":                       "name of a file",
		"--plot a.txt":                     ".svg",
		"--series missing/a.csv":           "cannot write",
		"--series old.svg --plot old.svg":  "overwritten",
		"--plot old.svg --svg old.svg":     "overwritten",
		"--series old.svg --trace old.svg": "overwritten",
		"--series old.svg --input old.svg": "overwritten",
	} {
		o := invoke(t, "", strings.Fields("run --engine model "+args)...)
		assert.Equal(t, statusUsage, o.status, args)
		assert.Contains(t, o.stderr, says, args)
		assert.Equal(t, "0,0\n", contentsOf(t, "old.svg"), args)
	}
}
