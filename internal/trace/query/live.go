package query

import (
	"math"
	"time"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Live puts the messages of running systems into entries. All its exported fields must be set.
type Live struct {
	Programs []*action.Program
	// Filter is checked against the algorithm of each run.
	Filter *Filter
	// Describe asks a run for its algorithm.
	Describe func(run string) (*pb.Algorithm, error)
	// Warn is told what the entries of a run will lack.
	Warn func(run, warning string)
	// Began is the time 0 of the entries.
	Began time.Time

	runs map[string]followed
	seen uint64
}

// followed is a run's algorithm, or nil and when it was last asked for.
type followed struct {
	program *action.Program
	asked   time.Time
}

// Decode returns the entry for a packet that passed on a run's subject, or nil if it is malformed.
func (l *Live) Decode(run, subject string, packet *pb.Packet) *Entry {
	var m pb.Message
	if m.UnmarshalVTUnsafe(packet.Message) != nil {
		return nil
	}
	program := l.program(run)
	sizes := program
	if program == nil {
		sizes = withoutSlots(&m)
	}
	if !actor.Valid(&m, sizes, math.MaxInt32) {
		return nil
	}
	l.seen++
	e := NewMessage(program, subject, &m)
	e.Event, e.Time = l.seen, int64(time.Since(l.Began))
	if packet.Sent != 0 {
		e.Sent = new(packet.Sent)
	}
	return e
}

// withoutSlots drops what only the algorithm can explain, and returns a program that m then fits.
func withoutSlots(m *pb.Message) *action.Program {
	m.SenderSlot, m.ReceiverSlot = nil, nil
	for _, b := range m.Movement.GetBonds() {
		b.Slot = nil
	}
	for _, s := range m.Movement.GetSlots() {
		s.Value = nil
	}
	return new(action.Program)
}

// program returns a run's algorithm, or nil if the run does not tell.
func (l *Live) program(run string) *action.Program {
	const maxRuns, askAgain = 1024, 10 * time.Second
	r, known := l.runs[run]
	if known && (r.program != nil || time.Since(r.asked) < askAgain) {
		return r.program
	}
	if l.runs == nil || len(l.runs) == maxRuns {
		l.runs = map[string]followed{}
	}
	p, err := l.ask(run)
	if err == nil {
		if err := l.Filter.Check(p, math.MaxInt32); err != nil {
			l.Warn(run, err.Error())
		}
	} else if !known {
		l.Warn(run, "it does not name its algorithm, so its slots are left out: "+err.Error())
	}
	l.runs[run] = followed{p, time.Now()}
	return p
}

// ask returns the run's algorithm if it is among the programs, and otherwise its bare layouts.
func (l *Live) ask(run string) (*action.Program, error) {
	signature, err := l.Describe(run)
	if err != nil {
		return nil, err
	}
	if p, err := action.Find(l.Programs, signature); err == nil {
		return p, nil
	}
	p, err := action.Described(signature)
	if err != nil {
		return nil, err
	}
	return p, nil
}
