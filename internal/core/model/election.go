package model

import (
	"bytes"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/lattice"
	"github.com/amoebot-emu/amoebot/topology"
)

// The leader's broadcast clears a particle's part in the election, and what follows
// may move it. The election's checks speak of the time before, so the world keeps
// each particle as the broadcast found it. No action can see that.

// record is a particle's place, memory and slots, without the zeros at the end.
type record []byte

func newRecord(at topology.Place, memory, slots []byte) record {
	slots = bytes.TrimRight(slots, "\x00")
	r := appendPlace(make(record, 0, placeSize+len(memory)+len(slots)), at)
	return append(append(r, memory...), slots...)
}

// part returns size bytes of what follows the place.
func (r record) part(offset, size int) []byte {
	if rest := r[min(placeSize+offset, len(r)):]; len(rest) < size {
		return append(bytes.Clone(rest), make([]byte, size-len(rest))...)
	}
	return r[placeSize+offset:][:size]
}

// election is the view that the election's checks have of a world.
type election struct {
	*World
	records []record // by particle; nil until the broadcast has reached one
	// lost means that the world was restored from a time after that, without them.
	lost bool
	// nodes holds the places in the records, once a check has asked for a neighbour.
	nodes *lattice.Grid
}

// Election implements action.System.
func (w *World) Election() action.System {
	if w.election.lost {
		return nil
	}
	return &w.election
}

// keep comes before particle i gets a new memory.
func (w *World) keep(i int, memory []byte) {
	if w.Program.Staged && action.Informed(memory) != action.Informed(w.Memory(i)) {
		var r record
		if action.Informed(memory) {
			r = newRecord(w.Place(i), w.Memory(i), w.slotsOf(i))
		}
		w.election.set(i, r)
	}
}

func (e *election) set(i int, r record) {
	if e.records == nil {
		e.records = make([]record, e.N())
	}
	if e.records[i] != nil {
		e.nodes = nil
	}
	e.records[i] = r
	e.locate(i)
}

func (e *election) locate(i int) {
	if r := e.records[i]; r != nil && e.nodes != nil {
		at := placeIn(r)
		e.nodes.Set(at.Head, int32(i))
		e.nodes.Set(at.Tail, int32(i))
	}
}

func (e *election) of(i int) record {
	if e.records == nil {
		return nil
	}
	return e.records[i]
}

// Halted shows the election's own halts, and not the one that the broadcast brings.
func (e *election) Halted(i int) bool { return action.Waiting(e.Memory(i)) && !e.Self(i).Crashed }

func (e *election) Place(i int) topology.Place {
	if r := e.of(i); r != nil {
		return placeIn(r)
	}
	return e.World.Place(i)
}

func (e *election) Memory(i int) []byte {
	if r := e.of(i); r != nil {
		return r.part(0, e.Program.Memory.Size)
	}
	return e.World.Memory(i)
}

func (e *election) Slot(i int, port uint8) []byte {
	if r, size := e.of(i), e.Program.Slot.Size; r != nil {
		return r.part(e.Program.Memory.Size+int(port)*size, size)
	}
	return e.World.Slot(i, port)
}

func (e *election) Neighbour(i int, port uint8) (j int, facing uint8, bonded bool) {
	if e.records == nil || e.Graph() {
		return e.World.Neighbour(i, port)
	}
	self := particle{place: e.Place(i)}
	if port >= 6 && !self.place.Expanded() {
		return 0, 0, false
	}
	d := e.Direction(i, port)
	beyond := self.node(port).Step(d)
	if j = e.at(beyond); j < 0 || j == i {
		return 0, 0, false
	}
	facing = lattice.Local(e.particles[j].rotation, d.Turn(3))
	if beyond != e.Place(j).Head {
		facing += 6
	}
	return j, facing, true
}

func (e *election) Near(i int, offset topology.Node) (j int, what action.Shape) {
	if e.records == nil {
		return e.World.Near(i, offset)
	}
	return near(e, i, offset, e.at)
}

func (e *election) at(n topology.Node) int {
	if e.nodes == nil {
		e.nodes = new(lattice.Grid)
		for i := range e.records {
			e.locate(i)
		}
	}
	if j := int(e.grid.At(n)); j == lattice.Object || j >= 0 && e.records[j] == nil {
		return j
	}
	return int(e.nodes.At(n))
}
