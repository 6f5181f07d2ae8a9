package trace

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// shares follows the shares of the bond protocol, to check that an action
// comes after the messages that allowed it. A share on its way still counts for
// its sender, so each count is an upper bound. A nil shares checks nothing.
type shares struct {
	world *model.World
	// held is by particle and port. An empty port has both, once the particle knows it to be empty.
	held [][action.Ports]uint8
}

var allShares = [action.Ports]uint8{2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2}

func newShares(w *model.World) *shares {
	s := &shares{w, make([][action.Ports]uint8, w.N())}
	for i := range s.held {
		s.held[i] = allShares
		for port := range uint8(action.Ports) {
			if j, _, bonded := w.Neighbour(i, port); bonded && !w.Self(j).Halted {
				s.held[i][port] = 1
			}
		}
	}
	return s
}

func (s *shares) deliver(m *pb.Message) {
	if s == nil || m.From == pb.Coordinator || m.To == pb.Coordinator {
		return
	}
	// A message's port gives the direction, but not whether it is the head's or the tail's.
	var giver *uint8
	matches := 0
	for port := uint8(m.ToPort % 6); port < action.Ports; port += 6 {
		j, facing, bonded := s.world.Neighbour(int(m.To), port)
		if held := &s.held[m.To][port]; bonded && j == int(m.From) {
			*held, giver, matches = min(*held+uint8(m.Shares), 2), &s.held[j][facing], matches+1
		} else if !bonded && m.Kind == pb.Message_DISSOLVE {
			*held = 2
		}
	}
	if matches == 1 {
		*giver -= min(*giver, uint8(m.Shares))
	}
}

// act checks an action before the world shows it.
func (s *shares) act(a *pb.Action) string {
	if s == nil {
		return ""
	}
	i := int(a.Particle)
	if a.Effect.Move != nil {
		s.seize(a)
		return ""
	}
	// If the model would act otherwise, the replay has the better words for it.
	f := s.world.Repeats(i, a.Effect)
	if f == nil {
		return ""
	}
	for port, held := range s.held[i] {
		if writes := (f.Written|f.Written>>action.Ports)>>port&1 != 0; writes && held < 2 || f.Read>>port&1 != 0 && held < 1 {
			return fmt.Sprintf("it uses port %d before the message that hands it that bond", port)
		}
	}
	return ""
}

// seize gives the particles of a movement all shares of their bonds, and the
// mover those between the two. Call it before the world shows the movement, and again after.
func (s *shares) seize(a *pb.Action) {
	if s == nil || a.GetEffect().GetMove() == nil {
		return
	}
	movers := []int32{a.Passive, a.Particle}
	if a.PassiveEffect == nil {
		movers = movers[1:]
	}
	for _, i := range movers {
		s.held[i] = allShares
		for port := range uint8(action.Ports) {
			if j, facing, bonded := s.world.Neighbour(int(i), port); bonded {
				s.held[j][facing] = 0
			}
		}
	}
}
