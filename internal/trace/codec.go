package trace

import (
	"encoding/binary"
	"errors"
	"slices"

	pb "github.com/amoebot-emu/amoebot/proto"
)

type encoder struct{ b []byte }

func (c *encoder) size() int { return len(c.b) }

func (c *encoder) add(e *pb.Event) error {
	size := e.SizeVT()
	if size > maxEvent {
		return errors.New("an event is too large")
	}
	c.b = binary.AppendUvarint(c.b, uint64(size))
	c.b = slices.Grow(c.b, size)[:len(c.b)+size]
	_, err := e.MarshalToSizedBufferVT(c.b)
	return err
}

func (c *encoder) drain(b []byte) []byte {
	b = appendBlock(b, eventsBlock, c.b)
	c.b = c.b[:0]
	return b
}

type decoder struct{ b []byte }

func (c *decoder) load(b []byte) error { c.b = b; return nil }

func (c *decoder) more() bool { return len(c.b) > 0 }

func (c *decoder) next() (*pb.Event, error) {
	size, n := binary.Uvarint(c.b)
	if n <= 0 || size > maxEvent || size > uint64(len(c.b)-n) {
		return nil, errors.New("it is incomplete")
	}
	e, b := new(pb.Event), c.b[n:n+int(size)]
	c.b = c.b[n+int(size):]
	return e, e.UnmarshalVT(b)
}
