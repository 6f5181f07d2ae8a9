// Package model is the paper's semantics: the state of a whole system, changed by
// one atomic action at a time. It is the model engine's state, and the oracle
// against which the other engines are replayed.
package model

import (
	"cmp"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

const ports = action.Ports

// World is a system between two actions. It is not safe for concurrent use.
type World struct {
	Program *action.Program
	Seed    uint64
	// Counts are the totals of the program's.
	Counts []int64

	start     topology.Shape // nil on a graph
	nodes     *action.Nodes  // of start, once a check has asked
	roles     []string       // may be nil
	objects   []topology.Node
	particles []particle
	memory    []byte
	slots     []byte // slot i*ports+p is particle i's on port p
	grid      lattice.Grid
	election  election

	mover, passive, probe action.Frame
	step                  Step
}

type particle struct {
	action.Self
	links    [ports]action.Link
	place    topology.Place
	rotation topology.Dir
}

// N returns the number of particles.
func (w *World) N() int { return len(w.particles) }

// Graph reports whether the world is a graph without geometry.
func (w *World) Graph() bool { return w.start == nil }

// Start returns the shape that the run began with, or nil on a graph.
func (w *World) Start() topology.Shape { return w.start }

// Nodes implements action.System.
func (w *World) Nodes() *action.Nodes {
	if w.nodes == nil {
		w.nodes = action.NodesOf(w.start)
	}
	return w.nodes
}

// Scene returns all that the run began with. Do not change it.
func (w *World) Scene() topology.Scene {
	return topology.Scene{Shape: w.start, Roles: w.roles, Objects: w.objects}
}

// Place returns where particle i is.
func (w *World) Place(i int) topology.Place { return w.particles[i].place }

// Direction returns the lattice direction of a port.
func (w *World) Direction(i int, port uint8) topology.Dir {
	return lattice.Global(w.particles[i].rotation, port)
}

// Self returns particle i's state beside its memory and slots.
func (w *World) Self(i int) action.Self { return w.particles[i].Self }

// Halted reports whether particle i has halted by its own action.
func (w *World) Halted(i int) bool { return w.particles[i].Halted && !w.particles[i].Crashed }

// Memory returns particle i's local memory, not a copy.
func (w *World) Memory(i int) []byte {
	size := w.Program.Memory.Size
	return w.memory[i*size : (i+1)*size]
}

// Slot returns particle i's own slot on port, not a copy.
func (w *World) Slot(i int, port uint8) []byte {
	size := w.Program.Slot.Size
	return w.slotsOf(i)[int(port)*size:][:size]
}

func (w *World) slotsOf(i int) []byte {
	size := w.Program.Slot.Size * ports
	return w.slots[i*size : (i+1)*size]
}

// Neighbour returns the particle beyond a port, and its port of the bond.
func (w *World) Neighbour(i int, port uint8) (j int, facing uint8, bonded bool) {
	l := w.particles[i].links[port]
	return int(l.Slot / ports), uint8(l.Slot % ports), l.Shape.Bonded()
}

// State names particle i's state for people.
func (w *World) State(i int) string { return w.Program.StateOf(w.Memory(i), w.Leading(i)) }

// Leading reports whether particle i is the leader, for good or for now.
func (w *World) Leading(i int) bool { return w.Program.Leading(w, i) }

// Warn implements action.System.
func (w *World) Warn(mistake string) { w.Program.Watch.WarnHere(mistake) }

// Param implements action.System.
func (w *World) Param(name string) any { return w.Program.Param(name) }

// Count implements action.System.
func (w *World) Count(name string) int64 { return w.Counts[w.Program.CountIndex(name)] }

// Near implements action.System.
func (w *World) Near(i int, offset topology.Node) (j int, what action.Shape) {
	return near(w, i, offset, func(n topology.Node) int { return int(w.grid.At(n)) })
}

func near(s action.System, i int, offset topology.Node, at func(topology.Node) int) (j int, what action.Shape) {
	head := s.Place(i).Head
	node := topology.Node{X: head.X + offset.X, Y: head.Y + offset.Y}
	switch j = at(node); j {
	case lattice.Free:
		return -1, action.Empty
	case lattice.Object:
		return -1, action.Object
	}
	switch place := s.Place(j); {
	case !place.Expanded():
		return j, action.Contracted
	case place.Head == node:
		return j, action.Head
	}
	return j, action.Tail
}

// Unrepeatable returns the first sign, if any, that actions are no function of their view.
func (w *World) Unrepeatable() *pb.Violation {
	return cmp.Or(w.mover.Unrepeatable, w.passive.Unrepeatable, w.probe.Unrepeatable)
}

func (w *World) view(f *action.Frame, i int) *action.Frame {
	p := &w.particles[i]
	f.Particle, f.Self, f.Stored, f.First, f.Links = i, p.Self, w.Memory(i), int32(i*ports), &p.links
	return f
}

// Try runs particle i's next action without committing it. It returns nil if the
// particle has nothing to do. The frame is valid until the next call on w.
func (w *World) Try(i int) *action.Frame {
	w.mover.Coins, w.mover.Chosen = action.Coins(w.Seed, int32(i), w.particles[i].Draws), false
	return w.try(i)
}

// Enabled reports whether Try would return an action. It leaves frames and steps valid.
func (w *World) Enabled(i int) bool { return !w.particles[i].Halted && w.view(&w.probe, i).Enabled() }

// TryWith is Try with other luck than the particle's own.
func (w *World) TryWith(i int, luck action.Luck) *action.Frame {
	w.mover.Luck = luck
	return w.try(i)
}

func (w *World) try(i int) *action.Frame {
	if w.particles[i].Halted {
		return nil
	}
	f := w.view(&w.mover, i)
	if !f.Run() {
		return nil
	}
	if f.Move.Handover() && w.particles[f.Links[f.Move.Port].Slot/ports].Halted {
		f.RefuseHandover()
	}
	return f
}

// Repeats runs the action of particle i with a record's luck. It returns the frame if the outcome is the record's, and else nil.
func (w *World) Repeats(i int, e *pb.Effect) *action.Frame {
	if f := w.TryWith(i, action.LuckOf(e)); f != nil && f.Matches(e) {
		return f
	}
	return nil
}

// Narrate returns what the algorithm says of the action that TryWith would run.
func (w *World) Narrate(i int, luck action.Luck) []string {
	var notes []string
	w.mover.Notes = &notes
	w.TryWith(i, luck)
	w.mover.Notes = nil
	return notes
}

// Step is one action, ready to commit or just committed.
type Step struct {
	Particle int
	Frame    *action.Frame
	// Passive is the other particle of a handover, if PassiveFrame is not nil.
	Passive      int
	PassiveFrame *action.Frame

	// Touched holds, perhaps more than once, the acting particle and all others
	// that have not halted and whose view the step changes.
	Touched []int32
	// Disconnected is set by Commit if a contraction has cut the system in two.
	Disconnected bool

	node   topology.Node // the one that a movement takes or gives up
	around [6]int32      // for an expansion, who is next to it
}

// Prepare completes the action that Try has just returned: for a handover, it
// runs the passive particle's side. The step is valid until the next call on w.
func (w *World) Prepare(i int) *Step {
	s := w.begin(i)
	if f := s.Frame; s.PassiveFrame != nil {
		var patch []*pb.Slot
		for port, l := range f.Links {
			if f.Written>>(ports+port)&1 != 0 && int(l.Slot/ports) == s.Passive {
				patch = append(patch, &pb.Slot{Port: uint32(l.Slot % ports), Value: f.Slot(ports + port)})
			}
		}
		s.PassiveFrame.RunPassive(w.counterpart(f), patch)
	}
	return s
}

func (w *World) begin(i int) *Step {
	s, f := &w.step, &w.mover
	s.Particle, s.Frame, s.PassiveFrame, s.Disconnected = i, f, nil, false
	if f.Move.Handover() {
		s.Passive = int(f.Links[f.Move.Port].Slot / ports)
		s.PassiveFrame = w.view(&w.passive, s.Passive)
	}
	w.survey(s)
	return s
}

func (w *World) counterpart(f *action.Frame) action.Move {
	return f.Move.Counterpart(uint8(f.Links[f.Move.Port].Slot % ports))
}

// Failure returns the particle whose side of the step failed, and how; "" if none did.
func (s *Step) Failure() (particle int, text string) {
	if s.PassiveFrame != nil && s.PassiveFrame.Failure != "" {
		return s.Passive, s.PassiveFrame.Failure
	}
	return s.Particle, s.Frame.Failure
}

// Matches reports whether the step is the recorded action.
func (s *Step) Matches(a *pb.Action) bool {
	if s.PassiveFrame == nil || a.PassiveEffect == nil {
		return s.PassiveFrame == nil && a.PassiveEffect == nil && s.Frame.Matches(a.Effect)
	}
	return s.Passive == int(a.Passive) && s.Frame.Matches(a.Effect) && s.PassiveFrame.Matches(a.PassiveEffect)
}

// Work returns the step's expansions plus contractions.
func (s *Step) Work() int {
	switch {
	case s.PassiveFrame != nil:
		return 2
	case s.Frame.Move.Kind != pb.Move_NONE:
		return 1
	}
	return 0
}

// Record returns the step as a log entry.
func (s *Step) Record(clock uint64) *pb.Action {
	a := &pb.Action{Particle: int32(s.Particle), Clock: clock, Effect: s.Frame.Effect(new(pb.Effect))}
	if s.PassiveFrame != nil {
		a.Passive, a.PassiveEffect = int32(s.Passive), s.PassiveFrame.Effect(new(pb.Effect))
	}
	return a
}
