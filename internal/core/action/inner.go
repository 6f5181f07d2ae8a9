package action

// A transformation runs the actions of another program on a view that it makes up:
// one node of two, or what has been read so far. It does so in an inner frame.

// nesting is the part of a Frame that only transformations use.
type nesting struct {
	inner         *Frame
	partnerHalted bool // see RefuseHandover
	// The rest is set in an inner frame.
	of      *Program // the one that it runs
	barred  uint32   // the ports that it cannot see yet; to read one ends the action
	source  source   // if set, takes the place of Luck
	journal *journal // if set, follows the writes
}

// source gives an inner frame its coins and draws.
type source interface {
	Flip() bool
	Pick(k int) int
	Chance(p float64) bool
}

// innerFor returns f's inner frame, ready for a view of p. Its storage is its own.
func (f *Frame) innerFor(p *Program) *Frame {
	if f.inner != nil && f.inner.of == p {
		return f.inner
	}
	// A run binds its parameters and its watch to the outermost program only.
	bound := *p
	bound.Params, bound.Counts, bound.Watch = f.Program.Params, f.Program.Counts, f.Program.Watch
	in := &Frame{Stored: Bytes(p.Memory.Size), Slots: NewSlots(p, 2*Ports), Links: new([Ports]Link), Graph: f.Graph}
	in.allocate(&bound)
	for port := range in.Links {
		in.Links[port] = Link{Slot: int32(Ports + port), Shape: Absent}
	}
	in.of, in.journal = p, new(journal)
	f.inner = in
	return in
}

// show puts what lies beyond a port, and the slots there, into an inner frame's view.
func (f *Frame) show(port uint8, beyond Shape, mine, theirs []byte) {
	f.Links[port].Shape = beyond
	copy(f.stored(int(port)), mine)
	copy(f.stored(Ports+int(port)), theirs)
}

// facing returns the slot that faces port as the action leaves it, or nil without a bond.
func (f *Frame) facing(port uint8) []byte {
	if !f.Links[port].Shape.Bonded() {
		return nil
	}
	return f.Current(Ports + int(port))
}

// runInner calls act with the inner frame in, whose view is set, and completes its journal.
func (f *Frame) runInner(in *Frame, act func(*Frame, Offsets)) {
	in.reset()
	in.journal.writes = in.journal.writes[:0]
	defer func() { f.port, f.calls = in.port, in.calls }() // for explain
	act(in, Offsets{})
	in.journal.close(in)
	in.journal.end.take(in)
}

// journal holds an action's writes in the order of its code.
type journal struct {
	writes []write
	end    private
}

type write struct {
	bit    uint8 // as in Written
	part   Span
	value  []byte
	before private
}

// private is what an action has done, up to some line, that no neighbour sees.
type private struct {
	memory  []byte
	lead    bool
	counted []int64
}

func (p *private) take(f *Frame) {
	p.memory, p.lead, p.counted = append(p.memory[:0], f.Memory...), f.Lead, append(p.counted[:0], f.Counted...)
}

// after returns the private state just before the write that follows the first so many.
func (j *journal) after(writes int) *private {
	if writes < len(j.writes) {
		return &j.writes[writes].before
	}
	return &j.end
}

// note comes before a write.
func (j *journal) note(f *Frame, bit uint8, part Span) {
	j.close(f)
	k := len(j.writes)
	if k == maxWrites {
		Illegal("it does not end, after %d writes", maxWrites)
	}
	if k == cap(j.writes) {
		j.writes = append(j.writes, write{})
	}
	j.writes = j.writes[:k+1] // with the buffers of an earlier action
	w := &j.writes[k]
	w.bit, w.part = bit, part
	w.before.take(f)
}

const maxWrites = 1 << 12

// close keeps the value of the last write, which the code has stored by now.
func (j *journal) close(f *Frame) {
	if k := len(j.writes) - 1; k >= 0 {
		w := &j.writes[k]
		w.value = append(w.value[:0], f.Slot(int(w.bit))[w.part.Offset:][:w.part.Size]...)
	}
}

// writeUnread ends WriteMine in an inner frame, where to write a port is not to read it.
func (f *Frame) writeUnread(port uint8, part Span) Address {
	f.port = port
	f.count()
	_ = f.Links[port]
	f.journal.note(f, port, part)
	return f.copyOf(port)
}

// put carries out a write of an inner frame on the slot with the given bit, at an offset.
func (f *Frame) put(bit uint8, offset uintptr, w *write) {
	part := Span{offset + w.part.Offset, w.part.Size}
	if bit < Ports {
		f.WriteMine(bit, part)
	} else {
		f.WriteTheirs(bit-Ports, part)
	}
	copy(f.Slot(int(bit))[part.Offset:], w.value)
}
