package main

import (
	"testing"

	"github.com/amoebot-emu/amoebot/particle/particletest"
)

func TestColouring(t *testing.T) {
	particletest.Stress(t, colouring, particletest.Options{Runs: 200})
	particletest.Check(t, colouring, particletest.Options{N: 3, GivenLeader: true})
}
