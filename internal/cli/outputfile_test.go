//go:build unix

package cli

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestACommandWithNothingToWriteTouchesNoFile(t *testing.T) {
	url, dir := serverWith(t, server.Options{Authorization: "right"}).ClientURL(), t.TempDir()
	good, damaged := filepath.Join(dir, "good"), filepath.Join(dir, "damaged")
	require.Equal(t, statusOK, invoke(t, "", "run", "-n", "3", "--engine", "model", "--trace", good).status)
	data, err := os.ReadFile(good)
	require.NoError(t, err)
	data[len(data)-60] ^= 1 // among its events
	require.NoError(t, os.WriteFile(damaged, data, 0o644))
	const outputs = " --trace OUT.trace --series OUT.csv --plot OUT.png --svg OUT.svg"
	for line, status := range map[string]int{
		"run --token wrong --nats " + url + outputs:                      statusInfrastructure,
		"run --token right --hosts 1 --wait 1ms --nats " + url + outputs: statusInfrastructure,
		"run --watch-port 70000 --watch" + outputs:                       statusUsage,
		"trace " + damaged + " --chrome OUT.json":                        statusUsage,
		"view " + damaged + " --out OUT.html":                            statusUsage,
		"sweep line --param nonsense=1 --csv OUT.csv --plot OUT.svg":     statusUsage,
		"shape --shape nonsense --out OUT.csv":                           statusUsage,
	} {
		for _, older := range []bool{false, true} {
			dir, want := t.TempDir(), map[string]string{}
			args := strings.Fields(strings.ReplaceAll(line, "OUT", filepath.Join(dir, "out")))
			for _, name := range args {
				if older && strings.HasPrefix(name, dir) {
					want[name] = "older"
					require.NoError(t, os.WriteFile(name, []byte("older"), 0o644))
				}
			}
			out := invoke(t, "", args...)
			assert.Equal(t, status, out.status, "%s: %s", line, out.stderr)
			names, err := filepath.Glob(filepath.Join(dir, "*"))
			require.NoError(t, err)
			assert.Len(t, names, len(want), line)
			for name, text := range want {
				data, _ := os.ReadFile(name) // one that is gone differs too
				assert.Equal(t, text, string(data), line)
			}
		}
	}
}

func TestAPipeThatNobodyReadsYieldsToTimeOutAndSignal(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ opened, signal bool }{
		"never opened, time-out": {}, "never opened, signal": {signal: true}, "full, time-out": {opened: true}, "full, signal": {true, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pipe := filepath.Join(t.TempDir(), "pipe")
			require.NoError(t, syscall.Mkfifo(pipe, 0o600))
			if c.opened {
				end, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
				require.NoError(t, err)
				defer end.Close()
				filler, err := syscall.Open(pipe, os.O_WRONLY|syscall.O_NONBLOCK, 0)
				require.NoError(t, err)
				defer syscall.Close(filler)
				for err == nil {
					_, err = syscall.Write(filler, make([]byte, 512))
				}
			}
			timeout, status := "500ms", statusInfrastructure
			if c.signal {
				timeout, status = "1h", statusInterrupted
			}
			r := daemonOf(t, "run", "-n", "5", "--engine", "sim", "--trace", pipe, "--timeout", timeout, "--metrics", anyPort)
			if r.metricsAddress(); c.signal { // by then it takes signals
				require.NoError(t, r.Process.Signal(syscall.SIGTERM))
			}
			assert.Equal(t, status, r.status())
			if !c.signal {
				assert.Contains(t, r.stderr.String(), "nobody reads "+pipe)
			}
		})
	}
}
