package action

import (
	"fmt"

	pb "github.com/amoebot-emu/amoebot/proto"
)

// Every verdict rests on an action being a function of its view and its coins. Go
// cannot enforce that, so frames run some actions twice, and compare.

// Repeatable is the name of that check.
const Repeatable = "repeatable"

// Impure names the usual reasons why the same actions come out in two ways.
const Impure = "an algorithm must depend on nothing but its arguments; the likely cause is " +
	"math/rand in place of p.Coin, a global variable, the time, or the order of a map"

// Unless a program has RepeatAll, a frame repeats its first actions, and then one in
// so many. That is a prime, so that it falls in step with no schedule.
const repeatFirst, repeatEvery = 32, 251

func (f *Frame) repeatIsDue() bool {
	f.runs++
	return (f.Program.RepeatAll || f.runs <= repeatFirst || f.runs%repeatEvery == 0) && f.Notes == nil
}

// twice runs an action twice, and leaves the second outcome.
func (f *Frame) twice(run func()) {
	run()
	f.Effect(&f.first)
	run()
	if !f.Matches(&f.first) && f.Unrepeatable == nil {
		f.Unrepeatable = &pb.Violation{Check: Repeatable, Particles: []int32{int32(f.Particle)}, Message: fmt.Sprintf(
			"the same action of particle %d comes out in two ways, but %s. It did [%s], and then [%s]",
			f.Particle, Impure, f.Program.Describe(&f.first), f.Program.Describe(f.Effect(new(pb.Effect))))}
	}
}
