package topology

// The roles that every algorithm knows.
const (
	// RoleLeader marks the particle that leads where the leader is given.
	RoleLeader = "leader"
	// RoleObject marks, in a file, a node that holds an object and no particle.
	RoleObject = "object"
)

// Scene is a whole start: particles, their roles, and objects.
type Scene struct {
	Shape Shape
	// Roles is nil, or has one for each particle; "" is none.
	Roles []string
	// Objects are nodes that are occupied, and never act.
	Objects []Node
}
