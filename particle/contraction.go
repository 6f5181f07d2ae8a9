package particle

// The rules of ContractFirst. A spanning tree grows from the leader. An expanded
// particle keeps its front, the node at its parent, and gives up its back: by
// contracting if no child hangs there, and else by pulling one in. So no edge of the
// tree is ever cut, and each expansion moves away from the leader until it is gone.
//
// A particle is done once it is contracted and all its children are done. Only an
// expanded parent, which is not done, can undo that. So when the leader is done, all are.

type treeState uint8

const (
	outsideTree treeState = iota
	contracting
	done
)

func (s treeState) String() string { return [...]string{"idle", "contracting", "contracted"}[s] }

// treeFlags are what a particle shows on a port.
type treeFlags struct {
	Tree   treeState
	Parent bool
}

type treeMemory struct{ Tree treeState }

type inTree = Particle[treeMemory, treeFlags]

func contraction() Rules[treeMemory, treeFlags] {
	return Rules[treeMemory, treeFlags]{
		Name: "contraction", Act: contract, Moved: stayInTree, Objects: AcceptsObjects,
		State: func(m treeMemory) string { return m.Tree.String() },
		Look: Look[treeMemory, treeFlags]{
			States: []string{outsideTree.String(), contracting.String(), done.String()},
			Arrow: func(_ treeMemory, _ Port, f treeFlags) string {
				if f.Parent {
					return "parent"
				}
				return ""
			},
		},
	}
}

func contract(p inTree) {
	switch state := p.Memory().Tree; {
	case state == outsideTree:
		joinTree(p)
	case state == done || !allJoined(p): // a neighbour may yet become its child
	case p.Expanded():
		giveUpBack(p)
	case childrenDone(p):
		p.Note("is contracted, and so is all its subtree")
		if showState(p.Self, done); p.Leader() {
			p.Halt()
		}
	}
}

func joinTree(p inTree) {
	if p.Leader() {
		p.Note("starts a tree, along which all will contract")
		showState(p.Self, contracting)
		return
	}
	for i := range p.Ports() {
		if p.Theirs(i).Tree != outsideTree {
			p.Note("joins the tree")
			adopt(p.Self, i)
			return
		}
	}
}

func allJoined(p inTree) bool {
	for i := range p.Ports() {
		if p.Bonded(i) && p.Theirs(i).Tree == outsideTree {
			return false
		}
	}
	return true
}

func childrenDone(p inTree) bool {
	for i := range p.Ports() {
		if child := p.Theirs(i); child.Parent && child.Tree != done {
			return false
		}
	}
	return true
}

func giveUpBack(p inTree) {
	backIsTail := true // as the leader's is
	for i := range p.Ports() {
		if i.OnTail() && p.Mine(i).Parent {
			backIsTail = false
		}
	}
	needed := false
	for i := range p.Ports() {
		if i.OnTail() != backIsTail || !p.Theirs(i).Parent {
			continue
		}
		if needed = true; p.Beyond(i) == Contracted {
			p.Note("pulls a child")
			p.Pull(i)
			return
		}
	}
	if needed {
		return
	}
	if p.Note("contracts"); backIsTail {
		p.Contract()
	} else {
		p.Retreat()
	}
}

func stayInTree(p Self[treeMemory, treeFlags], s Step) {
	if s.Passive {
		adopt(p, s.Partner)
	} else {
		showState(p, contracting)
	}
}

func adopt(p Self[treeMemory, treeFlags], parent Port) {
	p.Memory().Tree = contracting
	for i := range p.Ports() {
		p.SetMine(i, treeFlags{contracting, i == parent})
	}
}

func showState(p Self[treeMemory, treeFlags], s treeState) {
	p.Memory().Tree = s
	for i := range p.Ports() {
		p.SetMine(i, treeFlags{s, p.Mine(i).Parent})
	}
}
