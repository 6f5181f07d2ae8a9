package forest

import "github.com/amoebot-emu/amoebot/particle"

// spanningForest is one action of the paper's SpanningForest.
func (g *Growth) spanningForest(p Particle) {
	switch state := p.Memory().State; {
	case p.Leader():
		retire(p, g.First...)
	case p.Expanded():
		vacateTail(p)
	case state == Root:
		g.walk(p)
	default:
		if _, ok := neighbour(p, func(f Flags) bool { return f.Retired }); ok {
			p.Note("touches the line, and becomes a root")
			become(p.Self, Root)
		} else if state == Follower {
			follow(p)
		} else if i, ok := neighbour(p, func(f Flags) bool { return f.Active }); ok {
			p.Note("becomes a follower")
			followPort(p.Self, i)
		}
	}
}

// walk is the step of a contracted root.
func (g *Growth) walk(p Particle) {
	if g.checkRetire(p) {
		return
	}
	i, _ := neighbour(p, func(f Flags) bool { return f.Retired })
	if i = Round(p, i, 1); !p.Bonded(i) {
		p.Note("expands along the line")
		p.Expand(i)
	}
}

// checkRetire retires a contracted root that is on the next node of the line.
func (g *Growth) checkRetire(p Particle) bool {
	for i := range p.Ports() {
		if p.Theirs(i).LineDir {
			retire(p, g.Next(p, i))
			return true
		}
	}
	return false
}

func retire(p Particle, lineDirs ...particle.Port) {
	p.Note("retires")
	become(p.Self, Retired)
	for _, i := range lineDirs {
		p.SetMine(i, Flags{Retired: true, LineDir: true})
	}
	p.Halt()
}

// Round returns the first port from i on that leads to no retired particle,
// turning clockwise if way is 1 and counter-clockwise if it is -1. With 1 it is
// the paper's LineDir. There must be such a port.
func Round(p Particle, i particle.Port, way int) particle.Port {
	for p.Theirs(i).Retired {
		i = i.Turn(way)
	}
	return i
}

// follow is the step of a contracted follower: it takes its parent's tail.
func follow(p Particle) {
	for i := range p.Ports() {
		if p.Mine(i).Parent && p.Beyond(i) == particle.Tail {
			p.Note("pushes its parent")
			p.Push(i)
		}
	}
}

// vacateTail is the step of an expanded follower or root. It hands its tail to a
// child there, and otherwise waits until nobody hangs on it, or might come to.
func vacateTail(p Particle) {
	needed := false
	for i := range p.Ports() {
		theirs := p.Theirs(i)
		child := i.OnTail() && theirs.Parent
		if child && p.Beyond(i) == particle.Contracted {
			p.Note("pulls a child")
			p.Pull(i)
			return
		}
		needed = needed || child || theirs == Flags{} && p.Bonded(i)
	}
	if !needed {
		p.Note("contracts")
		p.Contract()
	}
}

// moved flags the new ports, and keeps a follower's parent flag on its parent.
func moved(p particle.Self[Memory, Flags], s particle.Step) {
	if s.Handover && p.Expanded() {
		followPort(p, s.Partner)
		return
	}
	for i := range p.Ports() {
		p.SetMine(i, Flags{Active: true, Parent: p.Mine(i).Parent})
	}
}

func followPort(p particle.Self[Memory, Flags], parent particle.Port) {
	become(p, Follower)
	p.SetMine(parent, Flags{Active: true, Parent: true})
}

func become(p particle.Self[Memory, Flags], s State) {
	p.Memory().State = s
	for i := range p.Ports() {
		p.SetMine(i, Flags{Active: s != Retired, Retired: s == Retired})
	}
}

// neighbour returns the first port of a contracted particle whose neighbour shows such flags.
func neighbour(p Particle, shows func(Flags) bool) (particle.Port, bool) {
	for i := range particle.Port(6) {
		if shows(p.Theirs(i)) {
			return i, true
		}
	}
	return 0, false
}
