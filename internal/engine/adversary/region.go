package adversary

import "github.com/amoebot-emu/amoebot/topology"

func regionParams(radius string) []Param {
	return []Param{
		{"particle", random, "the number of the particle at the region's centre"},
		{"radius", radius, "the region holds the particles that start within this distance of it"},
	}
}

// region reads regionParams. The coordinator is in no region.
func (a *args) region(env Env) (inside func(i int32) bool) {
	centre := int32(newRand(env.Seed).IntN(env.N))
	if a.values["particle"] != random {
		centre = int32(a.integer("particle", 0, env.N-1))
	}
	from, radius := env.node(centre), int64(a.integer("radius", 0, maxBound))
	return func(i int32) bool {
		if !env.has(i) {
			return false
		}
		to := env.node(i)
		dx, dy := int64(to.X)-int64(from.X), int64(to.Y)-int64(from.Y)
		return max(dx, -dx, dy, -dy, dx+dy, -dx-dy) <= radius
	}
}

func (env *Env) has(i int32) bool { return i >= 0 && int(i) < env.N }

// node returns where particle i starts. The particles of a graph count as
// standing in a row, in the order of their numbers.
func (env *Env) node(i int32) topology.Node {
	if env.Start == nil {
		return topology.Node{X: i}
	}
	return env.Start[i].Head
}
