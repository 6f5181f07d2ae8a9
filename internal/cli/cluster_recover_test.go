//go:build unix

package cli

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var recoverLine = flag.Int("recover.line", 0, "form a line of so many particles, such as 1000, in TestClusterRecoversFromFiveKillsAndADeadBroker")

// recovers waits until the run has had so many recoveries, and has acted since.
func (r tracedRun) recovers(times int) {
	r.t.Helper()
	r.until("recovery", func() bool { return strings.Count(r.stderr.String(), "msg=recovered") >= times })
	before := r.metric("actions_total")
	r.until("actions", func() bool { return r.metric("actions_total") > before })
}

func TestClusterRecoversFromFiveKillsAndADeadBroker(t *testing.T) {
	t.Parallel()
	brokers := startBrokers(t)
	urls := brokers[0].url() + "," + brokers[1].url() + "," + brokers[2].url()
	hosts := startHosts(t, brokers[0].url(), urls, urls)
	args := []string{"--nats", brokers[0].url(), "--hosts", "3", "--recover", "--patience", "1s"}
	var r tracedRun
	if *recoverLine == 0 {
		r = underWay(t, args...)
	} else {
		r = startRun(t, append(args, "-n", fmt.Sprint(*recoverLine))...)
	}
	for kill := range 5 {
		// A line takes about n² movements, so the kills are spread over it.
		for n := *recoverLine; n > 0 && r.running() && r.metric("work_total") <= float64(kill*n*n/8); {
			time.Sleep(100 * time.Millisecond)
		}
		// A host that is slow on a busy machine may have been left out.
		i := rand.IntN(len(hosts))
		for hosts[i].metric("particles") <= 0 {
			require.True(t, r.running(), "%s", &r.stderr)
			i = (i + 1) % len(hosts)
		}
		if hosts[i].kill(); kill == 2 {
			brokers[0].kill()
		}
		hosts[i] = daemonOf(t, "host", "--nats", urls, "--name", fmt.Sprint("spare", kill+1), "--metrics", anyPort)
		r.recovers(kill + 1)
	}
	if *recoverLine > 0 {
		<-r.done // it may take longer than a test is given
	}
	assert.GreaterOrEqual(t, r.finishes().Recoveries, 5)
	t.Log(r.stderr.String())
}

func TestClusterIsNotDisturbedByAHostThatComesBack(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	hosts := startHosts(t, url, url)
	r := underWay(t, "--nats", url, "--hosts", "2", "--recover", "--patience", "2s")
	require.NoError(t, hosts[0].Process.Signal(syscall.SIGSTOP))
	r.recovers(1)
	require.NoError(t, hosts[0].Process.Signal(syscall.SIGCONT))
	assert.Equal(t, 1, r.finishes().Recoveries)
	assert.Contains(t, r.stderr.String(), `warning: no answer from host "h1" for 2s; recovering`)
	assert.NotContains(t, r.stderr.String(), "malformed")
	assert.Contains(t, invoke(t, "", "trace", r.trace, "--kind", "recovery").stdout, `fault recovery at coordinator: no answer from host "h1"`)
	hosts[0].says("run is over|run is forgotten")
}

func TestClusterReplacesAChildWhileItIsWatched(t *testing.T) {
	t.Parallel()
	series := filepath.Join(t.TempDir(), "series.csv")
	r := underWay(t, "--processes", "2", "--recover", "--series", series, "--watch", "--no-browser")
	for pid, args := range childrenOf(t, r.daemon) {
		if strings.Contains(args, "process-2") {
			require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
		}
	}
	r.recovers(1)
	assert.Regexp(t, `process-1.*process-3|process-3.*process-1`, fmt.Sprint(childrenOf(t, r.daemon)))
	result := r.finishes()
	assert.Equal(t, 1, result.Recoveries)
	rows, err := os.ReadFile(series)
	require.NoError(t, err)
	assert.Regexp(t, fmt.Sprintf(`\n\d+,%d,.*\n$`, result.Actions), string(rows))
	assert.Equal(t, statusOK, invoke(t, "", "view", r.trace, "--out", filepath.Join(t.TempDir(), "run.html")).status)
}

func TestClusterReplacesAChildAfterTheProgramIsRebuilt(t *testing.T) {
	t.Parallel()
	program := filepath.Join(t.TempDir(), "amoebot")
	require.NoError(t, os.Link(binary(t), program))
	r := spawn(t, nil, program, "run", "--processes", "1", "--recover", "--metrics", anyPort, "-n", "100", "--adversary", "delay:mean=20ms")
	r.until("actions", func() bool { return r.metric("actions_total") > 0 })
	require.NoError(t, os.Remove(program))
	require.NoError(t, os.WriteFile(program, []byte("another build"), 0o600))
	for pid := range childrenOf(t, r) {
		require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
	}
	r.says("msg=recovered")
}

func TestClusterWithNoHostLeftWaitsAndGivesUp(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	host := startHosts(t, url)[0]
	r := underWay(t, "--nats", url, "--hosts", "1", "--recover", "--wait", "3s")
	require.NoError(t, host.Process.Signal(syscall.SIGTERM))
	assert.Zero(t, r.result(statusInfrastructure).Recoveries)
	assert.Regexp(t, `amoebot: host "h1" has left the run.*cannot recover: found 0 of 1 hosts`, r.stderr.String())
	assert.Contains(t, invoke(t, "", "verify", r.trace).stdout, "ok so far")
}
