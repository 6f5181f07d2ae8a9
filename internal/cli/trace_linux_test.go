package cli

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkTraceMemory reads a trace of over 10 million events with each command,
// in a process of its own, and reports that process's peak resident memory.
func BenchmarkTraceMemory(b *testing.B) {
	name := filepath.Join(b.TempDir(), "run.trace")
	out, err := exec.Command(binary(b), "run", "-n", "1800", "--seed", "1", "--engine", "sim", "--trace", name, "--json").Output()
	require.NoError(b, err)
	var ran summaryOf
	require.NoError(b, json.Unmarshal(out, &ran))
	events := float64(ran.Actions + ran.Messages)
	require.Greater(b, events, 10e6)
	for _, c := range []struct {
		name string
		args []string
	}{
		{"verify", []string{"verify", name}},
		{"text", []string{"trace", name}},
		{"json", []string{"trace", name, "--json"}},
		{"chrome", []string{"trace", name, "--chrome", "-"}},
		{"stats", []string{"trace", name, "--stats"}},
		{"why", []string{"trace", name, "--why", "10000000", "--all", "--stats"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				cmd := exec.Command(binary(b), c.args...)
				require.NoError(b, cmd.Run())
				b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
				b.ReportMetric(events/(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds(), "events/cpu-s")
				b.ReportMetric(events, "events")
			}
		})
	}
}
