package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// ErrClosed marks a connection that the client has given up, as it does after any -ERR that it does not know.
var ErrClosed = errors.New("has closed the connection")

// answerTime bounds a wait for the server that only serves to learn something sooner.
const answerTime = 500 * time.Millisecond

// Conn is a connection that reconnects for ever. A server says what it denies some
// time after the call that asked for it, so Conn gathers that for all who use it.
type Conn struct {
	*nats.Conn
	server *Server
	ended  context.Context
	end    context.CancelCauseFunc

	// subscribing lets one subscription go at a time, since the error for too many names none.
	subscribing sync.Mutex
	subject     atomic.Pointer[string]
	// trouble is the server's last complaint since the connection last worked.
	trouble atomic.Pointer[string]
}

// Connect opens a connection.
func (s *Server) Connect(name string) (*Conn, error) {
	c := &Conn{server: s}
	c.ended, c.end = context.WithCancelCause(context.Background())
	options := []nats.Option{
		nats.Name(name), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		// The link resends what is lost, so the client need not buffer.
		nats.ReconnectBufSize(-1), nats.SkipSubjectValidation(), nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.note(err) }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { c.note(err) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { s.Log.Warn("lost the NATS server", "cause", err) }),
		nats.ClosedHandler(func(closed *nats.Conn) { c.end(c.closure(closed.LastError())) }),
		nats.ReconnectHandler(func(again *nats.Conn) {
			c.trouble.Store(nil)
			s.Counters.Reconnects.Add(1)
			s.Log.Warn("reconnected", "server", withoutSecrets(again.ConnectedUrl()))
		}),
	}
	if s.embedded != nil {
		options = append(options, nats.InProcessServer(s.embedded), nats.FlusherTimeout(0))
	} else {
		// By default a cut cable shows only after minutes, and blocks a writer for one.
		options = append(options, nats.PingInterval(time.Second), nats.MaxPingsOutstanding(2),
			nats.FlusherTimeout(2*time.Second), nats.ReconnectOnFlusherError())
	}
	var err error
	if c.Conn, err = nats.Connect(s.access.URL, append(options, s.options...)...); err != nil {
		return nil, s.diagnose(err)
	}
	return c, nil
}

// Done is closed once the server has denied something, or the client has given up. Waiting cures neither.
func (c *Conn) Done() <-chan struct{} { return c.ended.Done() }

// Err says why Done is closed; nil until it is.
func (c *Conn) Err() error { return context.Cause(c.ended) }

// OutOfReach returns the error for a server that has not answered for so long.
func (c *Conn) OutOfReach(d time.Duration) error {
	text := fmt.Sprintf("%v has been out of reach for %v", c.server, d)
	if trouble := c.trouble.Load(); trouble != nil {
		text += ": " + *trouble
	}
	return errors.New(text)
}

func (c *Conn) closure(cause error) error {
	return fmt.Errorf("%v %w: %w", c.server, ErrClosed, cmp.Or(cause, nats.ErrConnectionClosed))
}

// note takes an error that no call has returned.
func (c *Conn) note(err error) {
	_, ofNetwork := errors.AsType[net.Error](err)
	if c.denies(err) || ofNetwork || errors.Is(err, io.EOF) {
		return
	}
	// Each try to reconnect brings the same one.
	if last := c.trouble.Swap(new(err.Error())); last == nil || *last != err.Error() {
		c.server.Log.Warn("trouble with NATS", "cause", err)
	}
}

// denies reports whether err is a denial, and if so closes Done.
func (c *Conn) denies(err error) bool {
	switch {
	case errors.Is(err, nats.ErrPermissionViolation): // it quotes the subject
		c.end(fmt.Errorf("%v denies a subject: %w", c.server, err))
	case errors.Is(err, nats.ErrMaxSubscriptionsExceeded):
		// The client subscribes by itself only for the answers to requests.
		subject := cmp.Or(c.subject.Load(), new(nats.InboxPrefix+">"))
		c.end(fmt.Errorf("%v denies a subscription to %q: %w", c.server, *subject, err))
	default:
		return false
	}
	return true
}

// Subscribe is the client's, but waits for the server to agree.
func (c *Conn) Subscribe(subject string, handle nats.MsgHandler) (*nats.Subscription, error) {
	return c.confirmed(subject, func() (*nats.Subscription, error) { return c.Conn.Subscribe(subject, handle) })
}

// ChanSubscribe is the client's, but waits for the server to agree.
func (c *Conn) ChanSubscribe(subject string, messages chan *nats.Msg) (*nats.Subscription, error) {
	return c.confirmed(subject, func() (*nats.Subscription, error) { return c.Conn.ChanSubscribe(subject, messages) })
}

// try finds out whether a subscription would be denied.
func (c *Conn) try(subject string) error {
	s, err := c.ChanSubscribe(subject, make(chan *nats.Msg, 1<<10))
	if err != nil {
		return err
	}
	return s.Unsubscribe()
}

func (c *Conn) confirmed(subject string, subscribe func() (*nats.Subscription, error)) (*nats.Subscription, error) {
	c.subscribing.Lock()
	defer c.subscribing.Unlock()
	c.subject.Store(&subject)
	s, err := subscribe()
	if err != nil {
		return nil, cmp.Or(c.Err(), fmt.Errorf("cannot subscribe to %q on %v: %w", subject, c.server, err))
	}
	// A denial comes before the answer to a flush. Without an answer in time, Done tells later.
	if c.Answers() && !c.denies(c.LastError()) {
		c.subject.Store(nil)
	}
	if err := c.Err(); err != nil {
		_ = s.Unsubscribe() // it fails only if the connection is closed
		return nil, err
	}
	return s, nil
}

// Answers reports whether the server has, in good time, dealt with all that was sent.
func (c *Conn) Answers() bool { return c.IsConnected() && c.FlushTimeout(answerTime) == nil }
