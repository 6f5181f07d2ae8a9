package action

import (
	"math/bits"
	"strings"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// operator takes one step of an action that is split into operations. It sees the
// true state in f, and runs the algorithm in the inner frame.
type operator struct {
	*operations
	*progress
	f, in *Frame
}

func (o *operations) act(f *Frame, _ Offsets) {
	op := operator{o, Memory[progress](f, o.progressAt), f, f.innerFor(o.atomic)}
	fresh := !op.Busy
	if fresh {
		if !op.wouldChangeSomething() {
			return
		}
		op.begin()
	}
	var notes []string
	port, unread := op.rerun(&notes)
	hasRead := unread
	if unread {
		if len(op.in.journal.writes) > 0 && !f.warnedOfOrder {
			f.warnedOfOrder = true
			f.Program.Watch.Warn("operations", "an action reads a new port after a write, but runs with all its reads first, so races that need the order of the code are not tried")
		}
		op.read(port)
		if _, unread = op.rerun(&notes); unread {
			return
		}
	}
	for _, note := range notes {
		if fresh || hasRead { // the step in which the outcome is settled tells it
			f.Note("decides: %s", note)
		}
	}
	op.carryOut(!hasRead)
}

// wouldChangeSomething runs the whole action on the true state, and keeps nothing of it.
func (op operator) wouldChangeSomething() (would bool) {
	f, in := op.f, op.in
	in.Self, in.barred, in.source, in.Notes, in.Luck = f.Self, 0, nil, nil, Luck{}
	copy(in.Stored, f.Memory)
	for port := range uint8(Ports) {
		in.show(port, f.Links[port].Shape, f.Current(int(port)), f.facing(port))
		in.Links[port].Crashed = f.Links[port].Crashed
	}
	defer func() {
		// A mistake of the algorithm is for the operations to run into.
		would = recover() != nil || in.worthwhile()
		f.Read |= in.Read & (1<<Ports - 1)
	}()
	in.reset()
	in.journal.writes = in.journal.writes[:0]
	in.perform(Step{}, false)
	return would
}

func (op operator) begin() {
	f := op.f
	op.Busy, op.Led = true, f.Self.Leader
	copy(f.Memory[op.beganAt:], f.Memory[:op.atomic.Memory.Size])
	for port := range uint8(Ports) {
		// No neighbour can change what is there, so to read it is no operation.
		if beyond := f.Links[port].Shape; beyond == Own || beyond == Absent {
			op.record(port)
		}
	}
}

// slots returns the copies of the particle's own slot on port, and of the one that faces it.
func (op operator) slots(port uint8) (mine, theirs []byte) {
	at, size := op.readAt[port], op.atomic.Slot.Size
	return op.f.Memory[at[0]:][:size], op.f.Memory[at[1]:][:size]
}

func (op operator) record(port uint8) {
	mine, theirs := op.slots(port)
	op.Read |= 1 << port
	op.Beyond[port] = op.f.Look(port)
	copy(mine, op.f.Current(int(port)))
	copy(theirs, op.f.facing(port))
}

var shapeNames = [...]string{Empty: "an empty node", Contracted: "a neighbour", Head: "a neighbour's head", Tail: "a neighbour's tail", Object: "an object"}

// read is the operation that tests a port, and reads the bond's memory there.
func (op operator) read(port uint8) {
	if op.record(port); op.f.Notes == nil {
		return
	}
	found := shapeNames[op.Beyond[port]]
	mine, theirs := op.slots(port)
	if op.Beyond[port].Bonded() {
		found += ", whose slot is " + op.atomic.Slot.Format(theirs)
	}
	if !IsZero(mine) {
		found += "; its own is " + op.atomic.Slot.Format(mine)
	}
	op.f.Note("reads port %d: %s", port, found)
}

// rerun runs Act from the action's start on what it has read, up to the first port that it has not.
func (op operator) rerun(notes *[]string) (port uint8, unread bool) {
	f, in := op.f, op.in
	in.Self = Self{TailDir: f.Self.TailDir, Leader: op.Led}
	in.barred, in.source, in.Notes = uint32(^op.Read)&(1<<Ports-1), &playback{tape: &op.Luck, live: f}, nil
	if *notes = nil; f.Notes != nil {
		in.Notes = notes
	}
	copy(in.Stored, f.Memory[op.beganAt:])
	for port := range uint8(Ports) {
		mine, theirs := op.slots(port)
		in.show(port, op.Beyond[port], mine, theirs)
	}
	defer func() {
		if wanted := in.Read & in.barred; wanted != 0 {
			_ = recover() // see Frame.count
			port, unread, f.port = uint8(bits.TrailingZeros32(wanted)), true, 0
		}
	}()
	f.runInner(in, op.atomic.Act)
	return 0, false
}

// carryOut goes on with an action that has read all it needs. If the step is free,
// it is the next write or else the movement. The action ends with its last operation.
func (op operator) carryOut(free bool) {
	f, in, writes := op.f, op.in, op.in.journal.writes
	earlier := int(op.Writes)
	if free && earlier < len(writes) {
		free = false
		if !op.write(&writes[earlier]) {
			op.reach(earlier, earlier)
			op.forget(f)
			return
		}
		op.Writes++
		op.reach(earlier, earlier+1)
	}
	moves := in.Move.Kind != pb.Move_NONE
	if int(op.Writes) < len(writes) || moves && !free {
		return
	}
	op.reach(earlier, len(writes))
	f.Halt = (!moves || op.move(in.Move)) && in.Halt
	op.forget(f)
}

// reach brings what is private to where the code is after so many writes, from where it was after fewer.
func (op operator) reach(from, writes int) {
	f, now := op.f, op.in.journal.after(writes)
	copy(f.Memory, now.memory)
	f.Lead = now.lead && !f.Self.Leader
	f.Counted = append(f.Counted[:0], now.counted...)
	for k := 0; from > 0 && k < len(op.in.journal.after(from).counted); k++ {
		f.Counted[k] -= op.in.journal.after(from).counted[k]
	}
}

const dropped = "so the operation FAILS, and the rest of the action is dropped"

func (op operator) write(w *write) (succeeds bool) {
	f, port := op.f, w.bit%Ports
	if w.bit >= Ports && !f.Bonded(port) {
		f.Note("would write to the neighbour on port %d, but that bond has ended, %s", port, dropped)
		return false
	}
	if f.put(w.bit, 0, w); f.Notes != nil {
		f.Note("writes %s slot on port %d: %s", [2]string{"its own", "the neighbour's"}[w.bit/Ports], port, op.atomic.Slot.Format(f.Slot(int(w.bit))))
	}
	return true
}

func (op operator) move(m Move) (succeeds bool) {
	f, name := op.f, strings.ToLower(m.Kind.String())
	f.Look(m.Port)
	why := f.forbids(m)
	if why == "" && m.Handover() && (f.partnerHalted || f.Links[m.Port].Crashed) {
		why = "that neighbour acts no more"
	}
	if why != "" {
		f.Note("would %s through port %d, but %s, %s", name, m.Port, why, dropped)
		return false
	}
	f.Note("moves: %s through port %d", name, m.Port)
	f.Choose(m)
	return true
}
