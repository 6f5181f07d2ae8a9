package observer

import pb "github.com/amoebot-emu/amoebot/proto"

// Violation is a check that failed, as results give it. Its JSON keys are a promise.
type Violation struct {
	Check     string  `json:"check"`
	Message   string  `json:"message"`
	Particles []int32 `json:"particles"`
	Seed      uint64  `json:"seed"`
}

// NewViolation converts from the wire; nil stays nil.
func NewViolation(v *pb.Violation, seed uint64) *Violation {
	if v == nil {
		return nil
	}
	return &Violation{v.Check, v.Message, append([]int32{}, v.Particles...), seed}
}
