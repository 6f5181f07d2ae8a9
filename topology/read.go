package topology

import (
	"fmt"
	"io"
	"strings"
)

// Read reads a shape and validates it. The file may be a table (CSV, TSV), JSON,
// an AmoebotSim 2.0 save or a drawing; docs/shapes.md describes each. name
// stands in messages, and its extension may mark the file as JSON; otherwise
// the content decides. Particles are numbered in the order of the file.
// Roles are ignored and objects are an error: ReadScene reads both.
func Read(r io.Reader, name string) (Shape, error) {
	s, err := readShapeFile(r, name, &collector{shapeOnly: true})
	return s.Shape, err
}

// ReadScene reads the files that Read does, with their roles and objects, and
// validates the scene. Roles are trimmed and in lower case, and nil if no particle
// has one. Objects take no particle number.
func ReadScene(r io.Reader, name string) (Scene, error) {
	return readShapeFile(r, name, &collector{})
}

func readShapeFile(r io.Reader, name string, c *collector) (Scene, error) {
	return readFile(r, name, func(text string, legacy bool) (Scene, error) {
		c.legacy = legacy
		parse := parseShapeTable
		if isJSON(text, name) {
			parse = parseJSON
		} else if isDrawing(text) {
			parse = parseDrawing
		}
		if err := parse(text, c); err != nil {
			return Scene{}, err
		}
		return c.finish()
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
