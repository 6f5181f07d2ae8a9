package election

import "github.com/amoebot-emu/amoebot/particle"

var look = particle.Look[memory, edge]{States: []string{"candidate", "withdrawn", "interior"}}
