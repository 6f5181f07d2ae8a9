package action

import (
	"math"
	"math/bits"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Luck decides an action's coins and draws.
type Luck struct {
	// Coins are the coming flips, from the lowest bit up. Further flips, and the
	// draws that are not chosen, come from a stream that it seeds.
	Coins uint64
	// If Chosen, the draws come out as Choices, and then as 0.
	Chosen  bool
	Choices []uint64
}

// LuckOf returns the luck of a recorded action.
func LuckOf(e *pb.Effect) Luck { return Luck{e.Coins, true, e.Draws} }

// Draw is one draw that an action has made.
type Draw struct {
	Value, Of uint64
	flips     uint32 // how many coins came before it
}

// Random reports whether the action has flipped a coin or drawn.
func (f *Frame) Random() bool { return f.Flips != 0 || len(f.Drawn) != 0 }

// Flip returns the next coin.
func (f *Frame) Flip() bool {
	if f.count(); f.source != nil {
		return f.source.Flip()
	}
	word := f.Coins
	if f.Flips >= 64 {
		word = Mix(word + uint64(f.Flips/64))
	}
	f.Flips++
	return word>>((f.Flips-1)%64)&1 != 0
}

// word returns the next 64 random bits for a draw.
func (f *Frame) word() uint64 {
	f.words++
	return Mix(Mix(f.Coins) + f.words*0x9e3779b97f4a7c15)
}

const (
	// maxZeros is how many draws come out as 0 for want of a choice. A loop that
	// draws until it succeeds would otherwise never end.
	maxZeros = 64
	// maxDraws keeps an action's record small.
	maxDraws = 1 << 14
)

// draw records one of so many outcomes: the chosen one, or else the one from the stream.
func (f *Frame) draw(of, random uint64) uint64 {
	switch k := len(f.Drawn); {
	case k == maxDraws:
		Illegal("it does not end, after %d draws", maxDraws)
	case f.Chosen && k < len(f.Choices):
		random = f.Choices[k] % of
	case f.Chosen && k < maxZeros:
		random = 0
	}
	f.Drawn = append(f.Drawn, Draw{random, of, f.Flips})
	return random
}

// Pick returns a number below k, each exactly as likely as the next (Lemire's method).
func (f *Frame) Pick(k int) int {
	if k < 1 {
		Illegal("it chooses among %d outcomes", k)
	}
	if k == 1 {
		return 0
	}
	if f.source != nil {
		return f.source.Pick(k)
	}
	of := uint64(k)
	value, rest := bits.Mul64(f.word(), of)
	for rest < of && rest < -of%of {
		value, rest = bits.Mul64(f.word(), of)
	}
	return int(f.draw(of, value))
}

// Chance succeeds with exactly the probability p. It compares p with a random
// number, 64 binary digits at a time.
func (f *Frame) Chance(p float64) bool {
	if !(p >= 0 && p <= 1) { // NaN fails too
		Illegal("%v is no probability from 0 to 1", p)
	}
	if p == 0 || p == 1 {
		return p == 1
	}
	if f.source != nil {
		return f.source.Chance(p)
	}
	var success uint64
	for p > 0 {
		digits, rest := math.Modf(p * (1 << 64))
		if word := f.word(); word != uint64(digits) {
			success = bit(word < uint64(digits))
			break
		}
		p = rest
	}
	return f.draw(2, success) == 1
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Outcomes goes through every way for an action's coins and draws to fall. Run the
// action with its Luck, and call Next, until that returns false.
type Outcomes struct {
	// MaxFlips is how many coins are taken both ways.
	MaxFlips uint32
	// Cut means that some outcome was too long to be followed up.
	Cut bool

	coins   uint64
	choices []uint64
}

// Reset starts again from the first outcome.
func (o *Outcomes) Reset() { o.coins, o.choices, o.Cut = 0, o.choices[:0], false }

// Luck gives the present outcome. It is valid until Next.
func (o *Outcomes) Luck() Luck { return Luck{o.coins, true, o.choices} }

// Next moves on from the outcome that f has just had: the last coin or draw that
// can rise does, and what followed it is forgotten.
func (o *Outcomes) Next(f *Frame) bool {
	flips, drawn := min(f.Flips, o.MaxFlips), f.Drawn[:min(len(f.Drawn), maxZeros)]
	o.Cut = o.Cut || flips < f.Flips || len(drawn) < len(f.Drawn)
	for flips > 0 || len(drawn) > 0 {
		if last := len(drawn) - 1; last >= 0 && drawn[last].flips >= flips {
			if d := drawn[last]; d.Value+1 < d.Of {
				o.coins, o.choices = f.Coins&(1<<flips-1), append(appendValues(o.choices[:0], drawn[:last]), d.Value+1)
				return true
			}
			drawn = drawn[:last]
			continue
		}
		flips--
		if f.Coins>>flips&1 == 0 {
			o.coins, o.choices = f.Coins&(1<<flips-1)|1<<flips, appendValues(o.choices[:0], drawn)
			return true
		}
	}
	return false
}

func appendValues(values []uint64, drawn []Draw) []uint64 {
	for _, d := range drawn {
		values = append(values, d.Value)
	}
	return values
}

// Fell returns luck that gives the frame's outcome again.
func (f *Frame) Fell() Luck { return Luck{f.Coins, true, appendValues(nil, f.Drawn)} }

// Coins returns the Luck.Coins of a particle's next random action. The stream
// depends only on how many such actions it has committed, so an attempt that is
// run again sees the same coins.
func Coins(seed uint64, particle int32, draws uint64) uint64 {
	return Mix(Mix(seed+uint64(particle)*0x9e3779b97f4a7c15) ^ (draws+1)*0xd1342543de82ef95)
}

// Mix is the SplitMix64 finaliser: a bijection that spreads every input bit.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
