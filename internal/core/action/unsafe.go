package action

// This is the only file that imports unsafe.
//
// Engines and traces hold memories and slots as bytes, while an algorithm sees
// its own types. An action looks at slots dozens of times, so the bytes are viewed
// in place, by wrappers that inline into the algorithm, and never decoded.
//
// That is sound because LayoutOf admits no type with a pointer in it, Bytes aligns
// all storage, and each port is checked against Links before it becomes an address.
// The caller's part is to name the type whose layout lies at the offset.

import "unsafe"

// Bytes returns n zero bytes that are aligned for any field. One spare word
// follows them, so that a pointer to an empty value at the end stays inside.
func Bytes(n int) []byte {
	words := make([]uint64, n/8+1)
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), len(words)*8)[:n]
}

// Decode copies a T out of b, which need not be aligned.
func Decode[T any](b []byte, offset uintptr) (v T) {
	copy(unsafe.Slice((*byte)(unsafe.Pointer(&v)), unsafe.Sizeof(v)), b[offset:])
	return v
}

// Memory returns the action's copy of the local memory.
func Memory[M any](f *Frame, offset uintptr) *M {
	return (*M)(unsafe.Add(addressOf(f.Memory), offset))
}

// At returns a stage's part of a slot. One generic function round the frame's would
// be too large to inline, and would copy each slot twice.
func At[S any](slot Address, offset uintptr) *S { return (*S)(unsafe.Add(slot, offset)) }

// SpanOf returns the part of a slot that At gives.
func SpanOf[S any](offset uintptr) Span { return Span{offset, unsafe.Sizeof(*new(S))} }

// Address is that of a slot, for At.
type Address = unsafe.Pointer

func addressOf(b []byte) Address { return unsafe.Pointer(unsafe.SliceData(b)) }

// locate makes reads go to the stored slots.
func (f *Frame) locate() {
	f.base = addressOf(f.Slots)
	f.own = unsafe.Add(f.base, uintptr(f.First)*f.size)
}

// Mine returns the particle's own slot on port, for reading.
func (f *Frame) Mine(port uint8) Address {
	f.touch(port)
	_ = f.Links[port]
	return unsafe.Add(f.own, uintptr(port)*f.size)
}

// Theirs returns the slot that faces port, for reading; a zero slot without a bond.
func (f *Frame) Theirs(port uint8) Address {
	f.touch(port)
	if f.Written>>(Ports+port&15)&1 != 0 {
		return unsafe.Add(f.copies, uintptr(Ports+port)*f.size)
	}
	return unsafe.Add(f.base, f.Links[port].facing()*int(f.size))
}

// copyOf is Slot as an address.
func (f *Frame) copyOf(bit uint8) Address {
	return unsafe.Add(f.copies, uintptr(bit)*f.size)
}

// facingByte returns a byte of the stored slot that l faces; 0 without a bond.
func (f *Frame) facingByte(l Link, offset uintptr) byte {
	return *(*byte)(unsafe.Add(f.base, l.facing()*int(f.size)+int(offset)))
}
