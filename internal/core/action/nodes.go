package action

import (
	"reflect"

	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// OnBothNodes returns the program in which an expanded particle plays a contracted
// particle of p on each of its nodes, so p must not move. An action is one of the
// head's, then one of the tail's, which is a schedule that p must survive anyway.
//
// The bond between the two is the particle's own slots on the ports between its
// nodes, which no neighbour sees.
func OnBothNodes(p *Program) *Program {
	both, b := *p, &bothNodes{node: p}
	both.ExpandedStart, both.General, both.Moved, both.Memory = true, false, nil, Layout{}
	b.memoryAt = [2]uintptr{both.Memory.extend(p.Memory, ""), both.Memory.extend(p.Memory, "tail.")}
	flags, _ := LayoutOf(reflect.TypeFor[nodeFlags]()) // it is of constant size
	b.flagsAt = both.Memory.extend(flags, "nodes.")
	both.Act = func(f *Frame, at Offsets) { b.play(f, at, p.Act) }
	if p.Init != nil {
		both.Init = func(f *Frame, at Offsets, role string) {
			b.play(f, at, func(in *Frame, at Offsets) {
				p.Init(in, at, role)
				role = "" // the head has it
			})
		}
	}
	both.State = func(m []byte) string { return p.State(b.spokesman(m)) }
	if p.Candidate != nil {
		both.Candidate = func(m []byte) bool { return p.Candidate(b.spokesman(m)) }
	}
	if p.Accepts != nil {
		both.Accepts = func(s topology.Shape) error { return p.Accepts(NodesOf(s).Shape) }
	}
	if p.AcceptsStart != nil {
		both.AcceptsStart = func(s System) error { return p.AcceptsStart(b.view(s, Offsets{})) }
	}
	b.addClaims(&both)
	both.Look = b.look()
	return &both
}

type bothNodes struct {
	node     *Program
	memoryAt [2]uintptr // of head and tail
	flagsAt  uintptr
}

// nodeFlags are what a particle of the model has beside its memory, for head and tail.
type nodeFlags struct {
	Two           bool // the tail has begun to play
	Halted, Leads [2]bool
}

func (b *bothNodes) flags(memory []byte) nodeFlags { return Decode[nodeFlags](memory, b.flagsAt) }

// spokesman returns the memory of the node that stands for the particle: a candidate, if there is one.
func (b *bothNodes) spokesman(m []byte) []byte {
	if tail := m[b.memoryAt[1]:]; b.node.Candidate != nil && b.flags(m).Two && b.node.Candidate(tail) {
		return tail
	}
	return m
}

func (b *bothNodes) play(f *Frame, at Offsets, act func(*Frame, Offsets)) {
	flags := Memory[nodeFlags](f, at.Memory+b.flagsAt)
	flags.Two = f.Self.TailDir != NoTail
	for node := range uint8(2) {
		if !flags.Halted[node] && (node == 0 || flags.Two) {
			b.playNode(f, at, node, flags, act)
		}
	}
	f.Halt = flags.Halted[0] && (flags.Halted[1] || !flags.Two)
}

func (b *bothNodes) playNode(f *Frame, at Offsets, node uint8, flags *nodeFlags, act func(*Frame, Offsets)) {
	in, first := f.innerFor(b.node), 6*node
	memory := f.Memory[at.Memory+b.memoryAt[node]:][:b.node.Memory.Size]
	// A leader that no node has made is given, and then it is the head.
	given := f.Self.Leader && node == 0 && !flags.Leads[1]
	in.Self = Self{TailDir: NoTail, Leader: flags.Leads[node] || given}
	in.source, in.barred, in.Notes = f, f.barred>>first&(1<<6-1), f.Notes
	copy(in.Stored, memory)
	for dir := range uint8(6) {
		beyond, theirs := f.Links[first+dir].Shape, []byte(nil)
		if bit, bonded := across(f, first+dir); bonded {
			beyond, theirs = Contracted, f.Current(int(bit))[at.Slot:]
		}
		in.show(dir, beyond, f.Current(int(first + dir))[at.Slot:], theirs)
	}
	defer func() { f.Read |= in.Read & (1<<6 - 1) << first }() // also if it stops at a barred port
	defer sayWhichNode(f, flags.Two, node)()
	f.runInner(in, act)
	if in.Move.Kind != pb.Move_NONE {
		Illegal("it moves, which rules that play both nodes of a particle cannot")
	}
	if in.Lead && (flags.Leads[1-node] || f.Self.Leader) {
		Illegal("both of its nodes lead")
	}
	for k := range in.journal.writes {
		w := &in.journal.writes[k]
		copy(memory, w.before.memory)
		if w.bit >= Ports {
			bit, _ := across(f, first+w.bit-Ports)
			f.put(bit, at.Slot, w)
		} else if w.bit < 6 {
			f.put(first+w.bit, at.Slot, w)
		}
	}
	copy(memory, in.Memory)
	for k, amount := range in.Counted {
		f.Count(f.Program.Counts[k], int(amount))
	}
	flags.Halted[node], flags.Leads[node], f.Lead = in.Halt, flags.Leads[node] || in.Lead, f.Lead || in.Lead
}

// across returns the bit, as in Written, of the slot that a node faces through port.
func across(f *Frame, port uint8) (bit uint8, bonded bool) {
	if f.Links[port].Shape == Own {
		return otherEnd(port), true
	}
	return Ports + port, f.Links[port].Shape.Bonded()
}

// otherEnd returns the port that faces one which leads to the particle's other node.
func otherEnd(port uint8) uint8 { return 6*(1-port/6) + Opposite(port) }

// sayWhichNode returns a function that marks the notes that have been added since.
func sayWhichNode(f *Frame, expanded bool, node uint8) func() {
	if f.Notes == nil || !expanded {
		return func() {}
	}
	known := len(*f.Notes)
	return func() {
		for k := known; k < len(*f.Notes); k++ {
			(*f.Notes)[k] = [2]string{"head: ", "tail: "}[node] + (*f.Notes)[k]
		}
	}
}

func (b *bothNodes) look() Look {
	look, node := b.node.Look, b.node.Look
	if node.Agents != nil {
		look.Agents = func(s System, at Offsets, i int) []Agent {
			view := b.view(s, at)
			agents := node.Agents(view, at, i)
			if tail := view.nodes.Tail[i]; tail >= 0 {
				for _, a := range node.Agents(view, at, tail) {
					agents = append(agents, Agent{a.Pred + 6, a.Succ + 6, a.Phase})
				}
			}
			return agents
		}
	}
	if node.Arrow != nil {
		look.Arrow = func(m []byte, port uint8, slot []byte) string {
			return node.Arrow(m[b.memoryAt[port/6]:], port%6, slot)
		}
	}
	return look
}
