package nats_test

import (
	"context"
	"flag"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	natsgo "github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/line"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

func TestMain(m *testing.M) {
	// The parallel tests mostly wait for timers. This is only the default of -parallel.
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	// Neither a run nor a host may leave a goroutine behind, however it ends.
	goleak.VerifyTestMain(m)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	lineProgram = must(action.Open(line.Algorithm))
	// endless keeps writing to its neighbours.
	endless = must(action.Open(particle.Define(particle.Rules[uint8, uint8]{Name: "endless", Act: func(p particle.Particle[uint8, uint8]) {
		for i := range p.Ports() {
			p.SetMine(i, p.Mine(i)+1)
		}
	}})))
)

// cluster is a server on loopback, with hosts in this process.
type cluster struct {
	t      *testing.T
	server *server.Server
	url    string
	meters []*nats.Meter
}

func newCluster(t *testing.T, o server.Options, hosts ...string) *cluster {
	o.Host, o.Port, o.NoSigs, o.NoLog = "127.0.0.1", server.RANDOM_PORT, true, true
	s := must(server.NewServer(&o))
	s.Start()
	require.True(t, s.ReadyForConnections(time.Minute))
	t.Cleanup(s.Shutdown)
	c := &cluster{t: t, server: s, url: s.ClientURL()}
	for _, name := range hosts {
		c.host(name, lineProgram, endless)
	}
	return c
}

func (c *cluster) host(name string, programs ...*action.Program) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	s := nats.Service{Name: name, Group: nats.Everyone, Programs: programs, Log: slog.New(slog.DiscardHandler), Meter: new(nats.Meter)}
	c.meters = append(c.meters, s.Meter)
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(c.t, nats.Serve(ctx, must(link.Open(link.Access{URL: c.url})), s)) })
	stop = func() {
		cancel()
		serving.Wait()
	}
	c.t.Cleanup(stop)
	return stop
}

func (c *cluster) client() *natsgo.Conn {
	conn := must(natsgo.Connect(c.url, natsgo.NoReconnect()))
	c.t.Cleanup(conn.Close)
	return conn
}

func (c *cluster) config(n, hosts int, seed uint64, adversaries ...string) run.Config {
	return run.Config{
		Program: lineProgram, Shape: must(topology.Generate("blob", n, 0, seed)), Seed: seed, Engine: "nats", Adversaries: adversaries,
		NATS: nats.Options{Access: link.Access{URL: c.url}, Hosts: hosts},
	}
}

// idle requires every host to have forgotten every run.
func (c *cluster) idle() {
	for _, m := range c.meters {
		assert.Eventually(c.t, func() bool { return m.Runs.Load() == 0 && m.Particles.Load() == 0 }, 30*time.Second, time.Millisecond)
	}
}

func pass(t *testing.T, c run.Config) *run.Result {
	t.Helper()
	r, err := run.Run(t.Context(), c)
	require.NoError(t, err)
	require.Empty(t, r.Violations)
	return r
}

// amid has f called once, when the run is under way.
func amid(c *run.Config, f func()) {
	once := sync.OnceFunc(f)
	c.Tick = func(o *observer.Observer) {
		if o.Actions > 50 {
			once()
		}
	}
}

type sink func(*pb.Event)

func (s sink) Event(_ *observer.Observer, e *pb.Event) error {
	s(e)
	return nil
}
