package main

import "github.com/amoebot-emu/amoebot/particle"

type system = particle.System[colour, offer]

func neighboursDiffer(s system, acted int) *particle.Violation {
	own := s.Memory(acted)
	for port := range particle.Port(6) {
		if j, _, bonded := s.Neighbour(acted, port); bonded && own != blank && s.Memory(j) == own {
			return particle.Violated([]int{acted, j}, "particles %d and %d are both %v", acted, j, own)
		}
	}
	return nil
}

func redShare(s system) float64 {
	reds := 0
	for i := range s.N() {
		if s.Memory(i) == red {
			reds++
		}
	}
	return float64(reds) / float64(s.N())
}
