package nats

import (
	"errors"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// setups returns each host's encoded Setup.
func (h *hub) setups() [][]byte {
	w := h.job.Observer.World
	common := &pb.Setup{HostOf: make([]uint32, w.N())}
	for i, at := range h.hostOf {
		common.HostOf[i] = uint32(at)
	}
	if len(h.job.Specs) > 0 {
		for _, at := range w.Start() {
			common.Start = append(common.Start, at.Head.X, at.Head.Y, at.Tail.X, at.Tail.Y)
		}
	}
	setups, start := make([][]byte, h.hosts), slices.Clip(appendSized(nil, common, common.SizeVT()))
	for i := range setups {
		setups[i] = start
	}
	for i, at := range h.hostOf {
		spawn := w.Spawn(i)
		spawn.Clock, spawn.Actions = h.course.clock, h.job.Observer.ActionsOf[i]
		one := &pb.Setup{Spawns: []*pb.Spawn{spawn}}
		setups[at-1] = appendSized(setups[at-1], one, one.SizeVT())
	}
	return setups
}

var errSetup = errors.New("its setup does not fit the run")

// readSetup completes the plan of host self, and returns its particles in order.
func (p *plan) readSetup(data []byte, self int) (spawns []*pb.Spawn, start topology.Shape, err error) {
	var s pb.Setup
	if s.UnmarshalVTUnsafe(data) != nil || len(s.Start) != 0 && len(s.Start) != 4*len(s.HostOf) {
		return nil, nil, errSetup
	}
	p.hostOf = make([]uint16, len(s.HostOf))
	rest := s.Spawns
	for i, at := range s.HostOf {
		if p.hostOf[i] = uint16(at); at < 1 || at > uint32(p.hosts) {
			return nil, nil, errSetup
		}
		if int(at) == self {
			if len(rest) == 0 || int(rest[0].Id) != i || !validSpawn(rest[0], len(s.HostOf)) {
				return nil, nil, errSetup
			}
			rest = rest[1:]
		}
	}
	for at := range slices.Chunk(s.Start, 4) {
		start = append(start, topology.Place{Head: topology.Node{X: at[0], Y: at[1]}, Tail: topology.Node{X: at[2], Y: at[3]}})
	}
	return s.Spawns, start, nil
}

func validSpawn(s *pb.Spawn, n int) bool {
	return s.TailDir < 6 && !slices.ContainsFunc(s.Bonds, func(b *pb.Bond) bool {
		return !actor.ValidBond(b, n)
	})
}
