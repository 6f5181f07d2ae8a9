package nats

import (
	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/engine/actor"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// inspector returns what the hub must do with each entry before the observer takes it; nil if nothing.
func (h *hub) inspector() func(*pb.Event) {
	c := h.course
	if !c.Recover && !c.terms.Audited {
		return nil
	}
	desk := actor.NewDesk(h.program, nil)
	return func(e *pb.Event) {
		if c.noteClock(e); e.Attempt != nil {
			h.audit(desk, e.Attempt)
		}
	}
}

// audit repeats what the algorithm has done on a host. In an atomic run the replay does
// that. A relaxed run may leave the model, which would hide a host with other rules.
func (h *hub) audit(desk *actor.Desk, a *pb.Attempt) {
	o, n := h.job.Observer, len(h.hostOf)
	if !validAttempt(a, h.program, n) {
		o.Fail("replay", nil, "a host has logged an action that does not fit the run")
		return
	}
	if did, does, same := actor.Repeat(desk, a); !same {
		i := int(a.View.Id)
		o.Fail("replay", []int{i}, "particle %d did [%s], and on the same view this program does [%s]%s", i, did, does, o.Suspects(i))
	}
}

func validAttempt(a *pb.Attempt, p *action.Program, n int) bool {
	return a.View != nil && validSpawn(a.View, n) && (a.Effect == nil || p.Fits(a.Effect) == nil) &&
		a.View.Id >= 0 && int(a.View.Id) < n && p.FitsFault(&pb.Fault{Slots: a.Patch}, n)
}
