package run

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/amoebot-emu/amoebot/topology"
)

// shape generates the recipe's shape. For expanded particles it takes more nodes, and
// pairs some of them, so the outline is the generator's. Not every shape has enough pairs.
func (r Recipe) shape(n int, seed uint64) (topology.Shape, error) {
	shape, err := topology.Generate(r.Shape, n, r.Holes, seed)
	if err != nil || slices.ContainsFunc(shape, topology.Place.Expanded) {
		return shape, err
	}
	rng := rand.New(rand.NewPCG(seed, 0x657870616e646564))
	// Rounding at random keeps the share right for small shapes too.
	expanded := min(int(math.Floor(r.Expanded*float64(n)+rng.Float64())), n, topology.MaxParticles-n)
	for expanded > 0 {
		nodes, err := topology.Generate(r.Shape, n+expanded, r.Holes, seed)
		if err != nil {
			return nil, err
		}
		pairs := match(nodes, rng)
		if len(pairs) >= expanded {
			return join(nodes, pairs, expanded, rng), nil
		}
		expanded = len(pairs)
	}
	return shape, nil
}

// match pairs neighbours, nearly as many as can be: it always takes a node with the
// fewest free neighbours next, and of those the one with the fewest.
func match(nodes topology.Shape, rng *rand.Rand) (pairs [][2]int) {
	free := make(map[topology.Node]int, len(nodes))
	for i, at := range nodes {
		free[at.Head] = i
	}
	neighbours := func(i int) (found []int) {
		for d := range topology.Dir(6) {
			if j, ok := free[nodes[i].Head.Step(d)]; ok {
				found = append(found, j)
			}
		}
		return found
	}
	var byDegree [7][]int // a node comes again whenever its degree falls
	degree := make([]int, len(nodes))
	for _, i := range rng.Perm(len(nodes)) {
		degree[i] = len(neighbours(i))
		byDegree[degree[i]] = append(byDegree[degree[i]], i)
	}
	for least := 1; least < len(byDegree); {
		queue := byDegree[least]
		if len(queue) == 0 {
			least++
			continue
		}
		i := queue[0]
		byDegree[least] = queue[1:]
		if _, isFree := free[nodes[i].Head]; !isFree || degree[i] != least {
			continue
		}
		partners := neighbours(i)
		rng.Shuffle(len(partners), func(a, b int) { partners[a], partners[b] = partners[b], partners[a] })
		pair := [2]int{i, slices.MinFunc(partners, func(a, b int) int { return degree[a] - degree[b] })}
		pairs, least = append(pairs, pair), 1
		delete(free, nodes[pair[0]].Head)
		delete(free, nodes[pair[1]].Head)
		for _, j := range append(neighbours(pair[0]), neighbours(pair[1])...) {
			degree[j]--
			byDegree[degree[j]] = append(byDegree[degree[j]], j)
		}
	}
	return pairs
}

// join makes one particle of each of so many random pairs, with its head on either node.
func join(nodes topology.Shape, pairs [][2]int, count int, rng *rand.Rand) (shape topology.Shape) {
	isTail := make([]bool, len(nodes))
	for _, k := range rng.Perm(len(pairs))[:count] {
		side := rng.IntN(2)
		head, tail := pairs[k][side], pairs[k][1-side]
		nodes[head].Tail, isTail[tail] = nodes[tail].Head, true
	}
	for i, at := range nodes {
		if !isTail[i] {
			shape = append(shape, at)
		}
	}
	return shape
}
