package coating

import "github.com/amoebot-emu/amoebot/particle"

func act(p self) {
	switch s := *p.Memory(); {
	case s == root && p.Expanded():
		makeRoom(p)
	case s == root:
		travel(p)
	case p.Expanded():
		catchUp(p)
	case besideObject(p):
		p.Note("touches the object, and becomes a root")
		show(p.Self, root)
	case s == follower:
		pushParent(p)
	default:
		join(p)
	}
}

// travel is the step of a contracted root.
func travel(p self) {
	ahead, behind := alongSurface(p, 1), alongSurface(p, -1)
	if !p.Mine(behind).Complaint {
		if _, ok := first(p, hasChild); !ok {
			return
		}
		p.Note("complains")
	}
	keeps := false
	switch next := p.Theirs(ahead); {
	case p.Beyond(ahead) == particle.Empty:
		p.Note("spends a complaint to expand")
		p.Expand(ahead)
	case p.Beyond(ahead) == particle.Tail:
		p.Note("spends a complaint to push")
		p.Push(ahead)
	case next.State == root && !next.Complaint:
		p.Note("passes a complaint on")
		next.Complaint = true
		p.SetTheirs(ahead, next)
	default:
		keeps = true
	}
	p.SetMine(behind, flags{State: root, Complaint: keeps})
}

// makeRoom is the step of an expanded root. It never holds a complaint, since it has
// spent its own and the root behind pushes rather than passes. So it makes one for a
// child at its head, which cannot move before the root has contracted and gone on.
func makeRoom(p self) {
	if _, ok := first(p, hasChild); ok && mayContract(p) {
		p.Note("complains, and spends the complaint to contract")
		p.Contract()
	}
}

// catchUp is the step of an expanded follower.
func catchUp(p self) {
	if port, ok := first(p, canPull); ok {
		p.Note("pulls a child")
		p.Pull(port)
	} else if mayContract(p) {
		p.Note("contracts")
		p.Contract()
	}
}

// pushParent is the step of a contracted follower.
func pushParent(p self) {
	if port, ok := first(p, canPush); ok {
		p.Note("pushes its parent")
		p.Push(port)
	}
}

// join is the step of an idle particle.
func join(p self) {
	if port, ok := first(p, inForest); ok {
		p.Note("becomes a follower")
		follow(p.Self, port)
	}
}

// moved flags the new ports. A follower expands only into its parent's tail.
func moved(p particle.Self[state, flags], s particle.Step) {
	switch {
	case *p.Memory() == root:
		show(p, root)
	case p.Expanded():
		follow(p, s.Partner)
	default:
		for port := range p.Ports() {
			p.SetMine(port, flags{State: follower, Parent: p.Mine(port).Parent})
		}
	}
}

func follow(p particle.Self[state, flags], parent particle.Port) {
	show(p, follower)
	p.SetMine(parent, flags{State: follower, Parent: true})
}

func show(p particle.Self[state, flags], s state) {
	*p.Memory() = s
	for port := range p.Ports() {
		p.SetMine(port, flags{State: s})
	}
}
