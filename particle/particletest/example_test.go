package particletest_test

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/hexagon"
	"github.com/amoebot-emu/amoebot/particle/internal/example"
	"github.com/amoebot-emu/amoebot/particle/line"
	"github.com/amoebot-emu/amoebot/particle/particletest"
)

func ExampleRun() {
	t := example.T{} // in a test, its *testing.T
	result := particletest.Run(t, hexagon.Algorithm, particletest.Options{N: 19, Engine: "sim"})
	fmt.Println("radius:", result.Metrics["radius"])
	// Output: radius: 2
}

// Stress says nothing if every run passes.
func ExampleStress() {
	t := example.T{} // in a test, its *testing.T
	particletest.Stress(t, line.Algorithm, particletest.Options{Runs: 50, N: 8})
	// Output:
}

// This election trusts one coin, so Check finds two leaders.
func ExampleCheck() {
	hasty := particle.Define(particle.Rules[struct{}, struct{}]{
		Name: "hasty",
		Act: func(p particle.Particle[struct{}, struct{}]) {
			if p.Coin() {
				p.Lead()
			}
			p.Halt()
		},
	})

	t := example.T{} // in a test, its *testing.T
	particletest.Check(t, hasty, particletest.Options{N: 2})
	// Output:
	// hasty fails the check one-leader
	//
	// Particle 0 starts on (0,0), with port 0 to the east.
	// Particle 1 starts on (1,0), with port 0 to the east.
	//   1. particle 0: coins 1, leads, halts [now leader]
	//   2. particle 1: coins 1, leads, halts [now leader]
	// one-leader: particles 0 and 1 are both leaders
}
