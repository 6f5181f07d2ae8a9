package link

import (
	"encoding/binary"
	"slices"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// bundle gathers packets for one NATS message, which costs more than all else that is done with a packet.
type bundle struct {
	subject []byte
	packets []byte
}

// maxBundle is the size at which a bundle is sealed without waiting for the writer.
const maxBundle = 16 << 10

// startBundles allows them where nobody can tell. On a server with a port someone
// may listen to a particle's subject, and an adversary must lose each packet by itself.
func (l *Link) startBundles() {
	if l.conn.server.access.URL != "" || l.Lossy {
		return
	}
	l.bundles = make([]bundle, l.Processes)
	for to := range l.bundles {
		l.bundles[to].subject = []byte(l.subjectFor(to))
	}
}

// Gather is Send for a packet that may travel with others, on another subject.
func (l *Link) Gather(to int, subject []byte, p *pb.Packet) {
	if l.bundles == nil {
		l.Send(to, subject, p)
		return
	}
	size := p.SizeVT()
	l.out.Lock()
	b := binary.AppendUvarint(l.bundles[to].packets, uint64(size))
	b = slices.Grow(b, size)[:len(b)+size]
	_, _ = p.MarshalToSizedBufferVT(b) // it fails for no value
	if l.bundles[to].packets = b; len(b) >= maxBundle {
		l.seal(to)
	}
	l.out.Unlock()
	l.wake()
}

// seal queues what has been gathered for a process. The caller holds out.
func (l *Link) seal(to int) {
	if l.bundles == nil || len(l.bundles[to].packets) == 0 {
		return
	}
	b := &l.bundles[to]
	l.enqueue(to, b.subject, &pb.Packet{Bundle: b.packets})
	b.packets = b.packets[:0]
}

// unpack delivers p, or each packet of its bundle.
func (l *Link) unpack(p *pb.Packet) {
	if len(p.Bundle) == 0 {
		l.Deliver(p)
		return
	}
	for from, rest := p.From, p.Bundle; len(rest) > 0; {
		size, n := binary.Uvarint(rest)
		*p = pb.Packet{}
		if n <= 0 || size > uint64(len(rest)-n) || p.UnmarshalVTUnsafe(rest[n:][:size]) != nil {
			l.Malformed.Add(1)
			return
		}
		p.From, rest = from, rest[n:][size:]
		l.Deliver(p)
	}
}
