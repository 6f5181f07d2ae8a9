package trace

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// magic starts the file. Its first and last bytes show a transfer as text.
const magic = "\x89amoebot trace\n"

// The kinds of block.
const (
	headerBlock = 'H'
	eventsBlock = 'E'
	endBlock    = 'Z'
)

const (
	// frameSize is that of a block's kind, codec, two sizes and two checksums.
	// The frame has a checksum of its own, so that a damaged size is not taken for a cut.
	frameSize = 18
	// maxEvent has room for a handover that writes every slot of the largest algorithm.
	maxEvent = 2 << 20
	maxBlock = 4 << 20
	// A header grows with the particles, so past maxBlock its limit is a multiple
	// of the bytes that the file really has.
	maxHeader      = 1 << 31
	maxHeaderRatio = 16
)

// The codecs.
const (
	stored = iota
	zstandard
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	le         = binary.LittleEndian

	// The options are constant, so neither constructor can fail.
	compressor = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
			zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<20))
		return e
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxHeader))
		return d
	})
)

func plausible(kind byte, size, raw uint64) bool {
	return size <= raw && (raw <= maxBlock || kind == headerBlock && raw <= min(maxHeader, size*maxHeaderRatio))
}

// appendBlock appends a block whose content is the parts, joined. Each is
// compressed by itself.
func appendBlock(b []byte, kind byte, parts ...[]byte) []byte {
	start, raw, codec := len(b), 0, byte(zstandard)
	b = append(b, make([]byte, frameSize)...)
	for _, part := range parts {
		b, raw = compressor().EncodeAll(part, b), raw+len(part)
	}
	if !plausible(kind, uint64(len(b)-start-frameSize), uint64(raw)) {
		b, codec = append(b[:start+frameSize], slices.Concat(parts...)...), stored
	}
	frame, body := b[start:start+frameSize], b[start+frameSize:]
	frame[0], frame[1] = kind, codec
	le.PutUint32(frame[2:], uint32(len(body)))
	le.PutUint32(frame[6:], uint32(raw))
	le.PutUint32(frame[10:], crc32.Checksum(body, castagnoli))
	le.PutUint32(frame[14:], crc32.Checksum(frame[:14], castagnoli))
	return b
}

// errCut means that the input ends before the next block does.
var errCut = errors.New("cut off")

// blocks reads a file's blocks.
type blocks struct {
	in     io.Reader
	offset int64 // the end of the last whole block
	body   bytes.Buffer
	raw    []byte
}

func cutOr(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCut
	}
	return err
}

func (b *blocks) damaged(format string, args ...any) error {
	return fmt.Errorf("the trace is damaged near byte %d: %s", b.offset, fmt.Sprintf(format, args...))
}

func (b *blocks) begin() error {
	var start [len(magic) + 2]byte
	n, err := io.ReadFull(b.in, start[:])
	if known := min(n, len(magic)); string(start[:known]) != magic[:known] {
		return errors.New("it is not an amoebot trace; `amoebot run --trace FILE` records one")
	}
	if n == 0 && errors.Is(err, io.EOF) {
		return errors.New("it is empty, and not a trace")
	}
	if err != nil {
		return cutOr(err)
	}
	switch version := le.Uint16(start[len(magic):]); {
	case version == 0:
		return b.damaged("there is no version 0")
	case version > Version:
		return fmt.Errorf("it is a trace of version %d, and this program reads up to version %d; use a newer amoebot", version, Version)
	}
	b.offset = int64(n)
	return nil
}

// next returns a block, whose content is valid until the next call.
func (b *blocks) next() (kind byte, content []byte, err error) {
	var frame [frameSize]byte
	if _, err := io.ReadFull(b.in, frame[:]); err != nil {
		return 0, nil, cutOr(err)
	}
	kind, size, raw := frame[0], le.Uint32(frame[2:]), le.Uint32(frame[6:])
	if crc32.Checksum(frame[:14], castagnoli) != le.Uint32(frame[14:]) {
		return 0, nil, b.damaged("the checksum of a block's frame is wrong")
	}
	if !plausible(kind, uint64(size), uint64(raw)) {
		return 0, nil, b.damaged("a block claims an absurd size: %d bytes that unpack to %d", size, raw)
	}
	// The buffer grows only as bytes arrive.
	b.body.Reset()
	if _, err := io.CopyN(&b.body, b.in, int64(size)); err != nil {
		return 0, nil, cutOr(err)
	}
	if content = b.body.Bytes(); crc32.Checksum(content, castagnoli) != le.Uint32(frame[10:]) {
		return 0, nil, b.damaged("the checksum of a block is wrong")
	}
	if frame[1] == zstandard {
		b.raw = slices.Grow(b.raw[:0], int(raw))
		content, err = decompressor().DecodeAll(content, b.raw)
	}
	if err != nil || frame[1] > zstandard || len(content) != int(raw) {
		return 0, nil, b.damaged("a block does not unpack")
	}
	b.offset += frameSize + int64(size)
	return kind, content, nil
}
