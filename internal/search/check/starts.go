package check

import (
	"context"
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

// kinds yields the sizes to search, in order.
func (c *checker) kinds(yield func(*Size) bool) {
	p := c.Program
	walls := map[action.Objects][]bool{action.NoObjects: {false}, action.AcceptsObjects: {false, true}, action.NeedsObjects: {true}}[p.Objects]
	for n := 1; n <= c.N; n++ {
		for expanded := 0; expanded == 0 || expanded <= n && p.ExpandedStart; expanded++ {
			for _, wall := range walls {
				if !yield(&Size{N: n, Expanded: expanded, Wall: wall, AllRotations: uint64(choices(n))}) {
					return
				}
			}
		}
	}
}

// starts returns those that the algorithm accepts. An error is a panic in its Accepts.
func (c *checker) starts(ctx context.Context, size *Size) (all []*start, err error) {
	for shape := range shapes(size.N, size.Expanded) {
		if ctx.Err() != nil {
			break
		}
		list := startsOn(shape, c.GivenLeader, size.Wall)
		if list == nil {
			continue
		}
		images := list[len(list)-1].shapes
		var accepted []*start
		for _, s := range withRoles(list, c.Program.Roles) { // each has another particle first, which Accepts may ask about
			refusal := c.Program.Refusal(s.shape)
			if refusal == nil && c.Program.AcceptsStart != nil {
				refusal = c.Program.StartRefusal(s.world(c.Program, 0))
			}
			if run.Failure(refusal) != nil {
				return nil, refusal
			} else if refusal == nil {
				accepted = append(accepted, s)
			} else {
				c.refusal = refusal
			}
		}
		if accepted == nil {
			size.Refused += images
			continue
		}
		accepted[len(accepted)-1].shapes = images
		size.Shapes, all = size.Shapes+images, append(all, accepted...)
	}
	return all, nil
}
