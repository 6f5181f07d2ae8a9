package check

import (
	"cmp"
	"iter"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// start is a shape with its given leader, if any. It stands for its images under
// the turns of the lattice too, which no particle can tell from it.
type start struct {
	shape   topology.Shape
	roles   []string
	objects []topology.Node
	led     bool // particle 0 is the leader
	// symmetries are the turns, but for none, that leave shape and leader as they are.
	symmetries []symmetry
	// shapes is how many shapes, up to translation, are covered once this start and those before it are.
	shapes int
}

type symmetry struct {
	turn  int
	image []int // of each particle
}

// rotations numbers the choices of rotations: particle i has digit i in base 6.
type rotations uint64

func choices(n int) rotations {
	if n == 0 {
		return 1
	}
	return 6 * choices(n-1)
}

func (r rotations) of(i int) topology.Dir { return topology.Dir(r / choices(i) % 6) }

// repeats reports whether a symmetry turns r into an earlier choice.
func (s *start) repeats(r rotations) bool {
	return slices.ContainsFunc(s.symmetries, func(m symmetry) bool {
		var image rotations
		for i, j := range m.image {
			image += rotations(r.of(i).Turn(m.turn)) * choices(j)
		}
		return image < r
	})
}

func (s *start) world(p *action.Program, r rotations) *model.World {
	accepted := *p
	accepted.Accepts = nil // it has been asked
	w, err := model.NewScene(&accepted, topology.Scene{Shape: s.shape, Roles: s.roles, Objects: s.objects}, 0, r.of)
	if err != nil {
		panic("an enumerated shape is not valid: " + err.Error())
	}
	if s.led {
		w.Appoint(0)
	}
	return w
}

// startsOn returns the starts on a shape; none if another of its images stands for it.
func startsOn(shape topology.Shape, givenLeader, wall bool) (list []*start) {
	if wall { // no turn leaves that in place
		objects := run.OnWall(shape).Objects
		for i := 0; i == 0 || givenLeader && i < len(shape); i++ {
			list = append(list, &start{shape: withFirst(shape, i), objects: objects, led: givenLeader})
		}
		list[len(list)-1].shapes = 1
		return list
	}
	symmetries, least := symmetriesOf(shape)
	if !least {
		return nil
	}
	if !givenLeader {
		list = []*start{{shape: shape, symmetries: symmetries}}
	}
	for i := range shape {
		if givenLeader && !slices.ContainsFunc(symmetries, func(m symmetry) bool { return m.image[i] < i }) {
			led := withFirst(shape, i)
			all, _ := symmetriesOf(led)
			list = append(list, &start{shape: led, led: true, symmetries: slices.DeleteFunc(all, func(m symmetry) bool { return m.image[0] != 0 })})
		}
	}
	list[len(list)-1].shapes = 6 / (1 + len(symmetries))
	return list
}

func withFirst(shape topology.Shape, i int) topology.Shape {
	swapped := slices.Clone(shape)
	swapped[0], swapped[i] = swapped[i], swapped[0]
	return swapped
}

// withRoles returns each of the starts with each way to give out the roles.
func withRoles(starts []*start, roles []action.Role) (list []*start) {
	if len(roles) == 0 {
		return starts
	}
	for _, s := range starts {
		for _, cast := range casts(nil, len(s.shape), roles) {
			list = append(list, &start{shape: s.shape, roles: cast, objects: s.objects, led: s.led})
		}
	}
	return list
}

// casts returns the ways to go on from the roles of the first particles, within the roles' bounds.
func casts(first []string, n int, roles []action.Role) (all [][]string) {
	if len(first) < n {
		all = casts(append(slices.Clip(first), ""), n, roles)
		for _, r := range roles {
			all = append(all, casts(append(slices.Clip(first), r.Name), n, roles)...)
		}
		return all
	}
	for _, r := range roles {
		holders := len(first) - len(slices.DeleteFunc(slices.Clone(first), func(name string) bool { return name == r.Name }))
		if holders < r.Min || r.Max > 0 && holders > r.Max {
			return nil
		}
	}
	return [][]string{first}
}

// symmetriesOf also reports whether no image of the shape sorts before it.
func symmetriesOf(shape topology.Shape) (symmetries []symmetry, least bool) {
	plain, order := normal(shape, 0)
	least = true
	for turn := 1; turn < 6; turn++ {
		turned, turnedOrder := normal(shape, turn)
		c := slices.CompareFunc(turned, plain, comparePlaces)
		if least = least && c >= 0; c == 0 {
			m := symmetry{turn, make([]int, len(shape))}
			for k, i := range turnedOrder {
				m.image[i] = order[k]
			}
			symmetries = append(symmetries, m)
		}
	}
	return symmetries, least
}

// normal returns the shape turned counter-clockwise, sorted and moved to the
// origin, and which particle each of those places is from.
func normal(shape topology.Shape, turn int) (places topology.Shape, order []int) {
	turned := slices.Clone(shape)
	for i := range turned {
		for range turn {
			h, t := turned[i].Head, turned[i].Tail
			turned[i] = topology.Place{Head: topology.Node{X: -h.Y, Y: h.X + h.Y}, Tail: topology.Node{X: -t.Y, Y: t.X + t.Y}}
		}
		order = append(order, i)
	}
	slices.SortFunc(order, func(i, j int) int { return comparePlaces(turned[i], turned[j]) })
	origin := turned[order[0]].Head
	moved := func(n topology.Node) topology.Node { return topology.Node{X: n.X - origin.X, Y: n.Y - origin.Y} }
	for _, i := range order {
		places = append(places, topology.Place{Head: moved(turned[i].Head), Tail: moved(turned[i].Tail)})
	}
	return places, order
}

func comparePlaces(a, b topology.Place) int {
	return cmp.Or(cmp.Compare(a.Head.Y, b.Head.Y), cmp.Compare(a.Head.X, b.Head.X), cmp.Compare(a.Tail.Y, b.Tail.Y), cmp.Compare(a.Tail.X, b.Tail.X))
}

// shapes yields each shape of n particles of which so many are expanded, up to translation.
func shapes(n, expanded int) iter.Seq[topology.Shape] {
	return func(yield func(topology.Shape) bool) {
		for nodes := range topology.Enumerate(n + expanded) {
			if !pair(nil, nodes, expanded, yield) {
				return
			}
		}
	}
}

// pair yields each way to make so many expanded particles of two neighbours among rest.
func pair(done, rest topology.Shape, pairs int, yield func(topology.Shape) bool) bool {
	if pairs == 0 {
		return yield(slices.Concat(done, rest))
	}
	if 2*pairs < len(rest) && !pair(append(done, rest[0]), rest[1:], pairs, yield) {
		return false
	}
	for k, other := range rest {
		a, b := rest[0].Head, other.Head
		if _, adjacent := a.DirTo(b); !adjacent {
			continue
		}
		for _, at := range []topology.Place{{Head: a, Tail: b}, {Head: b, Tail: a}} {
			if !pair(append(done, at), slices.Concat(rest[1:k], rest[k+1:]), pairs-1, yield) {
				return false
			}
		}
	}
	return true
}
