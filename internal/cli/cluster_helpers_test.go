//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// daemon is a process of a test, killed at its end.
type daemon struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr transcript
	done           chan struct{}
}

type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *transcript) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(b)
}

func (s *transcript) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

func spawn(t *testing.T, env []string, program string, args ...string) *daemon {
	d := &daemon{Cmd: exec.Command(program, args...), t: t, done: make(chan struct{})}
	d.Env, d.Stdout, d.Stderr = append(os.Environ(), env...), &d.stdout, &d.stderr
	require.NoError(t, d.Start())
	go func() {
		_ = d.Wait() // status tells
		close(d.done)
	}()
	t.Cleanup(d.kill)
	return d
}

func daemonOf(t *testing.T, args ...string) *daemon { return spawn(t, nil, binary(t), args...) }

func (d *daemon) kill() {
	_ = d.Process.Kill() // it may have ended
	d.status()
}

// status waits until the process has ended, and so has any child that shares its output.
func (d *daemon) status() int {
	d.t.Helper()
	select {
	case <-d.done:
	case <-time.After(3 * time.Minute):
		d.t.Fatalf("%v does not end: %s", d.Args, &d.stderr)
	}
	return d.ProcessState.ExitCode()
}

func (d *daemon) running() bool {
	select {
	case <-d.done:
		return false
	default:
		return true
	}
}

// until waits for something that the process must live to see.
func (d *daemon) until(what string, holds func() bool) {
	d.t.Helper()
	for began := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if !d.running() && !holds() || time.Since(began) > time.Minute {
			d.t.Fatalf("%v: no %s: %s", d.Args, what, &d.stderr)
		}
	}
}

// says waits for a pattern in either output, and returns its last group.
func (d *daemon) says(pattern string) string {
	d.t.Helper()
	var match []string
	re := regexp.MustCompile(pattern)
	d.until(pattern, func() bool {
		match = re.FindStringSubmatch(d.stdout.String() + d.stderr.String())
		return match != nil
	})
	return match[len(match)-1]
}

func (d *daemon) url() string { return d.says(`(?m)^(?:nats|tls)://\S+$`) }

func (d *daemon) metricsAddress() string { return d.says(`http://(\S+)/metrics`) }

// metric returns -1 if it cannot be had.
func (d *daemon) metric(name string) float64 {
	response, err := http.Get("http://" + d.metricsAddress() + "/metrics")
	if err != nil {
		return -1
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body) // a short page lacks the name
	_, rest, _ := strings.Cut(string(page), "\namoebot_"+name+" ")
	text, _, _ := strings.Cut(rest, "\n")
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v
	}
	return -1
}

type clusterResult struct {
	OK         bool
	Actions    int
	Leader     *int
	Messages   int
	Recoveries int
}

func (d *daemon) result(status int) (r clusterResult) {
	d.t.Helper()
	require.Equal(d.t, status, d.status(), "%s", &d.stderr)
	require.NoError(d.t, json.Unmarshal([]byte(d.stdout.String()), &r))
	require.Equal(d.t, status == 0, r.OK)
	return r
}

const anyPort = "127.0.0.1:0"

func startBroker(t *testing.T, args ...string) *daemon {
	return daemonOf(t, append([]string{"broker", "--listen", anyPort, "--metrics", anyPort}, args...)...)
}

// startHosts starts hosts named h1, h2, …, one on each URL.
func startHosts(t *testing.T, urls ...string) (hosts []*daemon) {
	for i, url := range urls {
		hosts = append(hosts, daemonOf(t, "host", "--nats", url, "--name", fmt.Sprint("h", i+1), "--metrics", anyPort))
	}
	for _, h := range hosts {
		h.says("msg=ready")
	}
	return hosts
}

// tracedRun is a run with its trace.
type tracedRun struct {
	*daemon
	trace string
}

func startRun(t *testing.T, args ...string) tracedRun {
	trace := filepath.Join(t.TempDir(), "run.trace")
	return tracedRun{daemonOf(t, append([]string{"run", "--json", "--trace", trace, "--metrics", anyPort}, args...)...), trace}
}

// underWay returns a run that has begun, and that its delays keep going for seconds.
func underWay(t *testing.T, args ...string) tracedRun {
	r := startRun(t, append(args, "-n", "14", "--seed", "1", "--adversary", "delay:mean=2ms")...)
	r.until("actions", func() bool { return r.metric("actions_total") > 30 })
	return r
}

// finishes requires the run to succeed, and its trace to pass verify.
func (r tracedRun) finishes() clusterResult {
	r.t.Helper()
	result := r.result(statusOK)
	verdict := daemonOf(r.t, "verify", r.trace, "--json").result(statusOK)
	require.Equal(r.t, result.Actions, verdict.Actions)
	require.Equal(r.t, result.Recoveries, verdict.Recoveries)
	return result
}

// lasts lets a fault last, which must keep the run from finishing.
func (r tracedRun) lasts(d time.Duration) {
	r.t.Helper()
	time.Sleep(d)
	require.True(r.t, r.running(), "%s", &r.stderr)
}

var portsTried atomic.Int64

// freeAddress returns a loopback address that has just been opened and closed. Its port
// lies below those that the system hands out, so no connection takes it meanwhile.
func freeAddress(t *testing.T) string {
	for range 100 {
		port := 20_000 + (int64(os.Getpid())*100+portsTried.Add(1))%10_000
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			defer l.Close()
			return l.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}

// cable leads to a server. Once cut, its connections carry nothing ever again, and
// nobody is told; those made after it is mended work.
type cable struct {
	url  string
	mu   sync.Mutex
	age  int // odd while it is cut
	ends []net.Conn
}

func newCable(t *testing.T, url string) *cable {
	l, err := net.Listen("tcp", anyPort)
	require.NoError(t, err)
	c := &cable{url: "nats://" + l.Addr().String()}
	var accepting sync.WaitGroup
	accepting.Go(func() {
		for near, err := l.Accept(); err == nil; near, err = l.Accept() {
			c.ends = append(c.ends, near)
			if far, err := net.Dial("tcp", strings.TrimPrefix(url, "nats://")); err == nil {
				c.ends = append(c.ends, far)
				go c.carry(near, far, c.now())
				go c.carry(far, near, c.now())
			}
		}
	})
	t.Cleanup(func() {
		l.Close()
		accepting.Wait()
		for _, end := range c.ends {
			end.Close()
		}
	})
	return c
}

func (c *cable) now() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.age
}

// toggle cuts or mends.
func (c *cable) toggle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.age++
}

func (c *cable) carry(from, to net.Conn, age int) {
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err != nil || age%2 == 1 || c.now() != age {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
