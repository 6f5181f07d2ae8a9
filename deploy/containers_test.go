//go:build integration

package deploy

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// project is a Compose project with names that nothing else has.
type project struct {
	name, token string
}

func newProject(t *testing.T) *project {
	p := &project{"amoebot-test-" + strings.ToLower(rand.Text()[:8]), rand.Text()}
	t.Cleanup(func() {
		// One-off and paused containers would keep the network alive.
		if ids := p.leftovers(t, "container", "--all"); len(ids) > 0 {
			p.do(t, append([]string{"docker", "rm", "--force", "--volumes"}, ids...)...)
		}
		p.do(t, "./compose.sh", "down", "--volumes")
		p.do(t, "docker", "image", "rm", p.name)
	})
	return p
}

type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	done           chan struct{}
}

func (p *project) start(t *testing.T, args ...string) *process {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	c := &process{Cmd: exec.CommandContext(ctx, args[0], args[1:]...), done: make(chan struct{})}
	c.Env = append(os.Environ(), "COMPOSE_PROJECT_NAME="+p.name, "AMOEBOT_PROJECT="+p.name, "AMOEBOT_IMAGE="+p.name, "AMOEBOT_TOKEN="+p.token)
	c.Stdout, c.Stderr, c.WaitDelay = &c.stdout, &c.stderr, time.Second
	require.NoError(t, c.Start())
	go func() {
		_ = c.Wait() // status tells
		cancel()
		close(c.done)
	}()
	return c
}

func (c *process) status() int {
	<-c.done
	return c.ProcessState.ExitCode()
}

func (p *project) do(t *testing.T, args ...string) string {
	t.Helper()
	c := p.start(t, args...)
	require.Zero(t, c.status(), "%v: %s%s", args, &c.stdout, &c.stderr)
	return strings.TrimSpace(c.stdout.String())
}

func (p *project) leftovers(t *testing.T, kind string, flags ...string) []string {
	return strings.Fields(p.do(t, append([]string{"docker", kind, "ls", "--quiet", "--filter", "label=com.docker.compose.project=" + p.name}, flags...)...))
}

func (p *project) container(t *testing.T, service string) string {
	return p.leftovers(t, "container", "--all", "--filter", "label=com.docker.compose.service="+service)[0]
}

func (p *project) log(t *testing.T, container string) string {
	c := p.start(t, "docker", "logs", container)
	require.Zero(t, c.status())
	return c.stdout.String() + c.stderr.String()
}

// amoebot starts the coordinator's container. It knows of one broker, and has to learn of the others.
func (p *project) amoebot(t *testing.T, args ...string) *process {
	return p.start(t, append([]string{"./compose.sh", "run", "--rm", "-T", "--no-deps", "-e", "NATS_URL=nats://broker1:4222", "coordinator"}, args...)...)
}

// begin returns once a run is under way, which delays make last for seconds on any machine.
func (p *project) begin(t *testing.T, trace, patience string, flags ...string) *process {
	host := p.container(t, "host2")
	before := strings.Count(p.log(t, host), "run begins")
	c := p.amoebot(t, append([]string{
		"run", "-n", "30", "--seed", "1", "--hosts", "3", "--adversary", "delay:mean=6ms", "--patience", patience, "--trace", trace, "--json",
	}, flags...)...)
	for strings.Count(p.log(t, host), "run begins") == before {
		select {
		case <-c.done:
			t.Fatalf("the run ended before it began: %s", &c.stderr)
		case <-time.After(100 * time.Millisecond):
		}
	}
	time.Sleep(500 * time.Millisecond) // a fault amid the messages is the harder one
	return c
}

// hold lets a fault last, which must keep the run from finishing.
func hold(t *testing.T, c *process, d time.Duration) {
	select {
	case <-c.done:
		t.Fatalf("the run ended during the fault: %s", &c.stderr)
	case <-time.After(d):
	}
}

type summary struct {
	OK         bool
	Actions    int
	Recoveries int
}

func (c *process) result(t *testing.T, status int) (s summary) {
	t.Helper()
	require.Equal(t, status, c.status(), "%s", &c.stderr)
	require.NoError(t, json.Unmarshal(c.stdout.Bytes(), &s))
	return s
}

