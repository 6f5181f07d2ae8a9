//go:build unix

package cli

import (
	"bufio"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkSharedScaling compares two one-core hosts with one, and the CPU time of one with that of a search without hosts.
func BenchmarkSharedScaling(b *testing.B) {
	for name, line := range map[string]string{
		"stress": "stress election --seed 1 --runs 10000",
		"sweep":  "sweep election --seed 1 -n 100,1000 --runs 300",
		"cheap":  "sweep sync-election --seed 1 --shape cycle -n 1000 --runs 300000",
		"check":  "check line --given-leader -n 6",
	} {
		b.Run(name, func(b *testing.B) {
			var took, cpu [3]time.Duration
			var pair time.Duration
			for b.Loop() {
				pair += timePair(b, strings.Fields(line))
				for hosts := range took {
					wall, used := timeSearch(b, hosts, strings.Fields(line))
					took[hosts], cpu[hosts] = took[hosts]+wall, cpu[hosts]+used
				}
			}
			b.ReportMetric(took[1].Seconds()/took[2].Seconds(), "speedup")
			b.ReportMetric(2*took[0].Seconds()/pair.Seconds(), "ceiling")
			b.ReportMetric(took[1].Seconds()/float64(b.N), "s/one-host")
			b.ReportMetric(cpu[1].Seconds()/cpu[0].Seconds(), "cpu/alone")
		})
	}
}

func oneCore(b *testing.B, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.Context(), binary(b), args...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
	return cmd
}

// timePair runs two searches that share nothing. Two cores that are threads of one, or busy, take longer for that than for one.
func timePair(b *testing.B, args []string) time.Duration {
	first, second, began := oneCore(b, args...), oneCore(b, args...), time.Now()
	require.NoError(b, first.Start())
	require.NoError(b, second.Run())
	require.NoError(b, first.Wait())
	return time.Since(began)
}

// timeSearch returns the time of the whole command, and the CPU time of all processes, the broker included.
func timeSearch(b *testing.B, hosts int, args []string) (wall, cpu time.Duration) {
	var helpers []*exec.Cmd
	if hosts > 0 {
		broker := oneCore(b, "broker", "--listen", anyPort)
		out, err := broker.StdoutPipe()
		require.NoError(b, err)
		require.NoError(b, broker.Start())
		url, err := bufio.NewReader(out).ReadString('\n')
		require.NoError(b, err)
		url = strings.TrimSpace(url)
		for range hosts {
			host := oneCore(b, "host", "--nats", url)
			require.NoError(b, host.Start())
			helpers = append(helpers, host)
		}
		helpers, args = append(helpers, broker), append(args, "--nats", url, "--hosts", strconv.Itoa(hosts))
	}
	search, began := oneCore(b, args...), time.Now()
	out, err := search.CombinedOutput()
	require.NoError(b, err, "%s", out)
	wall = time.Since(began)
	for _, cmd := range helpers {
		require.NoError(b, cmd.Process.Signal(syscall.SIGTERM))
		require.NoError(b, cmd.Wait())
	}
	for _, cmd := range append(helpers, search) {
		cpu += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	return wall, cpu
}
