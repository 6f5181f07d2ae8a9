package action

import "math/bits"

// tape holds how the coins and draws of an action in progress have fallen, each in
// as few bits as it needs, so that the action can be run again.
type tape struct {
	Length uint16
	Bits   [tapeBits / 64]uint64
}

const tapeBits = 512

// playback is the source of one such run. Beyond the tape's end it draws afresh, and records that.
type playback struct {
	tape *tape
	live source
	at   int
}

func (p *playback) next(width int, draw func() uint64) (value uint64) {
	t := p.tape
	if p.at+width > tapeBits {
		Illegal("it needs more than %d random bits, which is all that an action in operations can keep", tapeBits)
	}
	if p.at >= int(t.Length) {
		fresh := draw()
		for k := range width {
			t.Bits[(p.at+k)/64] |= fresh >> k & 1 << ((p.at + k) % 64)
		}
		t.Length += uint16(width)
	}
	for k := range width {
		value |= t.Bits[p.at/64] >> (p.at % 64) & 1 << k
		p.at++
	}
	return value
}

func (p *playback) Flip() bool {
	return p.next(1, func() uint64 { return bit(p.live.Flip()) }) == 1
}

func (p *playback) Pick(k int) int {
	return int(p.next(bits.Len(uint(k-1)), func() uint64 { return uint64(p.live.Pick(k)) }))
}

func (p *playback) Chance(probability float64) bool {
	return p.next(1, func() uint64 { return bit(p.live.Chance(probability)) }) == 1
}
