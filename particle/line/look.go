package line

import "github.com/amoebot-emu/amoebot/particle"

var look = particle.Look[memory, flags]{
	States: []string{"idle", "follower", "root", "retired"},
	Arrow: func(_ memory, _ particle.Port, f flags) string {
		switch {
		case f.Parent:
			return "parent"
		case f.LineDir:
			return "line direction"
		}
		return ""
	},
}
