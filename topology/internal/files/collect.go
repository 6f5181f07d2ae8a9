package files

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// ErrHasObjects is the error for objects where only particles are wanted.
var ErrHasObjects = errors.New("the system has objects, which a shape cannot hold: use ReadScene, or remove them")

// entry is a particle or an object, as a file gives it.
type entry struct {
	Place
	line      int
	chirality string
	role      givenRole
}

// collector gathers a parser's entries, and remembers where each came from.
type collector struct {
	Scene
	frame
	notes
	shapeOnly          bool // for Read: ignore roles, and refuse objects
	legacy             bool // the file is in an unknown code page
	lines, objectLines []int32
	chirality          string // the first one given

	doubtful     line // a first row that may be a header
	skipDoubtful bool
}

// sceneFault returns a fault that matters only to roles and objects, unless they are not wanted.
func (c *collector) sceneFault(err error) error {
	if c.shapeOnly {
		return nil
	}
	return err
}

func (c *collector) add(e entry) error {
	if len(c.Shape)+len(c.Objects) == MaxParticles {
		return ErrTooMany
	}
	if err := c.sceneFault(e.role.fault); err != nil {
		return err
	}
	if c.legacy && !c.shapeOnly && utf8.RuneCountInString(e.role.name) < len(e.role.name) {
		return fmt.Errorf("the role %s is in an unknown code page: save the file as UTF-8", excerpt(e.role.name))
	}
	if e.role.name == roleObject {
		return c.addObject(e)
	}
	if c.chirality = cmp.Or(c.chirality, e.chirality); e.chirality != "" && !strings.EqualFold(e.chirality, c.chirality) {
		return fmt.Errorf("mixed chirality: %s here, but %s before; all particles must share one", excerpt(e.chirality), excerpt(c.chirality))
	}
	if !c.shapeOnly && (e.role.name != "" || c.Roles != nil) {
		c.Roles = append(c.Roles, make([]string, len(c.Shape)-len(c.Roles))...) // for those before the first role
		c.Roles = append(c.Roles, e.role.name)
	}
	c.Shape, c.lines = append(c.Shape, e.Place), append(c.lines, int32(e.line))
	return nil
}

func (c *collector) addObject(e entry) error {
	if c.shapeOnly {
		return ErrHasObjects
	}
	if e.expanded() {
		return errors.New("an object cannot be expanded: list each of its nodes, without a tail")
	}
	c.Objects, c.objectLines = append(c.Objects, e.Head), append(c.objectLines, int32(e.line))
	return nil
}

// doubtSystem warns if the start of a file that is read as axial by default says otherwise.
func (c *collector) doubtSystem(mention *regexp.Regexp, text string) {
	if named := mention.FindString(text[:min(len(text), 1024)]); named != "" && c.system == "" {
		c.warn("it mentions %s, but is read as axial: say which is right with --coordinates", excerpt(named))
	}
}

// finish returns what was gathered.
func (c *collector) finish() (Scene, error) {
	if len(c.Shape) == 0 && len(c.Objects) > 0 {
		return Scene{}, fmt.Errorf("line %d: there are only objects: a shape needs a particle", c.objectLines[0])
	}
	if err := oneLeader(c.Roles, c.where); err != nil {
		return Scene{}, err
	}
	c.Where = c.where
	return c.Scene, nil
}

// where names one of the scene's places by its line, and a particle by its number
// too if it shares the line.
func (c *collector) where(i int) string {
	if object := i - len(c.Shape); object >= 0 {
		return fmt.Sprintf("line %d, an object", c.objectLines[object])
	}
	if i > 0 && c.lines[i-1] == c.lines[i] || i+1 < len(c.lines) && c.lines[i+1] == c.lines[i] {
		return fmt.Sprintf("line %d, particle %d", c.lines[i], i)
	}
	return fmt.Sprintf("line %d", c.lines[i])
}
