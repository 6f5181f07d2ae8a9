package trace

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// flushEvery leaves half of the promised second for the writing itself.
const flushEvery = 500 * time.Millisecond

// blockSize is a variable for tests.
var blockSize = 512 << 10

// Writer records a run; it is an observer.Sink. One block is compressed and
// written while the next fills, and Event waits when both are full.
type Writer struct {
	out    io.Writer
	file   *os.File // if the writer opened it
	failed atomic.Pointer[error]
	full   chan struct{}
	done   chan struct{}

	mu      sync.Mutex
	room    sync.Cond
	filling *encoder
	counts  Counts
	closed  bool
}

// Create starts a trace in the named file.
func Create(name string, h *Header) (*Writer, error) {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
	if err != nil {
		return nil, cannotWrite(err)
	}
	w, err := NewWriter(f, h)
	if err != nil {
		f.Close()
		return nil, err
	}
	w.file = f
	return w, nil
}

// NewWriter writes the header to out. The caller must Close the writer.
func NewWriter(out io.Writer, h *Header) (*Writer, error) {
	header, err := h.MarshalVT()
	if len(header) > maxHeader {
		err = fmt.Errorf("the configuration takes %d bytes, and the limit is %d", len(header), maxHeader)
	}
	if err == nil {
		_, err = out.Write(appendBlock(le.AppendUint16([]byte(magic), Version), headerBlock, header))
	}
	if err != nil {
		return nil, cannotWrite(err)
	}
	w := &Writer{out: out, full: make(chan struct{}, 1), done: make(chan struct{}), filling: new(encoder)}
	w.room.L = &w.mu
	go w.write()
	return w, nil
}

func cannotWrite(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the trace: %w", err)
}

// Event records an action, delivery, fault or violation. The observer may be nil.
func (w *Writer) Event(_ *observer.Observer, e *pb.Event) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	for w.filling.size >= blockSize {
		w.wake()
		w.room.Wait()
	}
	if err := w.err(); err != nil {
		return err
	}
	if err := w.filling.add(e); err != nil {
		return w.fail(err)
	}
	w.counts.Add(e)
	return nil
}

func (w *Writer) wake() {
	select {
	case w.full <- struct{}{}:
	default:
	}
}

func (w *Writer) err() error {
	if err := w.failed.Load(); err != nil {
		return *err
	}
	return nil
}

func (w *Writer) fail(err error) error {
	err = cannotWrite(err)
	w.failed.CompareAndSwap(nil, &err)
	return err
}

// put writes nothing after a failure, so that the file stays a trace that is merely cut off.
func (w *Writer) put(block []byte) {
	if w.err() != nil {
		return
	}
	if _, err := w.out.Write(block); err != nil {
		_ = w.fail(err) // Event and Close return it
	}
}

func (w *Writer) write() {
	defer close(w.done)
	ticker := time.NewTicker(flushEvery)
	defer ticker.Stop()
	var block []byte
	for taken, closed := new(encoder), false; !closed; {
		select {
		case <-w.full:
		case <-ticker.C:
		}
		w.mu.Lock()
		taken, w.filling, closed = w.filling, taken, w.closed
		w.room.Broadcast()
		w.mu.Unlock()
		if taken.size > 0 {
			block = taken.drain(block[:0])
			w.put(block)
		}
	}
}

// Close ends the trace; call it once, after the last Event. stopped says why the
// run was given up, and is empty if it came to rest or failed a check.
func (w *Writer) Close(stopped string) error {
	w.mu.Lock()
	w.closed = true
	w.mu.Unlock()
	w.wake()
	<-w.done
	c := w.counts
	end, err := (&pb.TraceEnd{Events: c.Events, Actions: c.Actions, Messages: c.Messages, Work: c.Work, Stopped: stopped}).MarshalVT()
	w.put(appendBlock(nil, endBlock, end))
	if w.file != nil {
		err = cmp.Or(err, w.file.Close())
	}
	return cmp.Or(w.err(), cannotWrite(err))
}
