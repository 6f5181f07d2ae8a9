package files

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	axial     = "axial"
	doubled   = "doubled"
	cartesian = "cartesian"
)

// Coordinates lists the ways in which a file's pairs may be meant.
func Coordinates() []string {
	return []string{axial, "odd-r", "even-r", "odd-q", "even-q", doubled, cartesian}
}

// offsetSystems turn a column and a row into a node. Under odd-r, the odd rows lie
// half a step further along the columns; under odd-q, the odd columns along the rows.
// Unlike a division, the shift rounds negative numbers down too.
var offsetSystems = map[string]func(col, row int32) Node{
	"odd-r":  func(col, row int32) Node { return Node{col - row>>1, row} },
	"even-r": func(col, row int32) Node { return Node{col - (row+1)>>1, row} },
	"odd-q":  func(col, row int32) Node { return Node{col, row - col>>1} },
	"even-q": func(col, row int32) Node { return Node{col, row - (col+1)>>1} },
}

var (
	errWhichSystem = errors.New("columns and rows do not say which nodes touch: " +
		"give --coordinates odd-r, even-r, odd-q, even-q, doubled or axial")
	errOffLattice = errors.New("is no node of a triangular lattice with neighbours 1 apart")
	// These find a title or comment that speaks of other coordinates than ours.
	systemNamed = regexp.MustCompile(`(?i)\b((odd|even)[-_ ][rq]|(offset|doubled|cartesian) coord\w*)\b`)
	gridNamed   = regexp.MustCompile(`(?i)\b(col(umn)?\W{1,3}row|row\W{1,3}col(umn)?)\b`)
)

// embedding is one way to lay the lattice in the plane.
type embedding struct {
	rowHeight float64 // √3/2, or 1 where a simulator counts rows and has x in halves
	upright   bool    // the rows run along y
	shifted   bool    // the origin is no node
}

// embeddings are tried in this order. Rows 1 apart and √3/2 apart differ by more than
// twice the tolerance, so a connected shape has the same form in all that it fits.
var embeddings = []embedding{
	{1, false, false}, {math.Sqrt(3) / 2, false, false}, {math.Sqrt(3) / 2, true, false}, {1, true, false},
	{1, false, true}, {math.Sqrt(3) / 2, false, true}, {math.Sqrt(3) / 2, true, true}, {1, true, true},
}

// tolerance lets a Cartesian point be rounded to one decimal.
const tolerance = 0.051

// frame turns the numbers of one file into nodes.
type frame struct {
	system string // one of Coordinates, or "" if the user has not said
	embedding
	placed int // the nodes so far

	parity int32      // doubled: that of the first node's sum
	shift  [2]float64 // cartesian: from the first node's ideal point to its real one
	height height
}

// node reads a pair of coordinates; prefix tells a tail from a head in messages.
func (f *frame) node(prefix, x, y string) (Node, error) {
	defer func() { f.placed++ }()
	if f.system == cartesian {
		return f.nearest(prefix, x, y)
	}
	v, err := parseNode(prefix, x, y)
	switch {
	case f.system == "" && errors.Is(err, errFractional):
		return v, fmt.Errorf("%w; for points in the plane, give --coordinates cartesian", err)
	case err != nil:
		return v, err
	case f.system == doubled:
		if f.placed == 0 {
			f.parity = (v.X + v.Y) & 1
		}
		if (v.X+v.Y)&1 != f.parity {
			return v, fmt.Errorf("(%d,%d) is between two nodes: in doubled coordinates, column + row is even for all or odd for all", v.X, v.Y)
		}
		return Node{(v.X - v.Y) >> 1, v.Y}, nil
	case offsetSystems[f.system] != nil:
		return offsetSystems[f.system](v.X, v.Y), nil
	}
	return v, nil
}

// nearest returns the node at a Cartesian point.
func (f *frame) nearest(prefix, x, y string) (Node, error) {
	along, err := realNumber(x)
	if err != nil {
		return Node{}, fmt.Errorf("%sx %w", prefix, err)
	}
	across, err := realNumber(y)
	if err != nil {
		return Node{}, fmt.Errorf("%sy %w", prefix, err)
	}
	if f.upright {
		along, across = across, along
	}
	along, across = along-f.shift[0], across-f.shift[1]
	row := math.Round(across / f.rowHeight)
	step := math.Round(along - row/2)
	miss := [2]float64{along - step - row/2, across - row*f.rowHeight}
	if f.shifted && f.placed == 0 {
		f.shift = miss
	} else if max(math.Abs(miss[0]), math.Abs(miss[1])) > tolerance {
		return Node{}, fmt.Errorf("the point (%.20s, %.20s) %w", x, y, errOffLattice)
	}
	if f.upright { // swapped back, or the shape would be mirrored
		return Node{int32(row), int32(step)}, nil
	}
	return Node{int32(step), int32(row)}, nil
}

// place reads values in the order of shapeSchema.
func (f *frame) place(values []string) (p Place, err error) {
	p.Head, err = f.node("", values[0], values[1])
	if p.Tail = p.Head; err == nil && (!absent(values[2]) || !absent(values[3])) {
		p.Tail, err = f.node("tail_", values[2], values[3])
	}
	return p, err
}

// fix sets the system of a format that has its own.
func (f *frame) fix(system, format string) error {
	if f.system != "" && f.system != system {
		return fmt.Errorf("%s is in %s coordinates: leave out --coordinates %s", format, system, f.system)
	}
	f.system = system
	return nil
}

// heightKeys are the name keys of a third coordinate. Beside q and r, s is one too.
var heightKeys = []string{"z", "posz", "zpos", "zcoord", "zcoordinate", "headz", "zhead"}

func isHeight(key string, besideQ bool) bool {
	return slices.Contains(heightKeys, key) || key == "s" && besideQ
}

// height follows a third coordinate, which may be dropped if it is constant or if
// x + y + z is, as in cube coordinates.
type height struct {
	seen               bool
	z, sum             float64 // of the first node
	zVaries, sumVaries bool
	text               bool // some z is no number, and so no coordinate
}

// flat refuses a node whose z leaves the plane of those before it.
func (f *frame) flat(v Node, cell string) error {
	if absent(cell) {
		return nil
	}
	z, err := realNumber(cell)
	if err != nil {
		f.height.text = true
		return nil
	}
	h, sum := &f.height, float64(v.X)+float64(v.Y)+z
	if !h.seen {
		h.seen, h.z, h.sum = true, z, sum
		h.sumVaries = f.system != "" && f.system != axial // only axial pairs extend to cube coordinates
	}
	const noise = 1e-6 // of a simulator's floating point
	h.zVaries = h.zVaries || math.Abs(z-h.z) > noise
	h.sumVaries = h.sumVaries || sum != h.sum
	if h.zVaries && h.sumVaries {
		return errors.New("z varies, and not as in cube coordinates, where x + y + z is constant: a shape is flat; if z is no coordinate, rename it")
	}
	return nil
}

// realNumber reads a number that need not be whole.
func realNumber(s string) (float64, error) {
	if n, err := wholeNumber(s); !errors.Is(err, errFractional) && !thousands.MatchString(s) {
		return float64(n), err
	}
	x, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if err != nil || math.Abs(x) > MaxCoordinate {
		return 0, fmt.Errorf("%s is past the limit of ±%d", excerpt(s), MaxCoordinate)
	}
	return x, nil
}
