package topology

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
)

// Read reads a shape file and validates the shape. name is used in messages.
func Read(r io.Reader, name string) (Shape, error) {
	rows := csv.NewReader(r)
	rows.FieldsPerRecord, rows.TrimLeadingSpace, rows.Comment = 2, true, '#'
	var s Shape
	var lines []int
	for {
		row, err := rows.Read()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if len(s) == 0 && row[0] == "x" && row[1] == "y" {
			continue
		}
		line, _ := rows.FieldPos(0)
		x, errX := strconv.ParseInt(row[0], 10, 32)
		y, errY := strconv.ParseInt(row[1], 10, 32)
		if errX != nil || errY != nil {
			return nil, fmt.Errorf("%s: line %d: %q is not a pair of whole numbers", name, line, row)
		}
		s, lines = append(s, Contracted(Node{int32(x), int32(y)})...), append(lines, line)
	}
	if err := s.validate(func(i int) string { return fmt.Sprintf("line %d", lines[i]) }); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}
