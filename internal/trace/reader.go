package trace

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// maxState bounds the memories and slots that a header may ask a reader to allocate.
const maxState = 4 << 30

// Reader streams the events of a trace. Every error of its own is about the
// file, and so is bad input to a command.
type Reader struct {
	Header *Header
	// Program has the algorithm's name and layouts, but no rules.
	Program *action.Program
	// Counts are those of the events read so far.
	Counts Counts
	// End is set once Next has returned io.EOF, unless the trace is cut off.
	End *pb.TraceEnd

	blocks  blocks
	decoder decoder
	file    *os.File // if the reader opened it
	err     error
}

// Open reads the header of the named file. The caller must Close the reader.
func Open(name string) (*Reader, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	r, err := NewReader(f)
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.file = f
	return r, nil
}

// NewReader reads the header from in.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{blocks: blocks{in: in}, Header: new(Header)}
	err := r.blocks.begin()
	if err == nil {
		err = r.readHeader()
	}
	if errors.Is(err, errCut) {
		err = errors.New("the trace is cut off within its header, so it holds nothing to read")
	}
	if err != nil {
		return nil, err
	}
	r.blocks = blocks{in: in, offset: r.blocks.offset} // let the header's buffers go
	return r, nil
}

func (r *Reader) readHeader() error {
	kind, content, err := r.blocks.next()
	if err != nil {
		return err
	}
	if kind != headerBlock || r.Header.UnmarshalVT(content) != nil || r.N() == 0 {
		return r.blocks.damaged("it has no valid header")
	}
	if r.Program, err = action.Described(r.Header.Algorithm); err != nil {
		return r.blocks.damaged("%v", err)
	}
	if size := int64(r.N()) * int64(r.Program.Memory.Size+action.Ports*r.Program.Slot.Size); size > maxState {
		return r.blocks.damaged("its particles claim an absurd size: %d bytes", size)
	}
	return nil
}

// Close closes the file that Open opened.
func (r *Reader) Close() {
	if r.file != nil {
		r.file.Close()
	}
}

// N returns the number of particles.
func (r *Reader) N() int { return len(r.Header.Configuration.GetParticles()) }

// Offset returns how many bytes of the file have been read, in whole blocks.
func (r *Reader) Offset() int64 { return r.blocks.offset }

// Next returns the next action, delivery, fault or violation, which is valid
// until the next call. It fits the header's particles and algorithm. After the
// last whole block the error is io.EOF; see Warning.
func (r *Reader) Next() (*pb.Event, error) {
	for r.err == nil && !r.decoder.more() {
		r.err = r.nextBlock()
	}
	if r.err != nil {
		return nil, r.err
	}
	e, err := r.decoder.next()
	if err == nil {
		err = r.fits(e)
	}
	if err != nil {
		r.err = r.blocks.damaged("event %d: %v", r.Counts.Events+1, err)
		return nil, r.err
	}
	r.Counts.Add(e)
	return e, nil
}

func (r *Reader) nextBlock() error {
	kind, content, err := r.blocks.next()
	switch {
	case errors.Is(err, errCut):
		return io.EOF
	case err != nil:
		return err
	case kind == eventsBlock:
		if err := r.decoder.load(content); err != nil {
			return r.blocks.damaged("%v", err)
		}
		return nil
	}
	end := new(pb.TraceEnd)
	if kind != endBlock || end.UnmarshalVT(content) != nil {
		return r.blocks.damaged("a block is of no known kind")
	}
	if n, _ := io.ReadFull(r.blocks.in, make([]byte, 1)); n > 0 {
		return r.blocks.damaged("there is more after its end")
	}
	r.End = end
	return io.EOF
}

func (r *Reader) fits(e *pb.Event) error {
	particle := func(i int32) bool { return i >= 0 && int(i) < r.N() }
	var ok bool
	switch a, f := e.Action, e.Fault; {
	case a != nil:
		ok = particle(a.Particle) && r.Program.Fits(a.Effect) == nil && e.Delivery == nil &&
			(a.PassiveEffect == nil || particle(a.Passive) && r.Program.Fits(a.PassiveEffect) == nil)
	case e.Delivery != nil:
		ok = e.Delivery.Message != nil && actor.Valid(e.Delivery.Message, r.Program, r.N())
	case f != nil:
		ok = r.Program.FitsFault(f, r.N())
	default:
		ok = e.Violation != nil
	}
	if !ok || e.Proposal != nil || e.Commit != nil || e.After != nil || e.Attempt != nil {
		return errors.New("it does not fit the run's particles and algorithm")
	}
	return nil
}

// Miscount compares the events with the totals at the end of the trace, once
// Next has returned io.EOF. It returns "" unless they differ.
func (r *Reader) Miscount() string {
	c, end := r.Counts, r.End
	if end == nil || c == (Counts{end.Events, end.Actions, end.Messages, end.Work}) {
		return ""
	}
	return fmt.Sprintf("the run recorded %d events (%d actions, %d messages, work %d), but the trace holds %d (%d, %d, %d)",
		end.Events, end.Actions, end.Messages, end.Work, c.Events, c.Actions, c.Messages, c.Work)
}

// Warning says, once Next has returned io.EOF, why the trace is not that of a
// whole run; "" if it is.
func (r *Reader) Warning() string {
	switch {
	case !errors.Is(r.err, io.EOF):
		return ""
	case r.End == nil:
		return fmt.Sprintf("the trace is cut off; its whole blocks end at byte %d, after %d events", r.Offset(), r.Counts.Events)
	case r.End.Stopped != "":
		return "the run did not finish: " + r.End.Stopped
	}
	return ""
}
