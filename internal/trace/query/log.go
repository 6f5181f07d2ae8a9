package query

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/subject"
	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Log reads a trace as entries. It follows the recorded effects and checks
// nothing, so it shows a faulty run as it was.
type Log struct {
	Reader *trace.Reader
	// World is the state after the latest entry's event.
	World *model.World
	// Warn, if set, is told if the algorithm turns out to have changed. The entries have no notes from then on.
	Warn func(string)

	changed bool
	rules   bool    // the program is the algorithm itself
	heard   []int64 // when the coordinator, then each particle, last received a message
	subject []byte
	// before, if set, sees each event while the world does not show it yet.
	before func(*pb.Event)
}

// NewLog starts at r's first event. p is the algorithm, whose words for states, tokens
// and actions the entries then have, or nil.
func NewLog(r *trace.Reader, p *action.Program) (l *Log, err error) {
	l = &Log{Reader: r, rules: p != nil, heard: make([]int64, r.N()+1)}
	if !l.rules {
		p = r.Program
	}
	if l.World, err = model.Restore(p, r.Header.Configuration); err != nil {
		return nil, fmt.Errorf("the trace starts from no valid configuration: %w", err)
	}
	return l, nil
}

// Stop ends Each without an error.
var Stop = errors.New("stop") //nolint:staticcheck // a signal, like fs.SkipAll

// Each visits the entries that are left. An entry is the visitor's to keep.
func (l *Log) Each(ctx context.Context, visit func(*Entry) error) error {
	for n := 1; n%1024 != 0 || ctx.Err() == nil; n++ {
		e, err := l.Reader.Next()
		if errors.Is(err, io.EOF) {
			if wrong := l.Reader.Miscount(); wrong != "" {
				return errors.New("the trace is damaged: " + wrong)
			}
			return nil
		}
		if err == nil {
			err = l.take(e, visit)
		}
		if errors.Is(err, Stop) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

func (l *Log) take(e *pb.Event, visit func(*Entry) error) (err error) {
	if l.before != nil {
		l.before(e)
	}
	var entry, move *Entry
	switch {
	case e.Action != nil:
		if entry, move, err = l.action(e.Action); err != nil {
			return fmt.Errorf("event %d cannot have happened: %w; `amoebot verify` tells more", l.Reader.Counts.Events, err)
		}
	case e.Delivery != nil:
		entry = l.message(e.Delivery)
	case e.Fault != nil:
		entry = l.fault(e.Fault)
	default:
		entry = l.violation(e.Violation)
	}
	for _, entry := range []*Entry{entry, move} {
		if entry != nil && err == nil {
			entry.Event, entry.Number = l.Reader.Counts.Events, l.Reader.Counts.Actions
			err = visit(entry)
		}
	}
	return err
}

func (l *Log) message(d *pb.Delivery) *Entry {
	l.subject = subject.AppendMessage(l.subject[:0], l.Reader.Header.Run, int(d.Host), d.Message)
	e := NewMessage(l.World.Program, string(l.subject), d.Message)
	e.Time, e.Sent, e.Received = d.Received, new(d.Sent), new(d.Received)
	l.heard[d.Message.To+1] = d.Received
	return e
}

func (l *Log) fault(f *pb.Fault) *Entry {
	e := &Entry{Type: "fault", Kind: f.Kind, Particle: new(f.Particle), Detail: f.Detail}
	if f.Particle >= pb.Coordinator && int(f.Particle) < l.World.N() {
		e.Time = l.heard[f.Particle+1]
	}
	if action.IsRecovery(f) {
		e.Time = slices.Max(l.heard)
	}
	if len(f.Memory) > 0 {
		memory := l.World.Memory(int(f.Particle))
		e.write(&l.World.Program.Memory, Write{Particle: f.Particle}, memory, f.Memory)
	}
	for _, s := range f.Slots {
		l.writeSlot(e, int(f.Particle), uint8(s.Port), l.World.Slot(int(f.Particle), uint8(s.Port)), s.Value)
	}
	if l.findPeers(e); action.Changes(f) {
		l.World.Suffer(f)
	}
	return e
}

func (l *Log) violation(v *pb.Violation) *Entry {
	e := &Entry{Type: "violation", Violation: &Violation{v.Check, append([]int32{}, v.Particles...)}, Detail: v.Message}
	for _, t := range l.heard {
		e.Time = max(e.Time, t)
	}
	return e
}

// Place returns where particle i is now.
func (l *Log) Place(i int) Place {
	at, place := l.World.Place(i), Place{Particle: int32(i)}
	if !l.World.Graph() {
		place.Head = &[2]int32{at.Head.X, at.Head.Y}
	}
	if at.Expanded() {
		place.Tail = &[2]int32{at.Tail.X, at.Tail.Y}
	}
	return place
}

// State names particle i's state now; "" without the algorithm.
func (l *Log) State(i int) string {
	if !l.rules && !l.World.Self(i).Leader {
		return ""
	}
	return l.World.State(i)
}
