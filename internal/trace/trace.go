// Package trace stores a run as a file, reads it back and replays it.
// The manual describes the format.
package trace

import (
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Version is the version of the format that Writer writes, and the newest that Reader reads.
// Version 2 only adds messages and fields, and so reads version 1 as it is.
const Version = 2

// ResumedFrom begins the Note of a run that continues a trace, whose name follows.
const ResumedFrom = "resumed from "

// Header says how a run began.
type Header = pb.TraceHeader

// NewHeader describes a run that is about to start from w. The caller may set
// the other fields; Deliveries must agree with the run's.
func NewHeader(w *model.World, engine string) *Header {
	return &Header{Algorithm: w.Program.Signature(), Configuration: w.Configuration(), Engine: engine, Run: engine, OneClock: engine == "sim"}
}

// HasMessages reports whether a trace holds messages, and with them times.
func HasMessages(h *Header) bool { return h.Deliveries && h.Engine != "model" }

// Failed reports whether a broke off, and so changed nothing and does not count.
func Failed(a *pb.Action) bool {
	return a.Effect.GetFailure() != "" || a.PassiveEffect.GetFailure() != ""
}

// Counts are the totals of some events, by the rules of a run's summary.
type Counts struct{ Events, Actions, Messages, Work uint64 }

// Add counts e.
func (c *Counts) Add(e *pb.Event) {
	c.Events++
	switch a := e.Action; {
	case e.Delivery != nil:
		c.Messages++
	case a != nil && !Failed(a):
		c.Actions++
		if a.Effect.GetMove() != nil {
			c.Work++
		}
		if a.PassiveEffect != nil {
			c.Work++
		}
	}
}
