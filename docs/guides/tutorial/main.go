// This program is amoebot with one more algorithm, which colours the particles.
package main

import (
	"github.com/amoebot-emu/amoebot/cmd/amoebot/app"
	"github.com/amoebot-emu/amoebot/particle"
	"github.com/amoebot-emu/amoebot/particle/election"
)

var colouring = particle.Then(election.Algorithm, particle.Define(particle.Rules[colour, offer]{
	Name:       "colouring",
	Summary:    "elect a leader, then give neighbours different colours",
	Act:        act,
	State:      colour.String,
	Invariants: []particle.Invariant[colour, offer]{{Name: "neighbours-differ", Check: neighboursDiffer}},
	Metrics:    []particle.Metric[colour, offer]{{Name: "first-share", Measure: firstShare}},
}))

func main() { app.Main(colouring) }
