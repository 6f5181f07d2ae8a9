package link

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// Relay measures the ceiling for a run on s, in messages a second: goroutines
// that pass 48-byte messages round a ring, a subject each under one wildcard
// subscription, and do nothing else.
func Relay(s *Server, goroutines, inFlight int, messages int64) (float64, error) {
	conn, err := s.Connect("amoebot relay")
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	const prefix = "relay."
	var (
		left      atomic.Int64
		travelled sync.WaitGroup
	)
	left.Store(messages)
	travelled.Add(inFlight)
	mailboxes := make([]chan []byte, goroutines)
	for i := range mailboxes {
		mailboxes[i] = make(chan []byte, inFlight)
		go func(next string) {
			for data := range mailboxes[i] {
				if left.Add(-1) < 0 || conn.Publish(next, data) != nil {
					travelled.Done()
				}
			}
		}(prefix + strconv.Itoa((i+1)%goroutines))
	}
	if _, err := conn.Subscribe(prefix+"*", func(m *nats.Msg) {
		i, _ := strconv.Atoi(strings.TrimPrefix(m.Subject, prefix)) // only the ring publishes here
		mailboxes[i] <- m.Data
	}); err != nil {
		return 0, err
	}
	began := time.Now()
	for k := range inFlight {
		mailboxes[k*goroutines/inFlight] <- make([]byte, 48)
	}
	travelled.Wait()
	elapsed := time.Since(began)
	for _, mailbox := range mailboxes {
		close(mailbox)
	}
	if left.Load() >= 0 {
		return 0, errors.New("the relay could not publish")
	}
	return float64(messages) / elapsed.Seconds(), nil
}
