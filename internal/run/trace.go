package run

import (
	"cmp"
	"fmt"
	"io"
	"sync"

	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Trace is the record of a run. It writes nothing before the first event, so that
// a run that cannot start leaves an older file alone.
type Trace struct {
	out    io.WriteCloser
	header *trace.Header

	// A run that is given up for a hang may still be going when Close is called.
	once   sync.Once
	writer *trace.Writer
	err    error
}

// Record makes the run write its actions and messages to out. Call it
// once c has its World and its hosts. from names the trace that the run
// continues or replays, if any. The caller must Close the result.
func (c *Config) Record(out io.WriteCloser, from string) *Trace {
	h := trace.NewHeader(c.World, c.Engine)
	h.Adversaries, h.Relaxed, h.Deliveries = c.Adversaries, c.Relaxed, true
	h.OneClock, h.Diverged, h.MidRun = c.NATS.Hosts == 0, c.diverged, c.midRun
	if c.Engine == "nats" {
		c.NATS.RunID = cmp.Or(c.NATS.RunID, nats.NewRunID())
		h.Run = c.NATS.RunID
	}
	if c.recording != nil {
		h.Note, h.RecordedCoins = "a replay of "+from, true
	} else if from != "" {
		h.Note = trace.ResumedFrom + from
	}
	t := &Trace{out: out, header: h}
	c.Sinks, c.Deliveries = append(c.Sinks, t), true
	return t
}

func (t *Trace) begin() {
	t.writer, t.err = trace.NewWriter(t.out, t.header)
	t.header = nil // it holds every particle
}

// Event implements observer.Sink.
func (t *Trace) Event(o *observer.Observer, e *pb.Event) error {
	if t.once.Do(t.begin); t.writer == nil {
		return t.err
	}
	return t.writer.Event(o, e)
}

// Close ends the trace with how the run ended; result is nil if it never began.
func (t *Trace) Close(result *Result) error {
	stopped, begin := "it could not start, or was given up", func() {}
	if result != nil {
		stopped, begin = result.Error, t.begin
	}
	t.once.Do(begin)
	err := t.err
	if t.writer != nil {
		err = t.writer.Close(stopped)
	}
	if closing := t.out.Close(); err == nil && closing != nil {
		return fmt.Errorf("cannot write the trace: %w", closing)
	}
	return err
}
