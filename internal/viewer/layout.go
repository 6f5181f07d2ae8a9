package viewer

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// Up to this many particles, a layout weighs every pair.
	allPairs = 400
	pivots   = 24
	sweeps   = 40
	// bondLength leaves more room than the lattice does, since a drawn graph is less even.
	bondLength = 1.4
)

// pair wants two particles as far apart in the plane as they are in the graph.
type pair struct{ a, b, distance int32 }

// layOut returns x and y for each particle of a connected graph; see graph.Links.
// It lowers the drawing's stress by moving one pair at a time, in ever smaller steps.
func layOut(links []int32) []float32 {
	n, rng := len(links)/6, rand.New(rand.NewPCG(1, 2))
	pairs := pairsOf(links)
	points, diameter := make([]complex128, n), 1.0
	for i := range points {
		points[i] = complex(rng.Float64(), rng.Float64())
	}
	for _, p := range pairs {
		diameter = max(diameter, float64(p.distance))
	}
	for sweep := range sweeps {
		step := diameter * diameter * math.Pow(0.1/(diameter*diameter), float64(sweep)/(sweeps-1))
		rng.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			gap, want := points[p.a]-points[p.b], float64(p.distance)
			length := max(math.Sqrt(real(gap)*real(gap)+imag(gap)*imag(gap)), 1e-9)
			move := gap * complex(min(step/(want*want), 1)*(length-want)/(2*length), 0)
			points[p.a], points[p.b] = points[p.a]-move, points[p.b]+move
		}
	}
	// Screens are wide, so the drawing's long axis goes across.
	var centre, spread complex128
	for _, p := range points {
		centre += p / complex(float64(n), 0)
	}
	for _, p := range points {
		spread += (p - centre) * (p - centre)
	}
	sin, cos := math.Sincos(-math.Atan2(imag(spread), real(spread)) / 2)
	out := make([]float32, 0, 2*n)
	for _, p := range points {
		p = (p - centre) * complex(cos*bondLength, sin*bondLength)
		out = append(out, float32(real(p)), float32(imag(p)))
	}
	return out
}

// pairsOf returns all pairs of a small graph. For a large one it returns those at
// most two bonds apart, and those with one of a few far-flung pivots.
func pairsOf(links []int32) (pairs []pair) {
	n := int32(len(links) / 6)
	distance := slices.Repeat([]int32{-1}, int(n))
	var queue []int32
	search := func(from, limit int32, found func(pair)) {
		queue, distance[from] = append(queue[:0], from), 0
		for k := 0; k < len(queue) && distance[queue[k]] < limit; k++ {
			i := queue[k]
			for _, link := range links[6*i : 6*i+6] {
				if j := link / 6; link >= 0 && distance[j] < 0 {
					queue, distance[j] = append(queue, j), distance[i]+1
					found(pair{from, j, distance[j]})
				}
			}
		}
		for _, i := range queue {
			distance[i] = -1
		}
	}
	limit := n
	if n > allPairs {
		limit = 2
	}
	for i := range n {
		search(i, limit, func(p pair) {
			if p.a < p.b {
				pairs = append(pairs, p)
			}
		})
	}
	nearest := slices.Repeat([]int32{n}, int(n))
	for k := 0; n > allPairs && k < pivots; k++ {
		pivot := int32(slices.Index(nearest, slices.Max(nearest)))
		nearest[pivot] = 0
		search(pivot, n, func(p pair) { pairs, nearest[p.b] = append(pairs, p), min(nearest[p.b], p.distance) })
	}
	return pairs
}
