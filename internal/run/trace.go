package run

import (
	"cmp"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/trace"
)

// Trace is the file in which a run is being recorded.
type Trace struct{ writer *trace.Writer }

// Record makes the run write its actions and messages to the named file. Call it
// once c has its World and its hosts. from names the trace that the run
// continues or replays, if any. The caller must Close the result.
func (c *Config) Record(name, from string) (*Trace, error) {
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
	w, err := trace.Create(name, h)
	if err != nil {
		return nil, err
	}
	c.Sinks, c.Deliveries = append(c.Sinks, w), true
	return &Trace{w}, nil
}

// Close ends the trace with how the run ended; result is nil if it never began.
func (t *Trace) Close(result *Result) error {
	if result == nil {
		return t.writer.Close("it could not start, or was given up")
	}
	return t.writer.Close(result.Error)
}
