package files

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var shapeSchema = schema{
	columns: [][]string{
		{"x", "q", "headx", "xhead", "posx", "xpos", "xcoord", "xcoordinate"},
		{"y", "r", "heady", "yhead", "posy", "ypos", "ycoord", "ycoordinate"},
		{"tail_x", "tailx", "xtail"},
		{"tail_y", "taily", "ytail"},
		{"chirality"},
	},
	grid: [][]string{
		{"col", "cols", "column", "columns", "c", "colindex", "colidx", "hexcol", "gridcol", "offsetcol"},
		{"row", "rows", "r", "rowindex", "rowidx", "hexrow", "gridrow", "offsetrow"},
	},
	plainHeader: "x,y",
	labels:      roleKeys,
	unsafe:      func(key string) bool { return strings.HasPrefix(key, "tail") || strings.HasPrefix(key, "expan") },
}

// gridSize matches one or two numbers above zero.
var gridSize = regexp.MustCompile(`^\s*[1-9]\d*([\s,;x×]+[1-9]\d*)?[\s,;]*$`)

func parseShapeTable(text string, c *collector) error {
	t := newTable(text, shapeSchema)
	if err := t.skipPreamble(); err != nil {
		return err
	}
	if c.system == "" && !t.namesBoth(t.names) && t.byGrid(t.names) != nil {
		return t.header.errorf("%w", errWhichSystem)
	}
	if l, is := t.defaultHeader(); is && c.skipDoubtful {
		t.skipTo(l)
	} else if is {
		c.doubtful = l
		t.warnOfHeader(&c.notes, l, "a particle")
	} else if err := t.skipCount(); err != nil {
		return err
	}
	besideQ := slices.ContainsFunc(t.names, func(name string) bool { return nameKey(name) == "q" })
	z := slices.IndexFunc(t.names, func(name string) bool { return isHeight(nameKey(name), besideQ) })
	err := t.eachRow(func(line int, values []string) error {
		p, err := c.place(values)
		if err == nil && z >= 0 && z < len(t.fields) {
			cell, _, _ := strings.Cut(t.fields[z], "#")
			err = c.flat(p.Head, strings.TrimSpace(cell))
		}
		if err != nil {
			return err
		}
		e := entry{Place: p, line: line, chirality: values[4]}
		for _, cell := range values[len(shapeSchema.columns):] {
			e.role.add(cellRole(cell))
		}
		return c.add(e)
	})
	t.noteHeader(&c.notes, z)
	if t.layout == nil {
		c.doubtSystem(gridNamed, text)
	}
	return err
}

// skipCount moves past a line with the number of particles, and a line with the size
// of the grid before it. The number must be right, or it may be a row that lacks its y.
func (t *table) skipCount() error {
	rows := t.ahead()
	first, _ := rows.nextRow()
	if t.layout != nil || !gridSize.MatchString(first.text) {
		return nil
	}
	second, _ := rows.nextRow()
	for _, l := range []line{second, first} {
		cell, _, _ := strings.Cut(l.text, "#")
		count, err := strconv.Atoi(strings.Trim(cell, " \t,;"))
		if err != nil {
			continue
		}
		t.skipTo(l)
		if found := t.ahead().countRows(); found != count {
			return l.errorf("%d is not a pair x,y, nor the number of rows that follow, which is %d", count, found)
		}
		break
	}
	return nil
}
