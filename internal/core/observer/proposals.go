package observer

import (
	"github.com/amoebot-emu/amoebot/internal/core/wire"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// proposals holds each particle's latest, until the coordinator commits it.
type proposals struct {
	open  map[int32]*wire.Action
	spare wire.Spares[wire.Action]
}

func (p *proposals) put(a *pb.Action) {
	held := p.open[a.Particle]
	if held == nil {
		if p.open == nil {
			p.open = map[int32]*wire.Action{}
		}
		held = p.spare.Take()
		p.open[a.Particle] = held
	}
	held.Set(a)
}

// take returns a particle's proposal, or nil. It is valid until the next put.
func (p *proposals) take(particle int32) *pb.Action {
	held := p.open[particle]
	if held == nil {
		return nil
	}
	delete(p.open, particle)
	p.spare = append(p.spare, held)
	return held.Get()
}
