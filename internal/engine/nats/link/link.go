// Package link joins the processes of a run over core NATS, which delivers at
// most once: between each pair of them it numbers, acknowledges and resends.
package link

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/engine/resend"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Config is one process's end of a run.
type Config struct {
	Run string
	// Key is the run's NewKey, plus Former.
	Key       uint32
	Self      int
	Processes int
	// Former is how many hosts the run has had before these. See Address.
	Former int
	// Patience is how long another process may be silent before Fail gets a *Lost.
	Patience time.Duration
	// Lossy says that Disturb will be called. The link then looks for losses more
	// often, and takes none for a sign that a process has gone.
	Lossy bool
	// Deliver receives each packet once, in its sender's order, from one goroutine.
	// It may keep the packet's bytes but not the packet, and must not block.
	Deliver func(*pb.Packet)
	// Fail must not block either.
	Fail func(error)
}

// NewKey returns a number that tells a run's packets from anything else on its subjects.
func NewKey() uint32 { return 1 + rand.Uint32N(1<<31) }

// Link is a process's streams to and from every process of the run, itself included.
type Link struct {
	Config
	*Counters
	// Tick is how often the link acknowledges and looks for losses.
	Tick time.Duration
	// Part is how many bytes of a log or a setup fit in a packet.
	Part int

	conn          *Conn
	subscriptions []*nats.Subscription
	began         time.Time
	kick          chan struct{}
	done          chan struct{}
	workers       sync.WaitGroup
	copies        atomic.Pointer[func(packet []byte) int]

	out      sync.Mutex
	blank    []byte          // room for packets
	subjects strings.Builder // and for their subjects
	senders  []resend.Sender[parcel]
	bundles  []bundle // by receiver; nil if each packet goes by itself

	in        sync.Mutex
	receivers []resend.Receiver[[]byte]
	peers     []peer
	rollCall  bool
	packet    pb.Packet
	ordered   [][]byte
	ackSoon   atomic.Bool
}

// parcel is an encoded packet with its subject.
type parcel struct {
	subject string
	data    []byte
}

// New returns a link on a connection that other links may share. Nothing
// is sent or delivered before Start.
func New(conn *Conn, c Config) *Link {
	l := &Link{
		Config: c, Counters: conn.server.Counters, conn: conn, began: time.Now(), kick: make(chan struct{}, 1), done: make(chan struct{}),
		senders: make([]resend.Sender[parcel], c.Processes), receivers: make([]resend.Receiver[[]byte], c.Processes),
		peers: make([]peer, c.Processes),
	}
	l.startBundles()
	const envelope = 64
	l.Part = int(min(max(conn.MaxPayload()-envelope, envelope), 64<<10))
	least, ticksToLoss := 5*time.Millisecond, time.Duration(8)
	if c.Lossy {
		least, ticksToLoss = time.Millisecond, 3
	}
	// Many processes may share few cores, which their timers alone could fill.
	l.Tick = min(max(least, time.Duration(c.Processes)*least/8), 50*time.Millisecond)
	for i := range l.senders {
		l.senders[i].Wait = ticksToLoss * l.Tick
	}
	return l
}

// Address returns a process's number in subjects. No two hosts of a run ever have the
// same, so one that was given up gets nothing more, and cannot hold the server up.
func (l *Link) Address(process int) int {
	if process == 0 {
		return 0
	}
	return l.Former + process
}

// Start begins to deliver and to send, unless the server denies that. What comes
// before other servers know of the subscription is a loss like any other.
func (l *Link) Start() error {
	// A server grants a wildcard of which it denies a part, and withholds that part in silence.
	for _, part := range subject.InboxParts(l.Run, l.Address(l.Self)) {
		if err := l.conn.try(part); err != nil {
			return err
		}
	}
	// If this is denied, so is a farewell, and only the caller can tell anyone.
	first := l.unnumbered(0, &pb.Packet{Heartbeat: true})
	_ = l.conn.Publish(first.subject, first.data) // more will follow
	if err := l.subscribe(subject.Inbox(l.Run, l.Address(l.Self)), l.receive); err != nil {
		return err
	}
	l.workers.Go(l.write)
	l.workers.Go(l.watch)
	return nil
}

// Answer replies with data to every request on a subject.
func (l *Link) Answer(subject string, data []byte) error {
	return l.subscribe(subject, func(m *nats.Msg) { _ = m.Respond(data) }) // the asker can ask again
}

