package files

import (
	"fmt"
	"io"
	"strings"
)

// Options say how to read a shape file.
type Options struct {
	ShapeOnly bool // ignore roles, and refuse objects
}

// ReadScene parses a shape file, and has build validate it and make the result.
func ReadScene[T any](r io.Reader, name string, o Options, build func(Scene) (T, error)) (T, error) {
	return readFile(r, name, func(text string, legacy bool) (none T, err error) {
		c := &collector{shapeOnly: o.ShapeOnly, legacy: legacy}
		parse := parseShapeTable
		if isJSON(text, name) {
			parse = parseJSON
		} else if isDrawing(text) {
			parse = parseDrawing
		}
		if err := parse(text, c); err != nil {
			return none, err
		}
		scene, err := c.finish()
		if err != nil {
			return none, err
		}
		return build(scene)
	})
}

// readFile decodes and parses a file, and puts its name before any error.
func readFile[T any](r io.Reader, name string, parse func(text string, legacy bool) (T, error)) (result T, err error) {
	text, legacy, err := decode(r)
	if err == nil {
		result, err = parse(text, legacy)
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

var shapeSchema = schema{
	columns: [][]string{
		{"x", "q", "headx", "xhead", "posx", "xpos", "xcoord", "xcoordinate"},
		{"y", "r", "heady", "yhead", "posy", "ypos", "ycoord", "ycoordinate"},
		{"tail_x", "tailx", "xtail"},
		{"tail_y", "taily", "ytail"},
		{"chirality"},
	},
	labels: roleKeys,
	unsafe: func(key string) bool { return strings.HasPrefix(key, "tail") || strings.HasPrefix(key, "expan") },
}

func parseShapeTable(text string, c *collector) error {
	_, err := readTable(text, shapeSchema, func(line int, values []string) error {
		p, err := parsePlace(values)
		if err != nil {
			return err
		}
		e := entry{Place: p, line: line, chirality: values[4]}
		for _, cell := range values[len(shapeSchema.columns):] {
			e.role.add(cellRole(cell))
		}
		return c.add(e)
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
