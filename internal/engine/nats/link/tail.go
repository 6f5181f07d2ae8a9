package link

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/engine/resend"
	pb "github.com/amoebot-emu/amoebot/proto"
)

const (
	// tailBuffer is how many messages a tail may fall behind. It then loses some,
	// since a listener should not slow a run.
	tailBuffer = 1 << 18
	// maxStreams bounds what a tail remembers of the runs that it has seen.
	maxStreams = 1 << 14
)

// Tail listens to the messages of runs that it takes no part in.
type Tail struct {
	// Malformed counts what came on a run's subjects and was no packet with a message.
	Malformed uint64

	conn          *Conn
	subscriptions []*nats.Subscription
	messages      chan *nats.Msg
	streams       map[stream]*window
}

// Passing is a message on its way.
type Passing struct {
	Run, Subject string
	Packet       pb.Packet
}

// stream is the packets from one process to another.
type stream struct {
	run, to   string
	from, key uint32 // a recovery begins new streams, under another key
}

// window remembers which of a stream's latest packets have passed. No older one is ever resent.
type window struct {
	newest uint64
	seen   [windowSize / 64]uint64
}

const windowSize = 2 * resend.Window

func (w *window) first(seq uint64) bool {
	if seq < w.newest && w.newest-seq >= windowSize {
		return false
	}
	if seq > w.newest {
		for i := range min(seq-w.newest, windowSize) {
			w.seen[(seq-i)%windowSize/64] &^= 1 << ((seq - i) % 64)
		}
		w.newest = seq
	}
	word, bit := &w.seen[seq%windowSize/64], uint64(1)<<(seq%64)
	first := *word&bit == 0
	*word |= bit
	return first
}

// Listen starts a tail of one run, or of all if run is empty.
func Listen(s *Server, run string) (*Tail, error) {
	conn, err := s.Connect("amoebot tail")
	if err != nil {
		return nil, err
	}
	t := &Tail{conn: conn, messages: make(chan *nats.Msg, tailBuffer), streams: map[stream]*window{}}
	for _, kind := range []string{"bond", "move"} {
		sub, err := conn.ChanSubscribe("amoebot."+cmp.Or(run, "*")+"."+kind+".>", t.messages)
		if err != nil {
			conn.Close()
			return nil, err
		}
		t.subscriptions = append(t.subscriptions, sub)
	}
	return t, nil
}

// Close ends the tail.
func (t *Tail) Close() { t.conn.Close() }

// Idle reports whether Next would have to wait.
func (t *Tail) Idle() bool { return len(t.messages) == 0 }

// Connected reports whether the server is within reach. A tail reconnects by itself.
func (t *Tail) Connected() bool { return t.conn.IsConnected() }

// Gaps returns how often the tail has had to connect again. Nobody counts what it missed meanwhile.
func (t *Tail) Gaps() uint64 { return t.conn.Stats().Reconnects }

// Lost returns how many messages have been lost because the tail fell behind.
func (t *Tail) Lost() (n int) {
	for _, sub := range t.subscriptions {
		dropped, _ := sub.Dropped() // it fails only once closed
		n += max(dropped, 0)
	}
	return n
}

// Next returns the next message that is not a resent copy. It returns nil
// after anything else, and after a quiet second.
func (t *Tail) Next(ctx context.Context) (*Passing, error) {
	var quiet <-chan time.Time
	if t.Idle() {
		quiet = time.After(time.Second)
	}
	select {
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case m := <-t.messages:
		return t.open(m), nil
	case <-t.conn.Done():
		return nil, t.conn.Err()
	case <-quiet:
		return nil, nil
	}
}

func (t *Tail) open(m *nats.Msg) *Passing {
	tokens := strings.SplitN(m.Subject, ".", 5) // amoebot, run, kind, host, the rest
	p := &Passing{Subject: m.Subject}
	if len(tokens) < 5 || p.Packet.UnmarshalVTUnsafe(m.Data) != nil || p.Packet.Seq == 0 || len(p.Packet.Message) == 0 {
		t.Malformed++
		return nil
	}
	p.Run = tokens[1]
	key := stream{p.Run, tokens[3], p.Packet.From, p.Packet.Key}
	if t.streams[key] == nil {
		if len(t.streams) == maxStreams {
			clear(t.streams)
		}
		t.streams[key] = new(window)
	}
	if !t.streams[key].first(p.Packet.Seq) {
		return nil
	}
	return p
}

// Describe asks a run for its algorithm.
func (t *Tail) Describe(run string) (*pb.Algorithm, error) {
	reply, err := t.conn.Request(subject.Describe(run), nil, time.Second)
	if err != nil {
		return nil, err
	}
	a := new(pb.Algorithm)
	return a, a.UnmarshalVT(reply.Data)
}
