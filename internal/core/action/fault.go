package action

import pb "github.com/amoebot-emu/amoebot/proto"

// The kinds of the faults that change a particle.
const (
	Corrupt = "corrupt"
	Crash   = "crash"
)

// Changes reports whether f, which may be nil, changes a particle, and not just the timing.
func Changes(f *pb.Fault) bool { return len(f.GetMemory()) > 0 || f.GetKind() == Crash }

// FitsFault reports whether f could happen among n particles of p.
func (p *Program) FitsFault(f *pb.Fault, n int) bool {
	return !Changes(f) || f.Particle >= 0 && int(f.Particle) < n && (len(f.Memory) == 0 || len(f.Memory) == p.Memory.Size)
}
