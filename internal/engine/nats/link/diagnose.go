package link

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// ErrRefused marks a failure to connect that trying again will not cure.
var ErrRefused = errors.New("refused the connection")

// diagnose explains the client's failure to connect. The client keeps only the error of
// the last server that it tried, so each of several is asked again.
func (s *Server) diagnose(failure error) error {
	if s.embedded != nil {
		return fmt.Errorf("cannot reach %v: %w", s, failure)
	}
	urls := strings.Split(s.access.URL, ",")
	if len(urls) == 1 {
		return explain(urls[0], failure)
	}
	causes := make([]error, len(urls))
	var asking sync.WaitGroup
	for i, one := range urls {
		asking.Go(func() {
			conn, err := nats.Connect(one, s.options...)
			if err == nil { // it has come up since
				conn.Close()
			}
			causes[i] = explain(one, cmp.Or(err, failure))
		})
	}
	asking.Wait()
	all := causes[0]
	for _, cause := range causes[1:] {
		all = fmt.Errorf("%w; %w", all, cause)
	}
	return all
}

// explain gives the cause of a failure to connect to one server.
func explain(address string, err error) error {
	name := &Server{access: Access{URL: address}}
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = cmp.Or(quoting.Err, errors.New("bad URL"))
	}
	if errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrAuthExpired) || errors.Is(err, nats.ErrAuthRevoked) {
		return fmt.Errorf("%v %w, since the credentials are missing or wrong: %w", name, ErrRefused, err)
	}
	if slow, ok := errors.AsType[net.Error](err); !ok || !slow.Timeout() {
		err = cmp.Or(greeting(address), err)
	}
	if errors.Is(err, nats.ErrTLS) || errors.Is(err, nats.ErrSecureConnWanted) {
		return fmt.Errorf("%v %w, or was not trusted: %w", name, ErrRefused, err)
	}
	return fmt.Errorf("cannot reach %v: %w", name, err)
}

// greeting returns what goes wrong before a client says anything, or nil. The client hides
// a closed port, and its first write fails before it reads why a full server has hung up.
func greeting(address string) error {
	u, err := parseURL(address)
	if err != nil || strings.HasPrefix(u.Scheme, "ws") { // there the client speaks first
		return nil
	}
	conn, err := net.DialTimeout("tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), fmt.Sprint(nats.DefaultPort))), nats.DefaultTimeout)
	if err != nil {
		return err
	}
	defer conn.Close()
	_ = conn.SetReadDeadline(time.Now().Add(answerTime)) // it fails only once closed, and so does a read
	for lines := bufio.NewScanner(io.LimitReader(conn, 64<<10)); lines.Scan(); {
		if reason, found := strings.CutPrefix(lines.Text(), "-ERR "); found {
			return fmt.Errorf("it turns clients away: %q", strings.Trim(reason, "'"))
		}
	}
	return nil
}
