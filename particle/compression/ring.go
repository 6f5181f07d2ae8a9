package compression

import "math/bits"

// ring has a bit for each of the eight nodes round an expanded particle, clockwise,
// which is set if the node is occupied.
type ring uint8

const (
	shared   ring = 0b0001_0001 // the two nodes that touch both head and tail
	headSide ring = 0b0000_1110
	tailSide ring = 0b1110_0000
)

func ringOf(p self) (r ring) {
	back := toTail(p)
	for k := range 8 {
		port := back.Turn(1 + k)
		if k > 4 {
			port = 6 + back.Turn(k) // the tail's last three, from one before back to one after
		}
		if p.Bonded(port) {
			r |= 1 << k
		}
	}
	return r
}

func (r ring) besideTail() int { return bits.OnesCount8(uint8(r &^ headSide)) }
func (r ring) besideHead() int { return bits.OnesCount8(uint8(r &^ tailSide)) }

func (r ring) turned(k int) ring { return ring(bits.RotateLeft8(uint8(r), k)) }

// allowsStep holds if the step keeps the shape connected and without a hole. A node
// that is left among five neighbours would be one.
func (r ring) allowsStep() bool { return r.besideTail() < 5 && (r.property1() || r.property2()) }

// property1 holds if a shared node is occupied, and each occupied node is joined
// to such a one along the ring.
func (r ring) property1() bool {
	joined := r & shared
	for range 3 { // the length of a side
		joined |= r & (joined.turned(1) | joined.turned(-1))
	}
	return r&shared != 0 && joined == r
}

// property2 holds if neither shared node is occupied, and each side has one
// unbroken run of occupied nodes.
func (r ring) property2() bool {
	return r&shared == 0 && (r&headSide).runs() == 1 && (r&tailSide).runs() == 1
}

func (r ring) runs() int { return bits.OnesCount8(uint8(r &^ r.turned(1))) }
