//go:build unix

package cli

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// startBrokers starts a cluster of three.
func startBrokers(t *testing.T) []*daemon {
	route := freeAddress(t)
	brokers := []*daemon{startBroker(t, "--cluster", route)}
	brokers[0].url()
	for range 2 {
		brokers = append(brokers, startBroker(t, "--cluster", anyPort, "--routes", route))
	}
	for _, b := range brokers {
		b.until("peers", func() bool { return b.metric("broker_peers") == 2 })
	}
	return brokers
}

func TestClusterOutlivesABrokerThatIsKilled(t *testing.T) {
	t.Parallel()
	brokers := startBrokers(t)
	// Each is told of one broker, and learns of the others from it.
	hosts := startHosts(t, brokers[0].url(), brokers[1].url(), brokers[2].url())
	r := underWay(t, "--nats", brokers[0].url(), "--hosts", "3")
	brokers[0].kill()
	r.finishes()
	assert.Contains(t, r.stderr.String(), "reconnected")
	assert.Positive(t, hosts[0].metric("reconnects_total"))
	startRun(t, "--nats", brokers[1].url(), "--hosts", "3", "-n", "3").finishes()
}

func TestClusterOutlivesARestartOfItsOnlyBroker(t *testing.T) {
	t.Parallel()
	broker := startBroker(t)
	url := broker.url()
	hosts := startHosts(t, url, url)
	r := underWay(t, "--nats", url, "--hosts", "2")
	assert.Equal(t, outcome{statusOK, "ok\n", ""}, invoke(t, "", "health", r.metricsAddress()))
	broker.kill()
	for _, d := range []*daemon{r.daemon, hosts[0]} {
		d.until("illness", func() bool {
			return strings.Contains(invoke(t, "", "health", d.metricsAddress()).stderr, "not connected to NATS")
		})
	}
	daemonOf(t, "broker", "--listen", strings.TrimPrefix(url, "nats://"))
	r.finishes()
	assert.Equal(t, statusOK, invoke(t, "", "health", hosts[0].metricsAddress()).status)
}

func TestClusterOutlivesAHostThatIsCutOff(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	cable := newCable(t, url)
	hosts := startHosts(t, url, cable.url)
	r := underWay(t, "--nats", url, "--hosts", "2", "--patience", "30s")
	cable.toggle()
	hosts[1].says("lost the NATS server")
	cable.toggle()
	r.finishes()
	assert.Positive(t, hosts[1].metric("packets_resent_total"))
}

func TestClusterOutlivesAPausedHost(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	hosts := startHosts(t, url, url)
	r := underWay(t, "--nats", url, "--hosts", "2")
	require.NoError(t, hosts[1].Process.Signal(syscall.SIGSTOP))
	r.lasts(time.Second)
	halted := r.metric("halted")
	require.NoError(t, hosts[1].Process.Signal(syscall.SIGCONT))
	assert.Zero(t, halted)
	r.finishes()
}

func TestClusterNamesAKilledHostAndResumesWithoutIt(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	hosts := startHosts(t, url, url, url)
	r := underWay(t, "--nats", url, "--hosts", "3", "--patience", "2s")
	r.until("movement", func() bool { return r.metric("work_total") > 10 })
	hosts[1].kill()
	assert.NotNil(t, r.result(statusInfrastructure).Leader)
	assert.Contains(t, r.stderr.String(), "amoebot: no answer from host \"h2\" for 2s\n")
	startRun(t, "--nats", url, "--hosts", "2", "--resume", r.trace).finishes()
}

func TestClusterGivesUpOnABrokerThatStaysDead(t *testing.T) {
	t.Parallel()
	broker := startBroker(t)
	r := underWay(t, "--nats", broker.url(), "--patience", "1s")
	broker.kill()
	r.result(statusInfrastructure)
	assert.Contains(t, r.stderr.String(), broker.url()+" has been out of reach for 1s")
}

func TestClusterHostsForgetARunWhoseCoordinatorDied(t *testing.T) {
	t.Parallel()
	url := startBroker(t).url()
	host := startHosts(t, url)[0]
	r := underWay(t, "--nats", url, "--hosts", "1", "--patience", "1s")
	assert.EqualValues(t, 14, host.metric("particles"))
	r.kill()
	host.says("run is forgotten.*no answer from the coordinator")
	assert.Zero(t, host.metric("particles"))
	assert.Zero(t, host.metric("runs"))
	startRun(t, "--nats", url, "--hosts", "1", "-n", "3").finishes()
	require.NoError(t, host.Process.Signal(syscall.SIGTERM))
	assert.Equal(t, statusOK, host.status())
}
