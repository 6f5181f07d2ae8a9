package particle

// Role is a part that a shape file can give to particles, such as "root".
type Role struct {
	Name string // as for a [Param]
	Help string // one line
	// Min and Max bound how many particles have it; a Max of 0 is no bound. Where a
	// start names none, the first Min particles without a role get it.
	Min, Max int
}

// Start is a particle before its first action, as [Rules].Init sees it.
type Start[M, S comparable] struct {
	Self[M, S]
	role string
}

// Role returns the particle's role, which is one of [Rules].Roles, or "".
func (p Start[M, S]) Role() string { return p.role }

// Beyond returns what lies beyond port.
func (p Start[M, S]) Beyond(port Port) Shape { return Particle[M, S]{p.Self}.Beyond(port) }

// Choose is [Particle.Choose].
func (p Start[M, S]) Choose(k int) int { return p.f.Pick(k) }

// Chance is [Particle.Chance].
func (p Start[M, S]) Chance(probability float64) bool { return p.f.Chance(probability) }

// Ending says when a run of an algorithm is over.
type Ending uint8

const (
	// Halts is over when all particles have halted, and its goals must hold then.
	Halts Ending = iota
	// Rests is over when no particle can act, and its goals must hold then.
	Rests
	// Endless runs for a number of rounds. Its goals are tested after each, and
	// the result says since when they have held. If it comes to rest, they must hold.
	Endless
)

// Objects says what an algorithm makes of objects: nodes that are occupied, and never act.
type Objects uint8

const (
	// NoObjects refuses a start that has any.
	NoObjects Objects = iota
	// AcceptsObjects takes starts with and without them.
	AcceptsObjects
	// NeedsObjects refuses a start without any, and makes "wall" the default shape.
	NeedsObjects
)
