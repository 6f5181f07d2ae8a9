//go:build unix

package cli

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// serverWith starts a server in this process, with settings that a broker does not have.
func serverWith(t *testing.T, o server.Options) *server.Server {
	o.Host, o.Port, o.NoSigs, o.NoLog = "127.0.0.1", server.RANDOM_PORT, true, true
	s, err := server.NewServer(&o)
	require.NoError(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	require.True(t, s.ReadyForConnections(time.Minute))
	return s
}

func TestClusterChildSaysWhatTheServerDeniesIt(t *testing.T) {
	t.Parallel()
	deny := &server.Permissions{Subscribe: &server.SubjectPermission{Deny: []string{"amoebot.hosts.>"}}}
	url := serverWith(t, server.Options{Users: []*server.User{{Username: "u", Password: "p", Permissions: deny}}}).ClientURL()
	r := daemonOf(t, "run", "--nats", url, "--user", "u", "--password", "p", "--processes", "1", "--wait", "1h")
	assert.Equal(t, statusInfrastructure, r.status())
	assert.Contains(t, r.stderr.String(), `Permissions Violation for Subscription to "amoebot.hosts.join.`)
}

func TestClusterFlagOverridesTheLoginInAURL(t *testing.T) {
	t.Parallel()
	url := serverWith(t, server.Options{Authorization: "right"}).ClientURL()
	for _, c := range []struct {
		inURL, flag string
		status      int
	}{{"wrong", "right", statusOK}, {"ann:wrong", "right", statusOK}, {"right", "wrong", statusInfrastructure}} {
		env := []string{"NATS_URL=" + strings.Replace(url, "//", "//"+c.inURL+"@", 1)}
		assert.Equal(t, c.status, spawn(t, env, binary(t), "run", "-n", "2", "--token", c.flag).status(), c)
	}
}

func TestClusterTailSaysThatTheServerDroppedIt(t *testing.T) {
	t.Parallel()
	s := serverWith(t, server.Options{PingInterval: 200 * time.Millisecond, MaxPingsOut: 2})
	tail := daemonOf(t, "trace", "--nats", s.ClientURL())
	tail.says("following")
	require.NoError(t, tail.Process.Signal(syscall.SIGSTOP))
	tail.until("drop", func() bool { return s.NumClients() == 0 })
	require.NoError(t, tail.Process.Signal(syscall.SIGCONT))
	tail.says("warning: .*the server dropped this tail")
}

func TestClusterTakesNoInjectedLossForDeath(t *testing.T) {
	t.Parallel()
	r := daemonOf(t, "run", "election", "-n", "5", "--processes", "5", "--adversary", "drop:p=0.9", "--patience", "1s", "--max-actions", "25", "--seed", "1")
	assert.Equal(t, statusFailed, r.status(), "%s", &r.stderr)
	assert.Contains(t, r.stdout.String(), "the run has not ended after 25 actions")
}
