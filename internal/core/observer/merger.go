package observer

import (
	"encoding/binary"
	"fmt"
	"sync/atomic"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Merger feeds an observer from the logs of several processes. Each log is in a
// causal order, and says where it depends on another.
type Merger struct {
	// Deliveries counts the messages that the observer has been shown.
	Deliveries uint64
	// Inspect, if set, sees each entry just before the observer does.
	Inspect func(*pb.Event)

	observer *Observer
	logs     []log
	event    pb.Event
	action   pb.Action
	effect   pb.Effect
	move     pb.Move
	commit   pb.Commit
	position pb.Position
}

type log struct {
	unread        []byte // length-delimited events; the last may be incomplete
	events, bytes uint64 // taken so far
}

// NewMerger returns a merger of so many logs.
func NewMerger(o *Observer, logs int) *Merger { return &Merger{observer: o, logs: make([]log, logs)} }

// Add appends a copy of b to log i.
func (m *Merger) Add(i int, b []byte) { m.logs[i].unread = append(m.logs[i].unread, b...) }

// Bytes returns how much of log i the observer has finished with.
func (m *Merger) Bytes(i int) uint64 { return m.logs[i].bytes }

// Advance gives the observer every entry whose causes it has seen, unless done is set first.
func (m *Merger) Advance(done *atomic.Bool) error {
	starts := make([][]byte, len(m.logs))
	for i, l := range m.logs {
		starts[i] = l.unread
	}
	for progress := true; progress; {
		progress = false
		for i := range m.logs {
			before := m.logs[i].events
			if err := m.advance(&m.logs[i], done); err != nil {
				return fmt.Errorf("the log of process %d is damaged: %w", i, err)
			}
			progress = progress || m.logs[i].events > before
		}
	}
	for i, start := range starts { // reuse the space
		m.logs[i].unread = append(start[:0], m.logs[i].unread...)
	}
	return nil
}

func (m *Merger) advance(l *log, done *atomic.Bool) error {
	for !m.observer.Stopped() && !done.Load() {
		size, n := binary.Uvarint(l.unread)
		if n <= 0 || size > uint64(len(l.unread)-n) {
			return nil
		}
		end := n + int(size)
		if err := m.decode(l.unread[n:end]); err != nil {
			return err
		}
		if after := m.event.After; after != nil {
			if int(after.Log) >= len(m.logs) {
				return fmt.Errorf("it refers to log %d", after.Log)
			}
			if m.logs[after.Log].events < after.Events {
				return nil
			}
		}
		if m.event.Delivery != nil {
			m.Deliveries++
		}
		if m.Inspect != nil {
			m.Inspect(&m.event)
		}
		m.observer.Event(&m.event)
		l.unread, l.events, l.bytes = l.unread[end:], l.events+1, l.bytes+uint64(end)
	}
	return nil
}

// decode fills m.event. The common kinds of entry, known by their first tag, go
// into the same structs each time.
func (m *Merger) decode(b []byte) error {
	const actionTag, proposalTag, commitTag, afterTag = 1<<3 | 2, 2<<3 | 2, 3<<3 | 2, 7<<3 | 2
	m.event = pb.Event{}
	switch {
	case len(b) == 0:
	case b[0] == actionTag:
		m.event.Action = m.blankAction()
	case b[0] == proposalTag:
		m.event.Proposal = m.blankAction()
	case b[0] == commitTag:
		m.commit = pb.Commit{}
		m.event.Commit = &m.commit
	case b[0] == afterTag:
		m.position = pb.Position{}
		m.event.After = &m.position
	}
	e := &m.event
	err := e.UnmarshalVTUnsafe(b)
	if m.move.Kind == pb.Move_NONE {
		m.effect.Move = nil
	}
	// That leaves strings pointing into the log, whose space is reused, and a clone
	// of the event would share them. The few events with any text get their own.
	if e.Fault != nil || e.Violation != nil || e.Action.GetEffect().GetFailure() != "" || e.Proposal.GetEffect().GetFailure() != "" {
		*e = pb.Event{}
		return e.UnmarshalVT(b)
	}
	return err
}

func (m *Merger) blankAction() *pb.Action {
	m.move = pb.Move{}
	m.effect = pb.Effect{Move: &m.move, Draws: m.effect.Draws[:0], Counts: m.effect.Counts[:0]}
	m.action = pb.Action{Effect: &m.effect}
	return &m.action
}
