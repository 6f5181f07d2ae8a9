package viewer

import pb "github.com/amoebot-emu/amoebot/proto"

// senders finds the position at which each message was sent, since a run records
// only deliveries. It is that of the sender's last event before the message: an
// action with a lower Lamport clock, or a delivery no later than the time of
// sending. Both times are by the sender's own process, so skew does not matter.
type senders struct {
	recent [][]moment // by particle number plus one; the coordinator's comes first
	keep   int
}

type moment struct {
	position int64
	// stamp is an action's clock or a delivery's time.
	stamp    int64
	delivery bool
}

func newSenders(n int) senders {
	return senders{recent: make([][]moment, n+1), keep: min(max((1<<20)/n, 8), 1024)}
}

func (s *senders) note(who int32, m moment) {
	list, keep := s.recent[who+1], s.keep
	if who == pb.Coordinator {
		keep = 1 << 14
	}
	if len(list) >= 2*keep {
		list = append(list[:0], list[keep:]...)
	}
	s.recent[who+1] = append(list, m)
}

func (s *senders) acted(a *pb.Action, position int64) {
	// A movement has its proposal's clock but its grant's position, so it says nothing here.
	if a.Effect.Move == nil {
		s.note(a.Particle, moment{position, int64(a.Clock), false})
	}
}

// delivered returns the position at which d was sent. If the sender has done
// too much since, that is the earliest position still known.
func (s *senders) delivered(d *pb.Delivery, position int64) (sent int64) {
	m := d.Message
	list := s.recent[m.From+1]
	i := len(list) - 1
	for i >= 0 && (list[i].delivery && list[i].stamp > d.Sent || !list[i].delivery && list[i].stamp >= int64(m.Clock)) {
		i--
	}
	if i >= 0 {
		sent = list[i].position
	} else if len(list) >= s.keep {
		sent = list[0].position - 1
	}
	s.note(m.To, moment{position, d.Received, true})
	return sent
}
