package model

import (
	"bytes"
	"encoding/binary"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/topology"
)

// A snapshot of a particle is its head and tail, whether it leads and has halted,
// its record of the election, its memory, and those of its slots that are not zero, each
// after its side. It leaves out the rotation and the position in the coin stream, so a
// search that chooses those itself can compare snapshots.

const placeSize = 16

func appendPlace(b []byte, at topology.Place) []byte {
	for _, v := range [...]int32{at.Head.X, at.Head.Y, at.Tail.X, at.Tail.Y} {
		b = binary.LittleEndian.AppendUint32(b, uint32(v))
	}
	return b
}

func placeIn(b []byte) topology.Place {
	number := func(k int) int32 { return int32(binary.LittleEndian.Uint32(b[4*k:])) }
	return topology.Place{Head: topology.Node{X: number(0), Y: number(1)}, Tail: topology.Node{X: number(2), Y: number(3)}}
}

// Shifted appends a snapshot to b, with its particle moved by an offset.
func Shifted(b, snapshot []byte, by topology.Node) []byte {
	at := placeIn(snapshot)
	at.Head.X, at.Head.Y, at.Tail.X, at.Tail.Y = at.Head.X+by.X, at.Head.Y+by.Y, at.Tail.X+by.X, at.Tail.Y+by.Y
	return append(appendPlace(b, at), snapshot[placeSize:]...)
}

// Save appends a snapshot of particle i to b.
func (w *World) Save(b []byte, i int) []byte {
	p, r := &w.particles[i], w.election.of(i)
	b = append(appendPlace(b, p.place), bit(p.Leader), bit(p.Halted))
	b = append(binary.AppendUvarint(b, uint64(len(r))), r...)
	b = append(b, w.Memory(i)...)
	sides := uint8(ports)
	if action.IsZero(w.slotsOf(i)[6*w.Program.Slot.Size:]) { // as on nearly every contracted particle
		sides = 6
	}
	for side := range sides {
		if slot := w.Slot(i, p.port(side)); !action.IsZero(slot) {
			b = append(append(b, side), slot...)
		}
	}
	return b
}

// port returns that of a side: a lattice direction, plus 6 on the tail.
func (p *particle) port(side uint8) uint8 {
	return side/6*6 + lattice.Local(p.rotation, topology.Dir(side%6))
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// Load gives particle i the state of a snapshot. If that moves it, call Rebond
// once all particles are loaded.
func (w *World) Load(i int, snapshot []byte) (moved bool) {
	p := &w.particles[i]
	place := placeIn(snapshot)
	if moved = place != p.place; moved {
		w.grid.Set(p.place.Head, lattice.Free)
		w.grid.Set(p.place.Tail, lattice.Free)
		p.place = place
	}
	p.Leader, p.Halted = snapshot[placeSize] != 0, snapshot[placeSize+1] != 0
	length, n := binary.Uvarint(snapshot[placeSize+2:])
	rest := snapshot[placeSize+2+n:]
	if r := record(rest[:length]); !bytes.Equal(r, w.election.of(i)) {
		w.election.set(i, append(record(nil), r...))
	}
	rest = rest[length:]
	rest = rest[copy(w.Memory(i), rest):]
	clear(w.slotsOf(i))
	for len(rest) > 0 {
		rest = rest[1+copy(w.Slot(i, p.port(rest[0])), rest[1:]):]
	}
	return moved
}

// Rebond finds all bonds anew from the particles' places.
func (w *World) Rebond() { w.bond() }

// Turn gives particle i, whose present snapshot is given, another rotation. Its
// slots keep their lattice directions, and so change their ports.
func (w *World) Turn(i int, rotation topology.Dir, snapshot []byte) {
	p := &w.particles[i]
	if p.rotation == rotation {
		return
	}
	turned := func(dir uint8) uint8 { return lattice.Local(rotation, lattice.Global(p.rotation, dir)) }
	before := p.links
	for port := range uint8(ports) {
		l, to := before[port], port-port%6+turned(port)
		if l.Shape == action.Head || l.Shape == action.Tail {
			l.Other = turned(l.Other)
		}
		if p.links[to] = l; l.Shape.Bonded() {
			w.particles[l.Slot/ports].links[l.Slot%ports].Slot = int32(i*ports) + int32(to)
		}
	}
	if p.TailDir != action.NoTail {
		p.TailDir = turned(p.TailDir)
	}
	p.rotation = rotation
	w.Load(i, snapshot)
}

// Private returns where in a snapshot lie the record and the memory, which no neighbour sees.
func (w *World) Private(snapshot []byte) (from, to int) {
	from = placeSize + 2
	length, n := binary.Uvarint(snapshot[from:])
	return from, from + n + int(length) + w.Program.Memory.Size
}

// Face appends to b all that particle i's actions can see or write of particle j: its
// place, its slots on their bonds, and whether it has halted, for then a handover fails. That
// is nothing if they have no bond. Like a snapshot, it is the same under all rotations.
func (w *World) Face(b []byte, j, i int) []byte {
	p, before := &w.particles[j], len(b)
	for side := range uint8(ports) {
		port := p.port(side)
		if l := p.links[port]; l.Shape.Bonded() && int(l.Slot/ports) == i {
			b = append(append(b, side), w.Slot(j, port)...)
		}
	}
	if len(b) == before {
		return b
	}
	return append(appendPlace(b, p.place), bit(p.Halted))
}

// PlaceIn returns where the particle of a snapshot is.
func PlaceIn(snapshot []byte) topology.Place { return placeIn(snapshot) }
