package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// In a drawing north is up, and node (x,y) stands in column 2x+y of row -y.
const (
	particleMarks = "oO*xX@●•"
	emptyMarks    = ".·_"
	tailMarks     = "→↗↖←↙↘" // by direction to the head
	shapeMarks    = particleMarks + emptyMarks + tailMarks
	// These two may also stand in prose, as in the title "L shape", so a line is a
	// row by them only if it has nothing but marks.
	leaderMark = 'L'
	objectMark = '■'
	allMarks   = shapeMarks + string(leaderMark) + string(objectMark)
)

var (
	arrows    = []rune(tailMarks)
	markRoles = map[rune]string{leaderMark: roleLeader, objectMark: roleObject}
)

func onlyMarks(text, marks string) bool {
	return strings.Trim(text, marks+" \t") == "" && strings.TrimSpace(text) != ""
}

// looksDrawn reports whether a line is meant as a row: it has only marks and no word,
// or some shapeMarks stand alone in it.
func looksDrawn(text string) bool {
	row := cutNote(text)
	return onlyMarks(row, allMarks) && !word.MatchString(row) ||
		slices.ContainsFunc(strings.Fields(text), func(f string) bool { return onlyMarks(f, shapeMarks) })
}

// cutNote drops the comment after a row. Without a word it is none: the # may be
// meant as a particle.
func cutNote(text string) string {
	if row, note, _ := strings.Cut(text, "# "); word.MatchString(note) {
		return row
	}
	return text
}

// checkComment refuses a comment that may be a row with # for a mark.
func checkComment(l line, rest string, c *collector) error {
	const doubt = "%s may be a row or a comment: draw particles as o, and objects as %c"
	marks := strings.ReplaceAll(rest, "#", "")
	switch {
	case onlyMarks(marks, shapeMarks) || strings.HasPrefix(rest, " #"):
		return l.errorf(doubt, excerpt(l.text), objectMark)
	case onlyMarks(marks, allMarks) && strings.ContainsAny(marks, shapeMarks):
		return c.sceneFault(l.errorf(doubt, excerpt(l.text), objectMark))
	}
	return nil
}

// checkTitle refuses a title that may be a row of objects with a word beside it.
func checkTitle(l line, c *collector) error {
	if f := strings.Fields(l.text); len(f) > 2 && onlyMarks(f[0]+f[1], allMarks) {
		return c.sceneFault(l.errorf("%s may be a row or a title: put # before its words", excerpt(l.text)))
	}
	return nil
}

// isDrawing weighs rows of marks against rows with digits, so that a file with
// a mistake still gets the message of its own format.
func isDrawing(text string) bool {
	lines, lead := scanner{rest: text}, 0
	for l, ok := lines.next(); ok && l.number < maxPreamble; l, ok = lines.next() {
		if _, is := comment(l.text); is {
			continue
		}
		if strings.ContainsAny(l.text, "0123456789") {
			if len(l.text) > maxRowLength || !title(l.text) {
				lead--
			}
		} else if start := fmt.Sprintf("%.80s", strings.TrimSpace(l.text)); looksDrawn(start) && !strings.ContainsAny(cutNote(start), "yY") {
			lead++ // and not for the header "x y"
		}
	}
	return lead > 0
}

// drawnTail is an arrow, waiting for the whole drawing to be read.
type drawnTail struct {
	Place
	line int
}

func parseDrawing(text string, c *collector) error {
	if err := c.fix(axial, "a drawing"); err != nil {
		return err
	}
	var tails []drawnTail
	var origin struct{ line, column int } // of the first occupied node
	lines, started := scanner{rest: text}, false
	for l, ok := lines.next(); ok; l, ok = lines.next() {
		if rest, is := comment(l.text); is {
			if err := checkComment(l, rest, c); err != nil {
				return err
			}
			origin.line++ // a comment is no row
			continue
		}
		if !started && word.MatchString(l.text) && !looksDrawn(l.text) {
			if err := checkTitle(l, c); err != nil {
				return err
			}
			continue
		}
		column := 0
		for _, r := range strings.TrimRight(cutNote(l.text), " \t") {
			column++
			if r == ' ' {
				continue
			}
			started = true
			if !strings.ContainsRune(allMarks, r) {
				return l.errorf("column %d: unexpected %q in a drawing: use o for a particle, %c for the leader, %c for an object, and . or a space for an empty node", column, r, leaderMark, objectMark)
			}
			if strings.ContainsRune(emptyMarks, r) {
				continue
			}
			if origin.column == 0 {
				origin.line, origin.column = l.number, column
			}
			y := origin.line - l.number
			twiceX := column - origin.column - y
			if twiceX%2 != 0 {
				return l.errorf("column %d: %q is between two nodes: put nodes two columns apart, and shift each row by one", column, r)
			}
			v := Node{int32(twiceX / 2), int32(y)}
			if d := slices.Index(arrows, r); d >= 0 {
				if tails = append(tails, drawnTail{Place{v.plus(steps[d]), v}, l.number}); len(tails) > MaxParticles {
					return ErrTooMany
				}
			} else if err := c.add(entry{Place: Place{v, v}, line: l.number, role: givenRole{name: markRoles[r]}}); err != nil {
				return l.errorf("%w", err)
			}
		}
	}
	return attachTails(c.Shape, tails)
}

func attachTails(s []Place, tails []drawnTail) error {
	if len(tails) == 0 {
		return nil
	}
	heads := owners(s)
	for _, t := range tails {
		i, ok := heads[t.Head]
		if !ok || s[i].expanded() {
			return fmt.Errorf("line %d: the arrow at (%d,%d) points to no head of its own", t.line, t.Tail.X, t.Tail.Y)
		}
		s[i] = t.Place
	}
	return nil
}

func writeDrawing(w *bufio.Writer, scene Scene) error {
	s := scene.places()
	left, right, bottom, top := int64(math.MaxInt64), int64(math.MinInt64), s[0].Head.Y, s[0].Head.Y
	owner := owners(s)
	for v := range owner {
		column := 2*int64(v.X) + int64(v.Y)
		left, right, bottom, top = min(left, column), max(right, column), min(bottom, v.Y), max(top, v.Y)
	}
	// An arrow or an object takes two bytes more than a dot.
	if (right-left+2)*int64(top-bottom+1)+2*int64(len(owner)-len(scene.Shape)) > maxFileSize {
		return errors.New("the drawing would be larger than the limit of 1 GiB: use csv or json")
	}
	var row []byte
	for y := top; y >= bottom; y-- {
		row = row[:0]
		for column := left; column <= right; column++ {
			mark := ' '
			if twiceX := column - int64(y); twiceX%2 == 0 {
				mark = markAt(scene, owner, Node{int32(twiceX / 2), y})
			}
			row = append(row, string(mark)...)
		}
		w.Write(bytes.TrimRight(row, " "))
		w.WriteByte('\n')
	}
	return nil
}

func markAt(s Scene, owner map[Node]int32, v Node) rune {
	i, occupied := owner[v]
	if !occupied {
		return '.'
	}
	role := s.role(int(i))
	if role == roleObject {
		return objectMark
	}
	if head := s.Shape[i].Head; head != v {
		return arrows[slices.Index(steps, Node{head.X - v.X, head.Y - v.Y})]
	}
	if role == roleLeader {
		return leaderMark
	}
	return 'o'
}