func (p *project) finishes(t *testing.T, c *process, trace string) {
	t.Helper()
	run := c.result(t, 0)
	require.True(t, run.OK)
	require.Equal(t, run, p.amoebot(t, "verify", trace, "--json").result(t, 0))
}

func TestIntegrationDemoFormsALineAndLeavesNothing(t *testing.T) {
	p := newProject(t)
	out := p.do(t, "./demo.sh")
	assert.Contains(t, out, "line on nats: 100 particles")
	assert.Contains(t, out, "straight-line")
	assert.Empty(t, p.leftovers(t, "container", "--all"))
	assert.Empty(t, p.leftovers(t, "network"))
	assert.Empty(t, p.leftovers(t, "volume"))
	assert.Equal(t, "65532:65532", p.do(t, "docker", "image", "inspect", "--format", "{{.Config.User}}", p.name))
}

func TestIntegrationContainersThroughFaults(t *testing.T) {
	p := newProject(t)
	p.do(t, "./build.sh")
	p.do(t, "./compose.sh", "up", "-d", "host1", "host2", "host3")
	host, broker := p.container(t, "host2"), p.container(t, "broker1")

	t.Run("a search shared on read-only brokers", func(t *testing.T) {
		assert.True(t, p.amoebot(t, "stress", "line", "--runs", "100", "--hosts", "3", "--json").result(t, 0).OK)
	})
	t.Run("a broker killed", func(t *testing.T) {
		c := p.begin(t, "broker.trace", "30s")
		p.do(t, "docker", "kill", broker)
		p.finishes(t, c, "broker.trace")
		assert.Contains(t, c.stderr.String(), "reconnected")
		p.do(t, "docker", "start", broker)
	})
	t.Run("a host cut off and reconnected", func(t *testing.T) {
		c, network := p.begin(t, "cut.trace", "30s"), p.name+"_default"
		before := strings.Count(p.log(t, host), "reconnected")
		p.do(t, "docker", "network", "disconnect", network, host)
		hold(t, c, 5*time.Second)
		p.do(t, "docker", "network", "connect", network, host)
		p.finishes(t, c, "cut.trace")
		assert.Greater(t, strings.Count(p.log(t, host), "reconnected"), before)
	})
	t.Run("a host paused", func(t *testing.T) {
		c := p.begin(t, "pause.trace", "30s")
		p.do(t, "docker", "pause", host)
		hold(t, c, 5*time.Second)
		p.do(t, "docker", "unpause", host)
		p.finishes(t, c, "pause.trace")
	})
	t.Run("a host killed, and the run recovered", func(t *testing.T) {
		c := p.begin(t, "recover.trace", "4s", "--recover")
		p.do(t, "docker", "kill", host)
		p.finishes(t, c, "recover.trace")
		assert.Equal(t, 1, c.result(t, 0).Recoveries)
		assert.Contains(t, c.stderr.String(), `no answer from host "host2" for 4s; recovering`)
		t.Log(c.stderr.String())
		p.do(t, "docker", "start", host)
	})
	t.Run("a host killed, and the run resumed", func(t *testing.T) {
		c := p.begin(t, "kill.trace", "4s")
		p.do(t, "docker", "kill", host)
		assert.Positive(t, c.result(t, 3).Actions)
		assert.Contains(t, c.stderr.String(), `no answer from host "host2" for 4s`)
		p.finishes(t, p.amoebot(t, "run", "--resume", "kill.trace", "--hosts", "2", "--trace", "resumed.trace", "--json"), "resumed.trace")
	})
	t.Run("no credentials", func(t *testing.T) {
		for service, says := range map[string]string{"broker2": "--insecure", "host1": "refused the connection"} {
			c := p.start(t, "./compose.sh", "run", "--rm", "-T", "--no-deps", "-e", "NATS_TOKEN=", service)
			assert.NotZero(t, c.status())
			assert.Contains(t, c.stderr.String(), says)
		}
	})
	t.Run("the rest is healthy, and no log has the token", func(t *testing.T) {
		for _, service := range []string{"broker1", "broker2", "broker3", "host1", "host3"} {
			id := p.container(t, service)
			assert.Equal(t, "healthy", p.do(t, "docker", "inspect", "--format", "{{.State.Health.Status}}", id), service)
			assert.NotContains(t, p.log(t, id), p.token)
		}
	})
}
