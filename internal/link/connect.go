package link

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Server is a way to reach NATS.
type Server struct {
	access   Access
	options  []nats.Option
	embedded *server.Server
}

// Open returns the server that a names or, if its URL is empty, starts one inside
// this process that opens no port.
func Open(a Access) (*Server, error) {
	if a.URL != "" {
		options, err := a.options()
		return &Server{access: a, options: options}, err
	}
	s, err := server.NewServer(&server.Options{DontListen: true, NoLog: true, NoSigs: true, NoSystemAccount: true})
	if err != nil {
		return nil, fmt.Errorf("cannot start the embedded NATS server: %w", err)
	}
	s.Start()
	if !s.ReadyForConnections(30 * time.Second) {
		s.Shutdown()
		return nil, errors.New("the embedded NATS server did not start")
	}
	return &Server{embedded: s}, nil
}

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

// Connect opens a connection that reconnects for ever.
func (s *Server) Connect(name string) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name(name), nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond),
		// The link resends what is lost, so the client need not buffer or complain.
		nats.ReconnectBufSize(-1), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
		nats.SkipSubjectValidation(),
	}
	if s.embedded != nil {
		options = append(options, nats.InProcessServer(s.embedded))
	}
	conn, err := nats.Connect(s.access.URL, append(options, s.options...)...)
	if err != nil {
		return nil, fmt.Errorf("cannot reach %v: %w", s, err)
	}
	return conn, nil
}
