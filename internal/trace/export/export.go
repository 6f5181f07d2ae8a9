// Package export writes the entries of a trace: as text, JSON Lines or Chrome trace events.
package export

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/amoebot-emu/amoebot/internal/trace"
	"github.com/amoebot-emu/amoebot/internal/trace/query"
)

// Format writes entries through a buffer.
type Format interface {
	// Start and End describe the run as a whole, before and after all its entries.
	// A selection goes without them.
	Start(*query.Log) error
	End(*trace.Reader) error
	Entry(*query.Entry) error
	Flush() error
	// Close completes and flushes the output.
	Close() error
}

// buffer keeps its first error, and returns it from every later write.
type buffer struct{ *bufio.Writer }

func newBuffer(w io.Writer) buffer { return buffer{bufio.NewWriterSize(w, 64<<10)} }

func (b buffer) Close() error { return b.Flush() }

func (b buffer) encoder() *json.Encoder {
	e := json.NewEncoder(b)
	e.SetEscapeHTML(false)
	return e
}

func atomicity(h *trace.Header) string {
	if h.Relaxed {
		return "relaxed"
	}
	if h.Algorithm.GetOperations() {
		return "operations"
	}
	return "atomic"
}
