// Package link joins the processes of a run over core NATS, which delivers at
// most once: between each pair of them it numbers, acknowledges and resends.
package link

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/resend"
	"github.com/amoebot-emu/amoebot/internal/subject"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Tick is how often a link acknowledges and looks for losses.
const Tick = 5 * time.Millisecond

// Config is one process's end of a run.
type Config struct {
	Run       string
	Self      int
	Processes int
	// Patience is how long packets may go unacknowledged before Fail is called.
	Patience time.Duration
	// Deliver receives each packet once, in its sender's order, from one goroutine.
	// It may keep the packet's bytes but not the packet, and must not block.
	Deliver func(*pb.Packet)
	Fail    func(error)
}

// Link is a process's streams to and from every process of the run, itself included.
type Link struct {
	Config
	server *Server
	conn   *nats.Conn
	began  time.Time
	kick   chan struct{}
	done   chan struct{}
	writer sync.WaitGroup

	// Malformed counts the messages that were dropped as not being of this run.
	Malformed atomic.Uint64

	out     sync.Mutex
	senders []resend.Sender[parcel]

	in        sync.Mutex
	receivers []resend.Receiver[[]byte]
	packet    pb.Packet
	ordered   [][]byte
	ackSoon   atomic.Bool
}

// parcel is an encoded packet with its subject.
type parcel struct {
	subject string
	data    []byte
}

// Dial connects. Nothing is delivered before Start.
func Dial(s *Server, c Config) (*Link, error) {
	conn, err := s.Connect(fmt.Sprintf("amoebot %s/%d", c.Run, c.Self))
	if err != nil {
		return nil, err
	}
	return &Link{
		Config: c, server: s, conn: conn, began: time.Now(), kick: make(chan struct{}, 1), done: make(chan struct{}),
		senders: make([]resend.Sender[parcel], c.Processes), receivers: make([]resend.Receiver[[]byte], c.Processes),
	}, nil
}

// Start begins to deliver and to send.
func (l *Link) Start() error {
	_, err := l.conn.Subscribe(subject.Inbox(l.Run, l.Self), l.receive)
	if err == nil {
		err = l.conn.Flush()
	}
	if err != nil {
		return fmt.Errorf("cannot subscribe on %v: %w", l.server, err)
	}
	l.writer.Go(l.write)
	return nil
}

// Answer replies with data to every request on a subject.
func (l *Link) Answer(subject string, data []byte) error {
	_, err := l.conn.Subscribe(subject, func(m *nats.Msg) { _ = m.Respond(data) }) // the asker can ask again
	return err
}

// Close ends the link. A delivery under way may still finish.
func (l *Link) Close() {
	close(l.done)
	l.conn.Close()
	l.writer.Wait()
}

// Send queues p for process to, on the given subject. It never blocks, and keeps
// neither argument.
func (l *Link) Send(to int, subject []byte, p *pb.Packet) {
	l.out.Lock()
	s := &l.senders[to]
	p.From, p.Seq = uint32(l.Self), s.Next()
	b := make([]byte, len(subject)+p.SizeVT())
	_, _ = p.MarshalToSizedBufferVT(b) // it fails for no value
	n := copy(b, subject)
	s.Add(parcel{unsafe.String(&b[0], n), b[n:]})
	l.out.Unlock()
	l.wake()
}

func (l *Link) wake() {
	select {
	case l.kick <- struct{}{}:
	default:
	}
}

func (l *Link) write() {
	ticker := time.NewTicker(Tick)
	defer ticker.Stop()
	var due []parcel
	for {
		ticked := false
		select {
		case <-l.done:
			return
		case <-l.kick:
		case <-ticker.C:
			ticked = true
		}
		if due = due[:0]; l.ackSoon.Swap(false) || ticked {
			due = l.acknowledgements(due)
		}
		now, silent := time.Since(l.began), -1
		l.out.Lock()
		for to := range l.senders {
			if due = l.senders[to].Due(due, now); l.senders[to].Silence(now) > l.Patience {
				silent = to
			}
		}
		l.out.Unlock()
		if silent >= 0 {
			l.Fail(fmt.Errorf("nothing has come back through %v for %v", l.server, l.Patience))
			return
		}
		for _, p := range due {
			_ = l.conn.Publish(p.subject, p.data) // a failure is a loss like any other
		}
		clear(due)
	}
}

func (l *Link) acknowledgements(out []parcel) []parcel {
	l.in.Lock()
	defer l.in.Unlock()
	for from := range l.receivers {
		if ack, missing, due := l.receivers[from].Ack(); due {
			data, _ := (&pb.Packet{From: uint32(l.Self), Ack: ack, Missing: missing}).MarshalVT()
			out = append(out, parcel{subject.Link(l.Run, from, l.Self), data})
		}
	}
	return out
}

func (l *Link) decode(data []byte) bool {
	l.packet = pb.Packet{}
	return l.packet.UnmarshalVTUnsafe(data) == nil && int(l.packet.From) < l.Processes
}

func (l *Link) receive(m *nats.Msg) {
	p := &l.packet
	if !l.decode(m.Data) {
		l.Malformed.Add(1)
		return
	}
	if p.Seq == 0 {
		l.out.Lock()
		l.senders[p.From].Ack(p.Ack, p.Missing, time.Since(l.began))
		l.out.Unlock()
		l.wake()
		return
	}
	var urgent bool
	l.in.Lock()
	l.ordered, urgent = l.receivers[p.From].Take(l.ordered[:0], p.Seq, m.Data)
	l.in.Unlock()
	if urgent {
		l.ackSoon.Store(true)
		l.wake()
	}
	for i, data := range l.ordered {
		if i == 0 || l.decode(data) {
			l.Deliver(p)
		}
	}
}