func (l *Link) subscribe(subject string, handle nats.MsgHandler) error {
	s, err := l.conn.Subscribe(subject, handle)
	if err != nil {
		return err
	}
	l.subscriptions = append(l.subscriptions, s)
	return nil
}

// Disturb has copies say how many times each packet goes out from now on, but for heartbeats and farewells.
func (l *Link) Disturb(copies func(packet []byte) int) { l.copies.Store(&copies) }

// Close ends the link. A delivery under way may still finish.
func (l *Link) Close() {
	close(l.done)
	for _, s := range l.subscriptions {
		_ = s.Unsubscribe() // it fails only if the connection is closed
	}
	l.workers.Wait()
}

// Backlog returns how many packets are not acknowledged yet.
func (l *Link) Backlog() (n int) {
	l.out.Lock()
	defer l.out.Unlock()
	for i := range l.senders {
		n += l.senders[i].Backlog()
	}
	return n
}

// Send queues p for process to, on the given subject. It never blocks, and keeps
// neither argument.
func (l *Link) Send(to int, subject []byte, p *pb.Packet) {
	l.out.Lock()
	l.seal(to)
	l.enqueue(to, subject, p)
	l.out.Unlock()
	l.wake()
}

// enqueue numbers and encodes p. The caller holds out.
func (l *Link) enqueue(to int, subject []byte, p *pb.Packet) {
	s := &l.senders[to]
	p.From, p.Seq, p.Key = uint32(l.Self), s.Next(), l.Key+uint32(to)
	size := p.SizeVT()
	if size > len(l.blank) { // one allocation serves many small packets
		l.blank = make([]byte, max(size, 8<<10))
	}
	b := l.blank[:size:size]
	l.blank = l.blank[size:]
	_, _ = p.MarshalToSizedBufferVT(b) // it fails for no value
	s.Add(parcel{l.keep(subject), b}, len(subject)+size)
}

// keep returns subject as a string. One allocation serves many.
func (l *Link) keep(subject []byte) string {
	if l.subjects.Cap()-l.subjects.Len() < len(subject) {
		l.subjects.Reset()
		l.subjects.Grow(max(len(subject), 8<<10))
	}
	start := l.subjects.Len()
	l.subjects.Write(subject)
	return l.subjects.String()[start:]
}

// Tell is Send for a packet about the run itself.
func (l *Link) Tell(to int, p *pb.Packet) { l.Send(to, []byte(l.subjectFor(to)), p) }

func (l *Link) subjectFor(to int) string {
	return subject.Link(l.Run, l.Address(to), l.Address(l.Self))
}

// unnumbered encodes a packet that is not resent.
func (l *Link) unnumbered(to int, p *pb.Packet) parcel {
	p.From, p.Key = uint32(l.Self), l.Key+uint32(to)
	data, _ := p.MarshalVT() // it fails for no value
	return parcel{l.subjectFor(to), data}
}

func (l *Link) wake() {
	select {
	case l.kick <- struct{}{}:
	default:
	}
}

func (l *Link) write() {
	ticker := time.NewTicker(l.Tick)
	defer ticker.Stop()
	var due []parcel
	for {
		ticked := false
		select {
		case <-l.done:
			return
		case <-l.kick:
			// Let the particles that are ready go first: each write to the server
			// costs as much as several messages in it.
			runtime.Gosched()
		case <-ticker.C:
			ticked = true
		}
		if due = due[:0]; l.ackSoon.Swap(false) || ticked {
			due = l.acknowledgements(due)
		}
		now := time.Since(l.began)
		l.out.Lock()
		for to := range l.senders {
			l.seal(to)
			due = l.senders[to].Due(due, now)
		}
		l.out.Unlock()
		l.publish(due, l.copies.Load())
		clear(due)
		if ticked {
			l.publish(l.heartbeats(), nil)
		}
	}
}

func (l *Link) publish(due []parcel, copies *func([]byte) int) {
	for _, p := range due {
		n := 1
		if copies != nil {
			n = (*copies)(p.data)
		}
		for range n {
			// Any other failure is a loss, which a later copy makes good.
			if err := l.conn.Publish(p.subject, p.data); err != nil && errors.Is(err, nats.ErrMaxPayload) {
				l.Fail(fmt.Errorf("a packet of %d bytes is over the max_payload of %v", len(p.data), l.conn.server))
			}
		}
	}
	l.Sent.Add(uint64(len(due)))
}
