package particle_test

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
	"github.com/amoebot-emu/amoebot/particle/internal/example"
	"github.com/amoebot-emu/amoebot/particle/particletest"
	"github.com/amoebot-emu/amoebot/topology"
)

// Each particle counts its neighbours, and halts. Its memory is that number, and it needs no slots.
func ExampleDefine() {
	degree := particle.Define(particle.Rules[uint8, struct{}]{
		Name: "degree",
		Act: func(p particle.Particle[uint8, struct{}]) {
			for port := range p.Ports() {
				if p.Bonded(port) {
					*p.Memory()++
				}
			}
			p.Halt()
		},
		State: func(neighbours uint8) string { return fmt.Sprint(neighbours) },
	})

	t := example.T{} // in a test, its *testing.T
	row := topology.Contracted(topology.Node{X: 0}, topology.Node{X: 1}, topology.Node{X: 2})
	fmt.Println(particletest.Run(t, degree, particletest.Options{Shape: row}).States)
	// Output: [1 2 1]
}

// After an election, a wave spreads from the leader. A particle shows it in its
// slots, where its neighbours read it.
func ExampleThen() {
	wave := particle.Define(particle.Rules[struct{}, bool]{
		Name: "wave",
		Act: func(p particle.Particle[struct{}, bool]) {
			reached := p.Leader()
			for port := range p.Ports() {
				reached = reached || p.Theirs(port)
			}
			if !reached {
				return // nothing has changed, so the particle sleeps until a neighbour writes
			}
			for port := range p.Ports() {
				p.SetMine(port, true)
			}
			p.Halt()
		},
	})

	t := example.T{} // in a test, its *testing.T
	result := particletest.Run(t, particle.Then(election.Algorithm, wave), particletest.Options{N: 10})
	fmt.Println("has a leader:", result.Leader >= 0)
	// Output: has a leader: true
}

// A lone particle walks. Each step takes two actions: it expands, and then it contracts into its head.
func ExampleParticle_Expand() {
	steps := particle.Param[int]{Name: "steps", Help: "how far to walk", Default: 1, Min: 1, Max: 10}
	walk := particle.Define(particle.Rules[uint8, struct{}]{
		Name:   "walk",
		Params: []particle.Parameter{steps},
		Act: func(p particle.Particle[uint8, struct{}]) {
			switch taken := p.Memory(); {
			case p.Expanded():
				*taken++
				p.Contract()
			case int(*taken) < steps.Of(p):
				p.Expand(0)
			default:
				p.Halt()
			}
		},
	})

	t := example.T{} // in a test, its *testing.T
	fmt.Println("work:", particletest.Run(t, walk, particletest.Options{N: 1, Params: []string{"steps=3"}}).Work)
	// Output: work: 6
}
