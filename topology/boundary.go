package topology

import "slices"

// Boundary is the cycle of agents around one empty region (section 3.1 of the
// paper). The outer one runs clockwise, an inner one counter-clockwise.
type Boundary struct {
	Outer  bool
	Agents []Agent // each followed by its successor
}

// Agent is a particle's part in one boundary: it faces one maximal run of empty
// nodes around Node.
type Agent struct {
	Particle int
	Node     Node
	Succ     Dir // to the successor, the first occupied node clockwise from the run
}

// Boundaries returns the boundary cycles of a valid shape, the outer one first
// and then one for each hole. A lone particle has none. Both nodes of an
// expanded particle have agents of their own.
func (s Shape) Boundaries() []Boundary {
	if len(s) < 2 {
		return nil
	}
	w := boundaryWalk{s.owners(), make([][2]uint8, len(s)), s}
	var all []Boundary
	for i, p := range s {
		for _, v := range p.nodes() {
			var occupied [6]bool
			for d := range Dir(6) {
				occupied[d] = w.occupied(v.Step(d))
			}
			for d := range Dir(6) {
				if a := (Agent{i, v, d}); occupied[d] && !occupied[d.Turn(1)] && w.visit(a) {
					all = append(all, w.cycle(a))
				}
			}
		}
	}
	if i := slices.IndexFunc(all, func(b Boundary) bool { return b.Outer }); i > 0 {
		all[0], all[i] = all[i], all[0]
	}
	return all
}

// BoundaryMax returns L, the number of agents on the longest boundary.
func (s Shape) BoundaryMax() int {
	longest := 0
	for _, b := range s.Boundaries() {
		longest = max(longest, len(b.Agents))
	}
	return longest
}

// owners maps each occupied node to its particle.
func (s Shape) owners() map[Node]int32 {
	owner := make(map[Node]int32, len(s))
	for i, p := range s {
		for _, v := range p.nodes() {
			owner[v] = int32(i)
		}
	}
	return owner
}

type boundaryWalk struct {
	owner   map[Node]int32
	visited [][2]uint8 // by particle, then head or tail: a bit for each Succ
	shape   Shape
}

func (w boundaryWalk) occupied(v Node) bool {
	_, ok := w.owner[v]
	return ok
}

// visit marks a and reports whether it was unmarked.
func (w boundaryWalk) visit(a Agent) bool {
	bits := &w.visited[a.Particle][0]
	if a.Node != w.shape[a.Particle].Head {
		bits = &w.visited[a.Particle][1]
	}
	fresh := *bits&(1<<a.Succ) == 0
	*bits |= 1 << a.Succ
	return fresh
}

// cycle follows successors from a, which is already marked.
func (w boundaryWalk) cycle(a Agent) Boundary {
	var agents []Agent
	turns := 0 // sums to +6 round the outer boundary and to -6 round a hole
	for fresh := true; fresh; fresh = w.visit(a) {
		agents = append(agents, a)
		v := a.Node.Step(a.Succ)
		// The last empty node that a faces lies at Succ+2 from its successor.
		d, empty := a.Succ.Turn(2), 0
		for ; !w.occupied(v.Step(d)); d = d.Turn(-1) {
			empty++
		}
		turns += empty - 2
		a = Agent{int(w.owner[v]), v, d}
	}
	return Boundary{Outer: turns > 0, Agents: agents}
}
