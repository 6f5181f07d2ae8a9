package nats

import (
	"log/slog"
	"sync/atomic"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// Meter tells any goroutine what a Run or a Serve is doing.
type Meter struct {
	link.Counters
	// Started counts runs. Messages counts those of the whole run in a Run, and those that came here in a Serve.
	Started, Messages atomic.Uint64
	// Recoveries counts those of a Run.
	Recoveries atomic.Uint64
	// Runs, Particles and Hosts are of the runs under way.
	Runs, Particles, Hosts atomic.Int64

	conn atomic.Pointer[link.Conn]
}

// Connected reports whether the process has a connection to its server now.
func (m *Meter) Connected() bool {
	conn := m.conn.Load()
	return conn != nil && conn.IsConnected() && conn.Err() == nil
}

func (m *Meter) connect(s *link.Server, log *slog.Logger, name string) (*link.Conn, error) {
	s.Log, s.Counters = log, &m.Counters
	conn, err := s.Connect(name)
	m.conn.Store(conn)
	return conn, err
}

// add counts a run until remove is called.
func (m *Meter) add(particles, hosts int) (remove func()) {
	by := func(sign int64) {
		m.Runs.Add(sign)
		m.Particles.Add(sign * int64(particles))
		m.Hosts.Add(sign * int64(hosts))
	}
	by(1)
	return func() { by(-1) }
}
