package adversary

import (
	"fmt"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// mostLoss leaves enough packets for a run to end.
const mostLoss = 0.9

var dropKind = Kind{
	Name: "drop", Summary: "lose packets, below the layer that resends them", Engines: messageEngines,
	Params: []Param{{"p", "0.05", "the probability for each packet, up to 0.9"}},
	add: func(s *Set, _ Env, a *args) {
		if s.Drop = either(s.Drop, a.number("p", 0, mostLoss)); s.Drop > mostLoss {
			a.fail("together they lose more than %v of the packets", mostLoss)
		}
	},
}

var duplicateKind = Kind{
	Name: "duplicate", Summary: "send packets twice, below the layer that discards copies", Engines: messageEngines,
	Params: []Param{{"p", "0.05", "the probability for each packet"}},
	add:    func(s *Set, _ Env, a *args) { s.Duplicate = either(s.Duplicate, a.number("p", 0, 1)) },
}

// either returns the probability of at least one of two independent events.
func either(p, q float64) float64 { return p + q - p*q }

// Lossy reports whether s drops or duplicates packets.
func (s *Set) Lossy() bool { return s.Drop > 0 || s.Duplicate > 0 }

// Copies returns how many times a packet is sent: 0, 1 or 2. draw is uniform in [0, 1).
func (s *Set) Copies(draw func() float64) int {
	switch {
	case draw() < s.Drop:
		return 0
	case draw() < s.Duplicate:
		return 2
	}
	return 1
}

// LossFault is the record of message m having been sent 0 times, or twice.
func LossFault(m *pb.Message, copies int) *pb.Fault {
	f := &pb.Fault{Kind: "drop", Particle: m.To, Detail: fmt.Sprintf("%v from particle %d", m.Kind, m.From)}
	if copies > 0 {
		f.Kind = "duplicate"
	}
	if m.To == pb.Coordinator {
		f.Particle, f.Detail = m.From, fmt.Sprintf("%v to the coordinator", m.Kind)
	} else if m.From == pb.Coordinator {
		f.Detail = fmt.Sprintf("%v from the coordinator", m.Kind)
	}
	return f
}
