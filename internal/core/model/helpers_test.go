package model

import (
	"reflect"
	"slices"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	pb "github.com/amoebot-emu/amoebot/proto"
	"github.com/amoebot-emu/amoebot/topology"
)

// program has a memory and slots of one byte.
func program(act func(f *action.Frame)) *action.Program {
	l, _ := action.LayoutOf(reflect.TypeFor[uint8]()) // a byte always has a layout
	return &action.Program{
		Name: "test", Memory: l, Slot: l, General: true, ExpandedStart: true,
		Act: func(f *action.Frame, _ action.Offsets) { act(f) },
	}
}

// wander writes, moves and now and then halts, all as its coins say.
func wander(f *action.Frame) {
	roll := func(bits int) (n uint8) {
		for range bits {
			n *= 2
			if f.Flip() {
				n++
			}
		}
		return n
	}
	expanded, count := f.Self.TailDir != action.NoTail, uint8(6)
	if expanded {
		count = ports
	}
	*action.Memory[uint8](f, 0) = roll(8)
	*action.At[uint8](f.WriteMine(roll(8)%count, action.Span{}), 0) = roll(8)
	if port := roll(8) % count; f.Bonded(port) {
		*action.At[uint8](f.WriteTheirs(port, action.Span{}), 0) = roll(8)
	}
	f.Halt = roll(5) == 0
	move := action.Move{Port: roll(8) % count}
	switch beyond := f.Look(move.Port); {
	case f.Graph, !expanded && beyond == action.Contracted:
		return
	case !expanded && beyond == action.Empty:
		move.Kind = pb.Move_EXPAND
	case !expanded:
		move.Kind = pb.Move_PUSH
	case beyond == action.Contracted:
		move.Kind = pb.Move_PULL
	default:
		move.Kind = pb.Move_CONTRACT
	}
	f.Choose(move)
}

func drawWorld(t *rapid.T) *World {
	seed := rapid.Uint64().Draw(t, "seed")
	shape, err := topology.Generate("blob", rapid.IntRange(2, 8).Draw(t, "n"), 0, seed)
	require.NoError(t, err)
	w, err := New(program(wander), shape, seed)
	require.NoError(t, err)
	w.Appoint(0)
	return w
}

// walk lets particles act at random until the system falls apart, or for 40 turns.
// commit must commit the step.
func walk(t *rapid.T, w *World, commit func(s *Step)) {
	for _, i := range rapid.SliceOfN(rapid.IntRange(0, w.N()-1), 40, 40).Draw(t, "schedule") {
		if f := w.Try(i); f != nil && f.Failure == "" {
			s := w.Prepare(i)
			commit(s)
			if s.Disconnected {
				return
			}
		}
	}
}

// view is all that a particle can see.
type view struct {
	Self         action.Self
	Memory       byte
	Links        [ports]action.Link
	Mine, Theirs [ports]byte
}

func views(w *World) []view {
	all := make([]view, w.N())
	for i := range all {
		v := &all[i]
		v.Self, v.Memory, v.Links = w.Self(i), w.Memory(i)[0], w.particles[i].links
		for port := range uint8(ports) {
			v.Mine[port] = w.Slot(i, port)[0]
			if j, facing, bonded := w.Neighbour(i, port); bonded {
				v.Theirs[port] = w.Slot(j, facing)[0]
			}
		}
	}
	return all
}

func places(w *World) (shape topology.Shape) {
	for i := range w.N() {
		shape = append(shape, w.Place(i))
	}
	return shape
}

// portTowards returns particle i's port from one of its nodes to a node next to that.
func portTowards(w *World, i int, from, to topology.Node) (port uint8) {
	for from.Step(w.Direction(i, port)) != to {
		port++
	}
	if from != w.Place(i).Head {
		port += 6
	}
	return port
}

// linkByGeometry finds what lies beyond a port from the places alone, with none of the world's code.
func linkByGeometry(w *World, i int, port uint8) action.Link {
	at := w.Place(i)
	from := [2]topology.Node{at.Head, at.Tail}[port/6]
	to := from.Step(w.Direction(i, port))
	j := slices.IndexFunc(places(w), func(p topology.Place) bool { return p.Head == to || p.Tail == to })
	switch {
	case port >= 6 && !at.Expanded():
		return action.Link{Shape: action.Absent}
	case j < 0:
		return action.Link{Shape: action.Empty}
	case j == i:
		return action.Link{Shape: action.Own}
	}
	l, there := action.Link{Slot: int32(j*ports) + int32(portTowards(w, j, to, from)), Shape: action.Contracted}, w.Place(j)
	if there.Expanded() {
		other := there.Tail
		l.Shape = action.Head
		if to == there.Tail {
			l.Shape, other = action.Tail, there.Head
		}
		l.Other = portTowards(w, i, to, other) % 6
	}
	return l
}

// requireGeometry compares all bonds, tails and occupants with the places.
func requireGeometry(t require.TestingT, w *World) {
	for i, at := range places(w) {
		var want [ports]action.Link
		for port := range uint8(ports) {
			want[port] = linkByGeometry(w, i, port)
		}
		require.Equal(t, want, w.particles[i].links, "particle %d", i)
		tailDir := uint8(action.NoTail)
		if at.Expanded() {
			tailDir = portTowards(w, i, at.Head, at.Tail)
		}
		require.Equal(t, tailDir, w.Self(i).TailDir)
		require.Equal(t, [2]int32{int32(i), int32(i)}, [2]int32{w.grid.At(at.Head), w.grid.At(at.Tail)})
	}
}
