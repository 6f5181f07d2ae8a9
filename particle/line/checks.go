package line

import "github.com/amoebot-emu/amoebot/particle"

// straightLine holds if all particles are contracted and on one lattice line.
// The observer checks apart from this that they are connected, so it has no gaps.
func straightLine(s particle.System[memory, flags]) *particle.Violation {
	first := s.Place(0).Head
	// The three families of lattice lines keep x, y or x+y constant.
	onX, onY, onSum := true, true, true
	for i := range s.N() {
		at := s.Place(i)
		if at.Expanded() {
			return particle.Violated([]int{i}, "particle %d ends expanded, on %v and %v", i, at.Head, at.Tail)
		}
		dx, dy := at.Head.X-first.X, at.Head.Y-first.Y
		if onX, onY, onSum = onX && dx == 0, onY && dy == 0, onSum && dx+dy == 0; !onX && !onY && !onSum {
			return particle.Violated([]int{0, i}, "particle %d at %v is not in one line with those numbered below it", i, at.Head)
		}
	}
	return nil
}
