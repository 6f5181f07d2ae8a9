package files

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Options say how to read a shape file.
type Options struct {
	Coordinates string // one of Coordinates, or "" if the user has not said
	ShapeOnly   bool   // ignore roles, and refuse objects
}

// ReadScene parses a shape file. build validates a scene and makes the result; where
// a file can be read in several ways, it is asked about each.
func ReadScene[T any](r io.Reader, name string, o Options, build func(Scene) (T, error)) (result T, warnings []string, err error) {
	if o.Coordinates != "" && !slices.Contains(Coordinates(), o.Coordinates) {
		return result, nil, fmt.Errorf("unknown coordinates %q: choose from %s", o.Coordinates, strings.Join(Coordinates(), ", "))
	}
	return readFile(r, name, func(text source) (T, []string, error) {
		return sceneReader[T]{o, text, name, build}.read()
	})
}

type sceneReader[T any] struct {
	Options
	text  source
	name  string
	build func(Scene) (T, error)
}

func (r sceneReader[T]) read() (T, []string, error) {
	result, c, err := r.attempt(false)
	if err != nil && c.doubtful.number > 0 {
		// If the rest is a shape, the first row cannot be part of it.
		other, rest, restErr := r.attempt(true)
		if restErr == nil || rest.placed > c.placed {
			result, c, err = other, rest, restErr
		}
	}
	if err != nil {
		return result, nil, r.explain(err)
	}
	c.doubtSystem(systemNamed, r.text.plain)
	if c.height.text {
		c.ignore("z")
	}
	return result, c.all("; for a leader, an object or another start, use the name role"), nil
}

// attempt reads the file, with or without a first row that may be a header. Cartesian
// points are tried in each embedding; if all fail, the one that got furthest says why.
func (r sceneReader[T]) attempt(skipDoubtful bool) (result T, best *collector, err error) {
	parse := parseShapeTable
	if isJSON(r.text.plain, r.name) {
		parse = parseJSON
	} else if isDrawing(r.text.plain) {
		parse = parseDrawing
	}
	for _, e := range embeddings {
		c := &collector{shapeOnly: r.ShapeOnly, legacy: r.text.legacy, skipDoubtful: skipDoubtful}
		c.frame = frame{system: r.Coordinates, embedding: e}
		parseErr := parse(r.text.plain, c)
		if parseErr == nil {
			scene, err := c.finish()
			if err == nil {
				result, err = r.build(scene)
			}
			return result, c, err
		}
		if !errors.Is(parseErr, errOffLattice) {
			return result, c, parseErr
		}
		if best == nil || c.placed > best.placed {
			best, err = c, parseErr
		}
	}
	return result, best, err
}

// explain replaces the error of a file that is in no format of shapes at all.
func (r sceneReader[T]) explain(err error) error {
	switch f, known := formatOf(r.text.plain); {
	case !known:
		return err
	case f.parseGraph != nil:
		return fmt.Errorf("this is %s, which is read as a graph and not as a shape: use --graph", f.name)
	default:
		return fmt.Errorf("this is %s, which is not read: save the shape as CSV or JSON", f.name)
	}
}
