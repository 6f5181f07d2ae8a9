package engine

import pb "github.com/amoebot-emu/amoebot/proto"

// Pace activates one particle without a timer, which on nats would cost more than
// the action. An activation comes at once, or makes a trip through the network.
type Pace struct{ spent uint8 }

const (
	// maxAtOnce is how many activations in a row come at once. It keeps a particle
	// that needs nothing from its neighbours down to about their speed.
	maxAtOnce = 4
	// One in tripOdds of the others makes the trip all the same, and one trip in
	// againOdds is repeated. So a wait can have any length, and any schedule can happen.
	tripOdds  = 64
	againOdds = 4
)

// Heard notes a message to the particle. Shares and answers show that it has had
// to wait; mere news does not, since a busy neighbour can send any amount.
func (p *Pace) Heard(m *pb.Message) {
	if m.Shares > 0 || m.Movement != nil {
		p.spent = 0
	}
}

// AtOnce reports whether the activation that the particle wants comes at once.
func (p *Pace) AtOnce(random uint64) bool {
	if p.spent == maxAtOnce || random%tripOdds == 0 {
		return false
	}
	p.spent++
	return true
}

// Again reports whether an activation that is back from its trip makes another.
func (*Pace) Again(random uint64) bool { return random%againOdds == 0 }
