package check

import (
	"context"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/topology"
)

// Start is a shape or a graph, with its given leader, if any. An enumerated one stands for its
// images under the turns of the lattice too, which no particle can tell from it.
type Start struct {
	Shape   topology.Shape
	Roles   []string
	Objects []topology.Node
	Graph   *topology.Graph // in place of Shape and Objects
	Led     bool
	Leader  int
	// Symmetries are the turns, but for none, that leave shape and leader as they are.
	Symmetries []Symmetry
	// Shapes is how many shapes, up to translation, are covered once this start and those before it are.
	Shapes int
}

// Symmetry is a turn of the lattice that takes each particle to the place of its Image.
type Symmetry struct {
	Turn  int
	Image []int
}

func (s *Start) n() int {
	if s.Graph != nil {
		return s.Graph.N
	}
	return len(s.Shape)
}

// choices is how many there are of rotations. The ports of a graph are part of it.
func (s *Start) choices() uint64 { return uint64(choices(len(s.Shape))) }

// rotations numbers the choices of rotations: particle i has digit i in base 6.
type rotations uint64

func choices(n int) rotations {
	if n == 0 {
		return 1
	}
	return 6 * choices(n-1)
}

func (r rotations) of(i int) topology.Dir { return topology.Dir(r / choices(i) % 6) }

// images returns what the symmetries make of r.
func (s *Start) images(r rotations) []rotations {
	images := make([]rotations, len(s.Symmetries))
	for k, m := range s.Symmetries {
		for i, j := range m.Image {
			images[k] += rotations(r.of(i).Turn(m.Turn)) * choices(j)
		}
	}
	return images
}

// repeats reports whether a symmetry turns r into an earlier choice.
func (s *Start) repeats(r rotations) bool {
	return slices.ContainsFunc(s.images(r), func(image rotations) bool { return image < r })
}

// variant returns what runs in p's place from this start. p must accept it.
func (s *Start) variant(p *action.Program) *action.Program {
	if slices.ContainsFunc(s.Shape, topology.Place.Expanded) {
		return p.ForExpanded()
	}
	return p
}

func (s *Start) world(p *action.Program, r rotations) (w *model.World) {
	accepted := *s.variant(p)
	accepted.Accepts, accepted.AcceptsGraph = nil, nil // they have been asked
	var err error
	if s.Graph != nil {
		w, err = s.onGraph(&accepted)
	} else {
		w, err = model.NewScene(&accepted, topology.Scene{Shape: s.Shape, Roles: s.Roles, Objects: s.Objects}, 0, r.of)
	}
	if err != nil {
		panic("the start of a case is not valid: " + err.Error())
	}
	if s.Led {
		w.Appoint(s.Leader)
	}
	return w
}

func (s *Start) onGraph(p *action.Program) (*model.World, error) {
	w, err := model.NewGraph(p, *s.Graph, 0)
	if err != nil || s.Roles == nil {
		return w, err
	}
	start := w.Configuration()
	for i, role := range s.Roles {
		start.Particles[i].Role = role
	}
	return model.Restore(p, start)
}

// startsOn returns the starts on a shape; none if another of its images stands for it.
func startsOn(shape topology.Shape, givenLeader, wall bool) (list []*Start) {
	if wall { // no turn leaves that in place
		objects := run.OnWall(shape).Objects
		for i := 0; i == 0 || givenLeader && i < len(shape); i++ {
			list = append(list, &Start{Shape: withFirst(shape, i), Objects: objects, Led: givenLeader})
		}
		list[len(list)-1].Shapes = 1
		return list
	}
	symmetries, least := symmetriesOf(shape)
	if !least {
		return nil
	}
	if !givenLeader {
		list = []*Start{{Shape: shape, Symmetries: symmetries}}
	}
	for i := range shape {
		if givenLeader && !slices.ContainsFunc(symmetries, func(m Symmetry) bool { return m.Image[i] < i }) {
			led := withFirst(shape, i)
			all, _ := symmetriesOf(led)
			list = append(list, &Start{Shape: led, Led: true, Symmetries: slices.DeleteFunc(all, func(m Symmetry) bool { return m.Image[0] != 0 })})
		}
	}
	list[len(list)-1].Shapes = 6 / (1 + len(symmetries))
	return list
}

func withFirst(shape topology.Shape, i int) topology.Shape {
	swapped := slices.Clone(shape)
	swapped[0], swapped[i] = swapped[i], swapped[0]
	return swapped
}

// withRoles returns each of the starts with each way to give out the roles.
func withRoles(starts []*Start, roles []action.Role) (list []*Start) {
	if len(roles) == 0 {
		return starts
	}
	for _, s := range starts {
		for _, cast := range casts(nil, len(s.Shape), roles) {
			list = append(list, &Start{Shape: s.Shape, Roles: cast, Objects: s.Objects, Led: s.Led})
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
func (c *checker) starts(ctx context.Context, size *Size) (all []*Start, err error) {
	for shape := range shapes(size.N, size.Expanded) {
		if ctx.Err() != nil {
			break
		}
		list := startsOn(shape, c.GivenLeader, size.Wall)
		if list == nil {
			continue
		}
		images := list[len(list)-1].Shapes
		var accepted []*Start
		for _, s := range withRoles(list, c.Program.Roles) { // each has another particle first, which Accepts may ask about
			refusal := c.Program.Refusal(s.Shape)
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
		accepted[len(accepted)-1].Shapes = images
		size.Shapes, all = size.Shapes+images, append(all, accepted...)
	}
	return all, nil
}
