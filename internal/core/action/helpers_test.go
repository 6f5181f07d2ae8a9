package action

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
)

func layout[T any](t testing.TB) Layout {
	l, err := LayoutOf(reflect.TypeFor[T]())
	require.NoError(t, err)
	return l
}

// program has a memory and slots of one byte.
func program(t testing.TB, act func(f *Frame)) *Program {
	return &Program{Name: "test", Memory: layout[uint8](t), Slot: layout[uint8](t), Act: func(f *Frame, _ Offsets) { act(f) }}
}

// frame returns the view of a particle that has the given shapes beyond its ports,
// and empty nodes elsewhere. Its own slots come first in Slots, then the facing ones.
func frame(p *Program, tailDir uint8, beyond map[uint8]Shape) *Frame {
	f := &Frame{Self: Self{TailDir: tailDir}, Stored: Bytes(p.Memory.Size), Slots: NewSlots(p, 2*Ports), Links: new([Ports]Link)}
	f.Init(p)
	for port := range uint8(Ports) {
		f.Links[port] = Link{Slot: Ports + int32(port), Shape: beyond[port]}
	}
	Outline(f.Links, tailDir)
	return f
}

// numbered fills one-byte slots: 10 + port for its own, and 22 + port for the facing ones.
func numbered(f *Frame) *Frame {
	for i := range f.Slots {
		f.Slots[i] = byte(10 + i)
	}
	return f
}

func mine(f *Frame, port uint8) uint8   { return *At[uint8](f.Mine(port), 0) }
func theirs(f *Frame, port uint8) uint8 { return *At[uint8](f.Theirs(port), 0) }
func set(f *Frame, port, v uint8)       { *At[uint8](f.WriteMine(port, SpanOf[uint8](0)), 0) = v }
func put(f *Frame, port, v uint8)       { *At[uint8](f.WriteTheirs(port, SpanOf[uint8](0)), 0) = v }

func setMine[S any](f *Frame, port uint8, offset uintptr, s S) {
	*At[S](f.WriteMine(port, SpanOf[S](offset)), offset) = s
}
