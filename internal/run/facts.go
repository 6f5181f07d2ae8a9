package run

import (
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// ShapeFacts are the figures of a start. Its JSON keys are a promise.
type ShapeFacts struct {
	N           int     `json:"n"`
	Holes       int     `json:"holes"`
	Boundaries  []int   `json:"boundaries"` // in agents: the outer one, then the others from the longest down
	BoundaryMax int     `json:"boundary_max"`
	Objects     int     `json:"objects,omitempty"`
	Seed        *uint64 `json:"seed,omitempty"` // of a generated shape
}

// Measure returns the facts of s, without a seed.
func Measure(s topology.Shape) ShapeFacts {
	f := ShapeFacts{N: len(s), Boundaries: []int{}}
	for _, b := range s.Boundaries() {
		f.Boundaries, f.BoundaryMax = append(f.Boundaries, len(b.Agents)), max(f.BoundaryMax, len(b.Agents))
	}
	f.Holes = max(len(f.Boundaries)-1, 0)
	slices.SortFunc(f.Boundaries[len(f.Boundaries)-f.Holes:], func(a, b int) int { return b - a })
	return f
}
