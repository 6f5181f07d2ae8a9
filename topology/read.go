package topology

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

// Read reads a shape and validates it. The file may be a table (CSV, TSV), JSON,
// an AmoebotSim 2.0 save or a drawing; docs/shapes.md describes each. name
// stands in messages, and its extension may mark the file as JSON; otherwise
// the content decides. Particles are numbered in the order of the file.
func Read(r io.Reader, name string) (Shape, error) {
	return readFile(r, name, func(text string) (Shape, error) {
		switch {
		case isJSON(text, name):
			return collect(text, parseJSON)
		case isDrawing(text):
			return collect(text, parseDrawing)
		}
		return collect(text, parseShapeTable)
	})
}

// readFile decodes and parses a file, and puts its name before any error.
func readFile[T any](r io.Reader, name string, parse func(text string) (T, error)) (result T, err error) {
	text, err := decode(r)
	if err == nil {
		result, err = parse(text)
	}
	if err != nil {
		if name == "" || name == "-" {
			name = "standard input"
		}
		var none T
		return none, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// collector gathers a parser's particles, and remembers where each came from.
type collector struct {
	shape     Shape
	lines     []int32
	chirality string // the first one given
}

func collect(text string, parse func(string, *collector) error) (Shape, error) {
	var c collector
	if err := parse(text, &c); err != nil {
		return nil, err
	}
	return c.shape, c.shape.validate(c.where)
}

func (c *collector) add(line int, p Place, chirality string) error {
	if len(c.shape) == MaxParticles {
		return errTooMany
	}
	if c.chirality = cmp.Or(c.chirality, chirality); chirality != "" && !strings.EqualFold(chirality, c.chirality) {
		return fmt.Errorf("mixed chirality: %s here, but %s before; all particles must share one", excerpt(chirality), excerpt(c.chirality))
	}
	c.shape, c.lines = append(c.shape, p), append(c.lines, int32(line))
	return nil
}

// where names a particle by its line, and by its number too if it shares the line.
func (c *collector) where(i int) string {
	if i > 0 && c.lines[i-1] == c.lines[i] || i+1 < len(c.lines) && c.lines[i+1] == c.lines[i] {
		return fmt.Sprintf("line %d, particle %d", c.lines[i], i)
	}
	return fmt.Sprintf("line %d", c.lines[i])
}

var shapeSchema = schema{
	columns: [][]string{
		{"x", "q", "headx", "xhead", "posx", "xpos", "xcoord", "xcoordinate"},
		{"y", "r", "heady", "yhead", "posy", "ypos", "ycoord", "ycoordinate"},
		{"tail_x", "tailx", "xtail"},
		{"tail_y", "taily", "ytail"},
		{"chirality"},
	},
	unsafe: func(key string) bool { return strings.HasPrefix(key, "tail") || strings.HasPrefix(key, "expan") },
}

func parseShapeTable(text string, c *collector) error {
	_, err := readTable(text, shapeSchema, func(line int, values []string) error {
		p, err := parsePlace(values)
		if err != nil {
			return err
		}
		return c.add(line, p, values[4])
	})
	return err
}

// parsePlace reads values in the order of shapeSchema.
func parsePlace(values []string) (p Place, err error) {
	p.Head, err = parseNode("", values[0], values[1])
	if p.Tail = p.Head; err == nil && (!absent(values[2]) || !absent(values[3])) {
		p.Tail, err = parseNode("tail_", values[2], values[3])
	}
	return p, err
}
