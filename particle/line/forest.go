package line

import "github.com/amoebot-emu/amoebot/particle"

// spanningForest is one action of the paper's SpanningForest.
func spanningForest(p self) {
	switch state := p.Memory().State; {
	case p.Leader():
		retire(p, 0, 3)
	case p.Expanded():
		vacateTail(p)
	case state == root:
		walk(p)
	default:
		if _, ok := neighbour(p, func(f flags) bool { return f.Retired }); ok {
			p.Note("touches the line, and becomes a root")
			become(p.Self, root)
		} else if state == follower {
			follow(p)
		} else if i, ok := neighbour(p, func(f flags) bool { return f.Active }); ok {
			p.Note("becomes a follower")
			followPort(p.Self, i)
		}
	}
}

// walk is the step of a contracted root.
func walk(p self) {
	if checkRetire(p) {
		return
	}
	i, _ := neighbour(p, func(f flags) bool { return f.Retired })
	if i = lineDir(p, i); !p.Bonded(i) {
		p.Note("expands along the line")
		p.Expand(i)
	}
}

// follow is the step of a contracted follower: it takes its parent's tail.
func follow(p self) {
	for i := range p.Ports() {
		if p.Mine(i).Parent && p.Beyond(i) == particle.Tail {
			p.Note("pushes its parent")
			p.Push(i)
		}
	}
}

// vacateTail is the step of an expanded follower or root. It hands its tail to a
// child there, and otherwise waits until nobody hangs on it, or might come to.
func vacateTail(p self) {
	needed := false
	for i := range p.Ports() {
		theirs := p.Theirs(i)
		child := i.OnTail() && theirs.Parent
		if child && p.Beyond(i) == particle.Contracted {
			p.Note("pulls a child")
			p.Pull(i)
			return
		}
		needed = needed || child || p.Bonded(i) && theirs == flags{}
	}
	if !needed {
		p.Note("contracts")
		p.Contract()
	}
}

// moved flags the new ports, and keeps a follower's parent flag on its parent.
func moved(p particle.Self[memory, flags], s particle.Step) {
	if s.Handover && p.Expanded() {
		followPort(p, s.Partner)
		return
	}
	for i := range p.Ports() {
		p.SetMine(i, flags{Active: true, Parent: p.Mine(i).Parent})
	}
}

func followPort(p particle.Self[memory, flags], parent particle.Port) {
	become(p, follower)
	p.SetMine(parent, flags{Active: true, Parent: true})
}

func become(p particle.Self[memory, flags], s state) {
	p.Memory().State = s
	for i := range p.Ports() {
		p.SetMine(i, flags{Active: s != retired, Retired: s == retired})
	}
}

// neighbour returns the first port of a contracted particle whose neighbour shows such flags.
func neighbour(p self, shows func(flags) bool) (particle.Port, bool) {
	for i := range particle.Port(6) {
		if shows(p.Theirs(i)) {
			return i, true
		}
	}
	return 0, false
}
