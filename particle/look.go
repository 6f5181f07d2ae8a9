package particle

import "github.com/amoebot-emu/amoebot/internal/action"

// Look says how an algorithm is drawn. It is optional.
type Look[M, S comparable] struct {
	// States lists the names that Rules.State returns, in the order of a legend.
	States []string
}

func (l Look[M, S]) erase() action.Look { return action.Look{States: l.States} }
