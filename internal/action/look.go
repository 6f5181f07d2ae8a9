package action

// Look says how a program's particles are drawn. It is apart from the rules,
// and its zero value leaves everything to the picture's defaults.
type Look struct {
	// States lists the names that State returns, in the order of a legend.
	States []string
}

// then returns the look of a program of two stages, whose parts lie at the given offsets.
func (l Look) then(next Look, _, _ Offsets, _ func(memory []byte) bool) Look {
	return Look{States: append(l.States[:len(l.States):len(l.States)], next.States...)}
}
