//go:build unix

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClusterOfFiftyProcessesFormsALine(t *testing.T) {
	r := startRun(t, "-n", "50", "--processes", "50", "--seed", "1")
	r.until("50 hosts", func() bool { return r.metric("hosts") == 50 })
	r.finishes()
}

func TestClusterOfThreeHostsElectsAmongTenThousand(t *testing.T) {
	url := startBroker(t).url()
	startHosts(t, url, url, url)
	r := daemonOf(t, "run", "election", "-n", "10000", "--shape", "hexagon", "--seed", "1", "--nats", url, "--hosts", "3", "--json")
	assert.NotNil(t, r.result(statusOK).Leader)
}

func TestClusterVerifiesThroughDropsAndDuplicates(t *testing.T) {
	t.Parallel()
	startRun(t, "-n", "20", "--seed", "1", "--processes", "3", "--adversary", "drop:p=0.05", "--adversary", "duplicate:p=0.05").finishes()
}

// childrenOf returns the arguments of each child by its process id.
func childrenOf(t *testing.T, d *daemon) map[int]string {
	lists, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", d.Process.Pid))
	require.NoError(t, err)
	if len(lists) == 0 {
		t.Skip("this system does not list a process's children")
	}
	children := map[int]string{}
	for _, list := range lists {
		pids, _ := os.ReadFile(list) // a thread may have ended
		for pid := range strings.FieldsSeq(string(pids)) {
			args, err := os.ReadFile("/proc/" + pid + "/cmdline")
			require.NoError(t, err)
			number, err := strconv.Atoi(pid)
			require.NoError(t, err)
			children[number] = string(args)
		}
	}
	return children
}

// The children share the run's standard error, so its status comes only when none is left.
func TestClusterProcessesAreNeverLeftBehind(t *testing.T) {
	t.Parallel()
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: statusInterrupted, syscall.SIGKILL: -1} {
		r := underWay(t, "--processes", "2")
		require.NoError(t, r.Process.Signal(signal))
		assert.Equal(t, status, r.status())
	}
	r := underWay(t, "--processes", "2", "--patience", "1h")
	var second int
	for pid, args := range childrenOf(t, r.daemon) {
		if require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP)); strings.Contains(args, "process-2") {
			second = pid
		}
	}
	require.Positive(t, second)
	require.NoError(t, syscall.Kill(second, syscall.SIGKILL))
	r.result(statusInfrastructure)
	assert.Contains(t, r.stderr.String(), `host "process-2" has ended: signal: killed`)
}

func TestClusterKeepsSecretsAndRefusesStrangers(t *testing.T) {
	t.Parallel()
	const secret = "open-s3same"
	broker := spawn(t, []string{"NATS_USER=ann", "NATS_PASSWORD=" + secret}, binary(t), "broker", "--listen", anyPort)
	url := broker.url()
	for _, args := range [][]string{
		{"run", "--nats", url}, {"host", "--nats", url, "--wait", "1h"}, {"run", "--nats", url, "--token", secret},
		{"run", "--nats", strings.Replace(url, "//", "//bob:"+secret+"@", 1)}, {"host", "--nats", url, "--user", "ann", "--password", secret + "2"},
	} {
		out := invoke(t, "", args...)
		assert.Equal(t, statusInfrastructure, out.status)
		assert.Contains(t, out.stderr, url+" refused the connection")
		assert.NotContains(t, out.stderr, secret)
	}
	assert.NotContains(t, spawn(t, []string{"NATS_PASSWORD=" + secret}, binary(t), "host", "--help").says(`(?s).*--wait`), secret)

	r := underWay(t, "--nats", strings.Replace(url, "//", "//ann:"+secret+"@", 1), "--processes", "2")
	flags := underWay(t, "--nats", url, "--user", "ann", "--password", secret, "--processes", "1")
	shown := fmt.Sprint(childrenOf(t, r.daemon), childrenOf(t, flags.daemon))
	assert.Equal(t, 3, strings.Count(shown, "process-"))
	r.finishes()
	flags.finishes()
	trace, err := os.ReadFile(r.trace)
	require.NoError(t, err)
	for _, text := range []string{shown, string(trace), r.stdout.String(), r.stderr.String(), broker.stdout.String(), broker.stderr.String()} {
		assert.NotContains(t, text, secret)
	}
}

func TestClusterRunsAUsersOwnProgram(t *testing.T) {
	t.Parallel()
	own := filepath.Join(t.TempDir(), "own")
	out, err := exec.Command("go", "build", "-ldflags", "-s -w", "-o", own, "./testdata/ownhost").CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Equal(t, 9, spawn(t, nil, own, "run", "own", "-n", "9", "--processes", "2", "--json").result(statusOK).Actions)

	url := startBroker(t).url()
	startHosts(t, url)
	r := spawn(t, nil, own, "run", "own", "-n", "9", "--nats", url, "--hosts", "1", "--json")
	r.says(`refused a host.*h1.*does not have the algorithm`)
	spawn(t, nil, own, "host", "--nats", url)
	assert.Equal(t, 9, r.result(statusOK).Actions)
}

func TestClusterThatIsIncompleteSaysSo(t *testing.T) {
	t.Parallel()
	url, closed := startBroker(t).url(), freeAddress(t)
	for says, args := range map[string][]string{
		"found 0 of 2 hosts":     {"run", "--nats", url, "--hosts", "2", "--wait", "200ms"},
		"found 0 of 3 hosts":     {"run", "--nats", url, "--hosts", "3", "--timeout", "200ms"},
		"cannot reach":           {"host", "--nats", closed, "--wait", "0s"},
		"connection refused":     {"health", closed},
		"address already in use": {"broker", "--listen", strings.TrimPrefix(url, "nats://")},
		"cannot serve metrics":   {"run", "--metrics", strings.TrimPrefix(url, "nats://")},
	} {
		out := invoke(t, "", args...)
		assert.Equal(t, statusInfrastructure, out.status, args)
		assert.Contains(t, out.stderr, says)
	}
}

func TestClusterFlagsThatCannotApplyAreRefused(t *testing.T) {
	closed := freeAddress(t)
	for line, says := range map[string]string{
		"run --hosts 2":                          "--hosts needs the hosts' server",
		"run --hosts 2 --processes 2":            "cannot go with",
		"run --hosts 0":                          "--hosts 0 is not from 1",
		"run -n 3 --hosts 4":                     "more than the 3 particles",
		"run --engine sim --processes 2":         "--processes needs --engine nats",
		"run --engine model --token t":           "--token needs --engine nats",
		"run --token t":                          "--token needs --nats",
		"run --recover":                          "--recover needs --hosts",
		"run --engine sim --recover":             "--recover needs --engine nats",
		"run --wait 1s":                          "--wait needs --hosts",
		"run --patience 1ms":                     "--patience 1ms is not from",
		"run --metrics 9100":                     "is not HOST:PORT",
		"run --creds missing --nats " + closed:   "cannot read the credentials",
		"host":                                   "--nats URL",
		"broker --listen 4222":                   "HOST:PORT",
		"broker --tlsverify --listen " + anyPort: "need --tlscert",
		"broker --listen " + anyPort + " --routes " + closed: "--routes needs --cluster",
	} {
		out := invoke(t, "", strings.Fields(line)...)
		assert.Equal(t, statusUsage, out.status, line)
		assert.Contains(t, out.stderr, says)
	}
}
