package files

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// matrix reads an adjacency matrix in the Matrix Market format, whose rows and columns count from 1.
type matrix struct {
	b                *graphBuilder
	dense, symmetric bool
	valued           bool // entries have a value
	size, entries    int
	row, column      int // of the next entry, if dense
}

func parseMatrixMarket(text source, b *graphBuilder) error {
	m, rows := &matrix{b: b, row: 1, column: 1}, &scanner{rest: text.plain}
	banner, _ := rows.next()
	for strings.TrimSpace(banner.text) == "" {
		banner, _ = rows.next()
	}
	if err := m.parseBanner(banner.text); err != nil {
		return banner.errorf("%w", err)
	}
	sizes, ok := rows.nextRow()
	if !ok {
		return errors.New("the Matrix Market file has no line with its size")
	}
	if err := m.parseSize(strings.Fields(sizes.text)); err != nil {
		return sizes.errorf("%w", err)
	}
	if found := new(*rows).countRows(); found != m.entries {
		return sizes.errorf("the matrix should have %d entries, but %d follow", m.entries, found)
	}
	for l, ok := rows.nextRow(); ok; l, ok = rows.nextRow() {
		if err := m.parseEntry(strings.Fields(l.text), l.number); err != nil {
			return l.errorf("%w", err)
		}
	}
	if rows.rest != "" {
		return fmt.Errorf("line %d: longer than the limit of %d bytes for a row", rows.number, maxRowLength)
	}
	// Checked here, so that a few bytes cannot ask for millions of particles.
	if m.size > len(b.edges)+1 {
		return fmt.Errorf("the graph is not connected: it has %d particles and only %d edges", m.size, len(b.edges))
	}
	for p := range m.size {
		b.declared = append(b.declared, p+1)
	}
	return nil
}

func (m *matrix) parseBanner(text string) error {
	words := strings.Fields(strings.ToLower(text))
	if len(words) != 5 || words[1] != "matrix" ||
		!slices.Contains([]string{"coordinate", "array"}, words[2]) ||
		!slices.Contains([]string{"pattern", "integer", "unsigned-integer", "real", "double"}, words[3]) ||
		!slices.Contains([]string{"general", "symmetric"}, words[4]) {
		return errors.New("this kind of Matrix Market file is not read: expected a matrix, coordinate or array; pattern, integer or real; general or symmetric")
	}
	m.dense, m.symmetric = words[2] == "array", words[4] == "symmetric"
	m.valued = m.dense || words[3] != "pattern"
	m.b.directed = !m.symmetric
	return nil
}

func (m *matrix) parseSize(fields []string) (err error) {
	if m.dense && len(fields) != 2 || !m.dense && len(fields) != 3 {
		return errors.New("expected the numbers of rows and columns and, unless the matrix is an array, of entries")
	}
	if m.size, err = naturalNumber("the size", fields[0]); err != nil {
		return err
	}
	switch {
	case fields[0] != fields[1]:
		return errors.New("the matrix is not square, so it is no adjacency matrix")
	case m.size > MaxParticles:
		return ErrTooMany
	case !m.dense:
		m.entries, err = naturalNumber("the number of entries", fields[2])
	case m.symmetric:
		m.entries = m.size * (m.size + 1) / 2
	default:
		m.entries = m.size * m.size
	}
	return err
}

func (m *matrix) parseEntry(fields []string, line int) error {
	if m.dense {
		fields = append([]string{strconv.Itoa(m.row), strconv.Itoa(m.column)}, fields...)
		m.advance()
	}
	if !m.valued {
		fields = append(fields, "1")
	}
	if len(fields) != 3 {
		return errors.New("the entry has too many or too few values for this kind of matrix")
	}
	row, errRow := naturalNumber("the row", fields[0])
	column, errColumn := naturalNumber("the column", fields[1])
	if err := cmp.Or(errRow, errColumn); err != nil {
		return err
	}
	value, err := strconv.ParseFloat(fields[2], 64)
	switch {
	case err != nil || !numeric(fields[2]):
		return fmt.Errorf("the value %s is not a number", excerpt(fields[2]))
	case min(row, column) < 1 || max(row, column) > m.size:
		return fmt.Errorf("the entry (%d,%d) is outside the matrix, which counts from 1 to %d", row, column, m.size)
	case value == 0 && m.dense:
		return nil
	case value == 0:
		return errors.New("an entry of 0 may be an edge or none: remove it, or make it 1")
	case value != 1:
		m.b.ignore("weight")
	}
	return m.b.add(Edge{row, Unlabelled, column, Unlabelled}, line)
}

// advance moves down the columns of a dense matrix. A symmetric one lists its lower triangle.
func (m *matrix) advance() {
	if m.row++; m.row <= m.size {
		return
	}
	m.row, m.column = 1, m.column+1
	if m.symmetric {
		m.row = m.column
	}
}
