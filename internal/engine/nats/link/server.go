package link

import (
	"log/slog"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Counters tell what has happened on a server's connections and their links.
type Counters struct {
	// Sent counts every packet, with acknowledgements and the copies that Resent counts.
	Sent, Resent atomic.Uint64
	// Malformed counts the messages that were dropped as damaged or foreign.
	Malformed  atomic.Uint64
	Reconnects atomic.Uint64
}

// Server is a way to reach NATS.
type Server struct {
	// Log and Counters may be replaced before the first connection.
	Log      *slog.Logger
	Counters *Counters

	access   Access
	options  []nats.Option
	embedded *server.Server
}

// Open returns the server that a names or, if its URL is empty, starts one inside
// this process that opens no port.
func Open(a Access) (s *Server, err error) {
	s = &Server{Log: slog.New(slog.DiscardHandler), Counters: new(Counters), access: a}
	if a.URL != "" {
		s.options, err = a.options()
		return s, err
	}
	if s.embedded, err = start(&server.Options{DontListen: true}, &serverLog{log: s.Log}); err != nil {
		return nil, err
	}
	return s, nil
}

// OpenLocal starts a server inside this process for its children, on a free
// loopback port and with the given token.
func OpenLocal(token string) (*Server, error) {
	s := &Server{Log: slog.New(slog.DiscardHandler), Counters: new(Counters), options: []nats.Option{nats.Token(token)}}
	var err error
	s.embedded, err = start(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, Authorization: token}, &serverLog{log: s.Log})
	if err != nil {
		return nil, err
	}
	s.access = Access{URL: s.embedded.ClientURL(), Token: token}
	return s, nil
}

// Access returns what another process needs to reach the server.
func (s *Server) Access() Access { return s.access }

// Close stops the server if it is embedded.
func (s *Server) Close() {
	if s.embedded != nil {
		s.embedded.Shutdown()
	}
}

// String names the server without any credentials in its URL.
func (s *Server) String() string {
	if s.embedded != nil {
		return "the embedded NATS server"
	}
	return "the NATS server at " + withoutSecrets(s.access.URL)
}
