package topology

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
	allMarks      = particleMarks + emptyMarks + tailMarks
)

var arrows = []rune(tailMarks)

func onlyMarks(text string) bool {
	return strings.Trim(text, allMarks+" \t") == "" && strings.TrimSpace(text) != ""
}

// hasMarks reports whether some marks stand alone in text, not inside a word.
func hasMarks(text string) bool { return slices.ContainsFunc(strings.Fields(text), onlyMarks) }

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
		} else if start := fmt.Sprintf("%.80s", strings.TrimSpace(l.text)); hasMarks(start) && !strings.ContainsAny(start, "yY") {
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
	var tails []drawnTail
	var origin struct{ line, column int } // of the first particle or tail
	lines, started := scanner{rest: text}, false
	for l, ok := lines.next(); ok; l, ok = lines.next() {
		if rest, is := comment(l.text); is {
			if onlyMarks(strings.ReplaceAll(rest, "#", "")) || strings.HasPrefix(rest, " #") {
				return l.errorf("%s may be a row or a comment: draw particles as o", excerpt(l.text))
			}
			origin.line++ // a comment is no row
			continue
		}
		if !started && word.MatchString(l.text) && !hasMarks(l.text) {
			continue // a title
		}
		row, note, _ := strings.Cut(l.text, "# ")
		if !word.MatchString(note) {
			row = l.text // no comment: the # may be meant as a particle
		}
		column := 0
		for _, r := range strings.TrimRight(row, " \t") {
			column++
			if r == ' ' {
				continue
			}
			started = true
			if !strings.ContainsRune(allMarks, r) {
				return l.errorf("column %d: unexpected %q in a drawing: use o for a particle, and . or a space for an empty node", column, r)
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
				if tails = append(tails, drawnTail{Place{v.Step(Dir(d)), v}, l.number}); len(tails) > MaxParticles {
					return errTooMany
				}
			} else if err := c.add(l.number, Place{v, v}, ""); err != nil {
				return l.errorf("%w", err)
			}
		}
	}
	return attachTails(c.shape, tails)
}

func attachTails(s Shape, tails []drawnTail) error {
	if len(tails) == 0 {
		return nil
	}
	heads := s.owners()
	for _, t := range tails {
		i, ok := heads[t.Head]
		if !ok || s[i].Expanded() {
			return fmt.Errorf("line %d: the arrow at %v points to no head of its own", t.line, t.Tail)
		}
		s[i] = t.Place
	}
	return nil
}

func writeDrawing(w *bufio.Writer, s Shape) error {
	left, right, bottom, top := int64(math.MaxInt64), int64(math.MinInt64), s[0].Head.Y, s[0].Head.Y
	owner := s.owners()
	for v := range owner {
		column := 2*int64(v.X) + int64(v.Y)
		left, right, bottom, top = min(left, column), max(right, column), min(bottom, v.Y), max(top, v.Y)
	}
	// An arrow takes two bytes more than a dot.
	if (right-left+2)*int64(top-bottom+1)+2*int64(len(owner)-len(s)) > maxFileSize {
		return errors.New("the drawing would be larger than the limit of 1 GiB: use csv or json")
	}
	var row []byte
	for y := top; y >= bottom; y-- {
		row = row[:0]
		for column := left; column <= right; column++ {
			mark := ' '
			if twiceX := column - int64(y); twiceX%2 == 0 {
				mark = markAt(s, owner, Node{int32(twiceX / 2), y})
			}
			row = append(row, string(mark)...)
		}
		w.Write(bytes.TrimRight(row, " "))
		w.WriteByte('\n')
	}
	return nil
}

func markAt(s Shape, owner map[Node]int32, v Node) rune {
	i, occupied := owner[v]
	if !occupied {
		return '.'
	}
	if d, isTail := v.DirTo(s[i].Head); isTail {
		return arrows[d]
	}
	return 'o'
}
