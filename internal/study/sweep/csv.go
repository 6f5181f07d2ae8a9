package sweep

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// WriteCSV writes a header and a row for each run. The columns that only some sweeps
// of an algorithm have come after the message, so that the others keep their places.
func (t *Table) WriteCSV(w io.Writer) error {
	out, early := csv.NewWriter(w), len(t.Columns)-t.late
	header := slices.Concat([]string{"algorithm", "engine", "shape", "n", "run", "seed", "ok"},
		t.Columns[:early], []string{"check", "message"}, t.paramColumns(), t.Columns[early:])
	if t.settles {
		header = append(header, "unmet")
	}
	if t.relaxed {
		header = append(header, "diverged")
	}
	// Write keeps its first error for Error.
	_ = out.Write(header)
	var cells []string
	for _, r := range t.Rows {
		cells = append(cells[:0], t.Algorithm, t.Engine, t.Shape,
			strconv.Itoa(r.N), strconv.Itoa(r.Run), strconv.FormatUint(r.Seed, 10), strconv.FormatBool(r.Check == ""))
		cells = appendNumbers(cells, r.Values[:early])
		cells = append(cells, asText(r.Check), asText(r.Message))
		for k := range t.Grid {
			cells = append(cells, cell(t.Grid.value(r.Setting, k)))
		}
		cells = appendNumbers(cells, r.Values[early:])
		if t.settles {
			cells = append(cells, asText(r.Unmet))
		}
		if t.relaxed {
			cells = append(cells, strconv.FormatBool(r.Diverged))
		}
		_ = out.Write(cells)
	}
	out.Flush()
	return out.Error()
}

func appendNumbers(cells []string, values []float64) []string {
	for _, v := range values {
		cells = append(cells, cell(v))
	}
	return cells
}

func cell(value any) string {
	switch v := value.(type) {
	case string:
		return asText(v)
	case float64:
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

// asText keeps a spreadsheet from taking an algorithm's words for a formula.
func asText(s string) string {
	if strings.IndexAny(s, "=+-@\t\r") == 0 {
		return "'" + s
	}
	return s
}
