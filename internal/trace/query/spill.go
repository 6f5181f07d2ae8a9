package query

import (
	"encoding/binary"
	"os"
	"slices"
)

// node is an event with its direct causes, the immediate one first.
type node struct {
	event, clock uint64
	particles    [2]int32 // those that act; -1 for none
	links        []link
}

// link is an earlier event, and the message that told of it or 0.
type link struct{ cause, via uint64 }

// add keeps the latest cause first.
func (n *node) add(cause, via uint64) {
	if cause == 0 || slices.Contains(n.links, link{cause, via}) {
		return
	}
	n.links = append(n.links, link{cause, via})
	if last := len(n.links) - 1; cause > n.links[0].cause {
		n.links[0], n.links[last] = n.links[last], n.links[0]
	}
}

// spill is a stack of nodes in a temporary file, since a history is found from
// its end and a trace may be larger than memory.
type spill struct {
	file   *os.File
	top    []byte
	chunks []int // the sizes of those in the file
}

// chunkSize is a variable for tests.
var chunkSize = 256 << 10

func (s *spill) push(n node) (err error) {
	b := s.top
	for _, v := range []uint64{n.event, n.clock, uint64(n.particles[0] + 1), uint64(n.particles[1] + 1), uint64(len(n.links))} {
		b = binary.AppendUvarint(b, v)
	}
	for _, l := range n.links {
		b = binary.AppendUvarint(binary.AppendUvarint(b, n.event-l.cause), max(l.via, l.cause)-l.cause)
	}
	if s.top = b; len(b) < chunkSize {
		return nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "amoebot-*.causes"); err != nil {
			return err
		}
	}
	s.top, s.chunks = b[:0], append(s.chunks, len(b))
	_, err = s.file.Write(b)
	return err
}

// unwind visits the nodes from the last to the first, while visit returns true.
func (s *spill) unwind(visit func(node) bool) error {
	end := int64(0)
	for _, size := range s.chunks {
		end += int64(size)
	}
	for b, i := s.top, len(s.chunks)-1; ; i-- {
		for _, n := range slices.Backward(decodeNodes(b)) {
			if !visit(n) {
				return nil
			}
		}
		if i < 0 {
			return nil
		}
		b, end = make([]byte, s.chunks[i]), end-int64(s.chunks[i])
		if _, err := s.file.ReadAt(b, end); err != nil {
			return err
		}
	}
}

func decodeNodes(b []byte) (nodes []node) {
	next := func() uint64 {
		v, n := binary.Uvarint(b)
		b = b[n:]
		return v
	}
	for len(b) > 0 {
		n := node{event: next(), clock: next(), particles: [2]int32{int32(next()) - 1, int32(next()) - 1}}
		for range next() {
			l := link{cause: n.event - next()}
			if distance := next(); distance != 0 {
				l.via = l.cause + distance
			}
			n.links = append(n.links, l)
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func (s *spill) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}
