package sim

import (
	"time"

	"github.com/amoebot-emu/amoebot/internal/engine/adversary"
	"github.com/amoebot-emu/amoebot/internal/engine/resend"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// stream carries the messages from one port over a wire that drops, duplicates
// and reorders, with the code that does so on NATS. Each port has its own, so
// that a loss holds up no other bond and every interleaving stays possible.
type stream struct {
	*network
	sender   resend.Sender[packet]
	receiver resend.Receiver[packet]
	alarm    time.Duration // the earliest timer on the agenda; 0 for none
}

// source is a particle's port, or one direction between it and the coordinator.
type source struct {
	particle int32
	port     int8
}

const toCoordinator, fromCoordinator = -1, -2

type packet struct {
	seq     uint64
	sent    time.Duration
	message *pb.Message
}

func (n *network) streamOf(m *pb.Message) *stream {
	from := source{m.From, int8(m.FromPort)}
	if m.From == pb.Coordinator {
		from = source{m.To, fromCoordinator}
	} else if m.To == pb.Coordinator {
		from.port = toCoordinator
	}
	if n.streams[from] == nil {
		n.streams[from] = &stream{network: n, sender: resend.Sender[packet]{Wait: 10 * latency}}
	}
	return n.streams[from]
}

func (s *stream) send(m *pb.Message) {
	s.sender.Add(packet{s.sender.Next(), s.now, m}, 0)
	s.pump()
}

// pump transmits what is due, and sets the timer.
func (s *stream) pump() {
	for _, p := range s.sender.Due(nil, s.now) {
		if copies := s.transmit(func() { s.take(p) }); copies != 1 {
			s.Log(&pb.Event{Fault: adversary.LossFault(p.message, copies)})
		}
	}
	if at := s.sender.Deadline(); s.sender.Backlog() > 0 && (s.alarm == 0 || at < s.alarm) {
		s.alarm = at
		s.agenda.add(at, item{do: func() {
			if s.alarm == at {
				s.alarm = 0
				s.pump()
			}
		}})
	}
}

func (s *stream) transmit(arrive func()) (copies int) {
	copies = s.job.Adversaries.Copies(s.rng.Float64)
	for range copies {
		s.agenda.add(s.after(latency), item{do: arrive})
	}
	return copies
}

func (s *stream) take(p packet) {
	ordered, _ := s.receiver.Take(nil, p.seq, p)
	for _, p := range ordered {
		s.arrive(s.hold(p.message), p.sent, s.now)
	}
	if ack, missing, due := s.receiver.Ack(); due {
		s.transmit(func() {
			s.sender.Ack(ack, missing, s.now)
			s.pump()
		})
	}
}
