package action

import (
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// Nodes numbers the nodes of a shape: the heads as their particles, then the tails.
type Nodes struct {
	Shape topology.Shape // a contracted particle on each node
	Owner []int          // by node
	Tail  []int          // by particle; -1 if it is contracted
}

// NodesOf numbers the nodes of s.
func NodesOf(s topology.Shape) *Nodes {
	n := &Nodes{Tail: slices.Repeat([]int{-1}, len(s))}
	add := func(i int, at topology.Node) {
		n.Shape, n.Owner = append(n.Shape, topology.Place{Head: at, Tail: at}), append(n.Owner, i)
	}
	for i, at := range s {
		add(i, at.Head)
	}
	for i, at := range s {
		if at.Expanded() {
			n.Tail[i] = len(n.Owner)
			add(i, at.Tail)
		}
	}
	return n
}

// nodeView is the system as the checks of rules that play both nodes see it: each
// node is a contracted particle.
type nodeView struct {
	System
	both  *bothNodes
	at    Offsets
	nodes *Nodes
}

func (b *bothNodes) view(s System, at Offsets) nodeView { return nodeView{s, b, at, s.Nodes()} }

// addClaims gives p the checks and metrics of the rules for one node.
func (b *bothNodes) addClaims(p *Program) {
	onNodes := func(checks []Check) []Check {
		checks = slices.Clone(checks)
		for k, c := range checks {
			checks[k].Holds = func(s System, at Offsets, acted int) (string, []int) { return b.view(s, at).holds(c, acted) }
		}
		return checks
	}
	p.Invariants, p.Goals, p.Metrics = onNodes(p.Invariants), onNodes(p.Goals), slices.Clone(p.Metrics)
	for k, m := range p.Metrics {
		p.Metrics[k].Measure = func(s System, at Offsets) float64 { return m.Measure(b.view(s, at), at) }
	}
	if leads := p.Leads; leads != nil {
		p.Leads = func(s System, at Offsets, i int) bool {
			v := b.view(s, at)
			return leads(v, at, i) || v.nodes.Tail[i] >= 0 && leads(v, at, v.nodes.Tail[i])
		}
	}
}

// holds tests a claim for each node of the particle that has acted, and names particles, not nodes.
func (v nodeView) holds(c Check, acted int) (wrong string, particles []int) {
	wrong, nodes := c.Holds(v, v.at, acted)
	if wrong == "" && acted >= 0 && v.nodes.Tail[acted] >= 0 {
		wrong, nodes = c.Holds(v, v.at, v.nodes.Tail[acted])
	}
	for _, k := range nodes {
		if k >= 0 && k < v.N() {
			k = v.nodes.Owner[k]
		}
		particles = append(particles, k)
	}
	return wrong, particles
}

// locate returns the particle of node k, and 0 for its head or 1 for its tail.
func (v nodeView) locate(k int) (i int, node uint8) {
	if i = v.nodes.Owner[k]; i != k {
		node = 1
	}
	return i, node
}

func (v nodeView) number(i int, onTail bool) int {
	if onTail {
		return v.nodes.Tail[i]
	}
	return i
}

func (v nodeView) flags(i int) nodeFlags { return v.both.flags(v.System.Memory(i)[v.at.Memory:]) }

func (v nodeView) N() int { return len(v.nodes.Owner) }

func (v nodeView) Start() topology.Shape { return v.nodes.Shape }

func (v nodeView) Place(k int) topology.Place { return v.nodes.Shape[k] }

func (v nodeView) Direction(k int, port uint8) topology.Dir {
	return v.System.Direction(v.nodes.Owner[k], port)
}

func (v nodeView) Self(k int) Self {
	i, node := v.locate(k)
	self := v.System.Self(i)
	self.TailDir, self.Leader = NoTail, self.Leader && v.flags(i).Leads[1] == (node == 1)
	return self
}

func (v nodeView) Halted(k int) bool {
	i, node := v.locate(k)
	return v.flags(i).Halted[node]
}

func (v nodeView) Memory(k int) []byte {
	i, node := v.locate(k)
	return v.System.Memory(i)[v.both.memoryAt[node]:]
}

func (v nodeView) Slot(k int, port uint8) []byte {
	i, node := v.locate(k)
	if port >= 6 {
		return make([]byte, len(v.System.Slot(i, 0)))
	}
	return v.System.Slot(i, 6*node+port)
}

func (v nodeView) Neighbour(k int, port uint8) (j int, facing uint8, bonded bool) {
	if port >= 6 {
		return 0, 0, false
	}
	i, node := v.locate(k)
	if j, facing, bonded = v.System.Neighbour(i, 6*node+port); bonded {
		return v.number(j, facing >= 6), facing % 6, true
	}
	other := v.number(i, node == 0)
	if other >= 0 && v.Place(k).Head.Step(v.Direction(k, port)) == v.Place(other).Head {
		return other, Opposite(port), true
	}
	return 0, 0, false
}

func (v nodeView) Near(k int, offset topology.Node) (j int, what Shape) {
	i := v.nodes.Owner[k]
	from, head := v.Place(k).Head, v.Place(i).Head
	j, what = v.System.Near(i, topology.Node{X: offset.X + from.X - head.X, Y: offset.Y + from.Y - head.Y})
	if !what.Bonded() {
		return j, what
	}
	return v.number(j, what == Tail), Contracted
}
