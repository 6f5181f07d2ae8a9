package main

import "github.com/amoebot-emu/amoebot/particle"

type system = particle.System[colour, offer]

func neighboursDiffer(s system, acted int) *particle.Violation {
	own := s.Memory(acted)
	for port := range particle.Port(6) {
		if j, _, bonded := s.Neighbour(acted, port); bonded && own != blank && s.Memory(j) == own {
			return particle.Violated([]int{acted, j}, "particles %d and %d both have %v", acted, j, own)
		}
	}
	return nil
}

func firstShare(s system) float64 {
	count := 0
	for i := range s.N() {
		if s.Memory(i) == first {
			count++
		}
	}
	return float64(count) / float64(s.N())
}
