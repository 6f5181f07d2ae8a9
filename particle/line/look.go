package line

import "github.com/amoebot-emu/amoebot/particle"

var look = particle.Look[memory, flags]{States: []string{"idle", "follower", "root", "retired"}}
