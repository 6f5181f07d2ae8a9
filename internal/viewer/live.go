package viewer

import (
	"context"

	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Live is the sink that records a run as it goes. When its memory is full it
// forgets the oldest events.
type Live struct {
	ctx       context.Context
	recording *Recording
	gate      *gate
}

// NewLive returns a sink for the run that starts from w. Once ctx is done, it holds nothing back.
func NewLive(ctx context.Context, w *model.World, info Info, paused bool) *Live {
	return &Live{ctx, newRecording(w, info), newGate(paused)}
}

// Event records e, after waiting if the user has paused or slowed the run.
func (l *Live) Event(o *observer.Observer, e *pb.Event) error {
	if e.Action != nil {
		l.gate.pass(l.ctx)
	}
	if e.Action == nil && e.Delivery == nil && e.Fault == nil && e.Violation == nil {
		return nil
	}
	return l.recording.add(o.World, e)
}

// Finish says in a few words how the run ended, and gives the metrics of its result.
func (l *Live) Finish(outcome string, metrics map[string]float64) {
	l.recording.finish(outcome, inOrder(l.recording.program, metrics))
}

// Watched reports whether a page is open.
func (l *Live) Watched() bool { return l.gate.watched() }

// Serve shows the run on a port of the loopback interface; 0 is any free one.
func (l *Live) Serve(port int) (*Server, error) { return serve(l.recording, l.gate, port) }
