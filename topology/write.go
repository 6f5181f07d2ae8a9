package topology

import (
	"bufio"
	"fmt"
	"io"
	"slices"
)

// Write writes a valid shape as "csv", "tsv", "json" or "text", in a form that
// Read takes back. text is a drawing, so it keeps neither the shape's position
// nor the particles' numbers.
func Write(w io.Writer, s Shape, format string) error {
	if err := s.Validate(); err != nil {
		return err
	}
	out := bufio.NewWriter(w) // keeps the first error for Flush
	switch format {
	case "csv":
		writeTable(out, s, ',')
	case "tsv":
		writeTable(out, s, '\t')
	case "json":
		writeJSON(out, s)
	case "text":
		if err := writeDrawing(out, s); err != nil {
			return err
		}
	default:
		return fmt.Errorf("unknown format %q: choose from csv, tsv, json, text", format)
	}
	return out.Flush()
}

func writeTable(w *bufio.Writer, s Shape, sep rune) {
	tails := slices.ContainsFunc(s, Place.Expanded)
	fmt.Fprintf(w, "x%cy", sep)
	if tails {
		fmt.Fprintf(w, "%ctail_x%ctail_y", sep, sep)
	}
	for _, p := range s {
		fmt.Fprintf(w, "\n%d%c%d", p.Head.X, sep, p.Head.Y)
		if p.Expanded() {
			fmt.Fprintf(w, "%c%d%c%d", sep, p.Tail.X, sep, p.Tail.Y)
		} else if tails {
			fmt.Fprintf(w, "%c%c", sep, sep)
		}
	}
	w.WriteByte('\n')
}

func writeJSON(w *bufio.Writer, s Shape) {
	tails := slices.ContainsFunc(s, Place.Expanded)
	before := "["
	for _, p := range s {
		fmt.Fprintf(w, "%s\n  ", before)
		switch {
		case p.Expanded():
			fmt.Fprintf(w, `{"head": [%d, %d], "tail": [%d, %d]}`, p.Head.X, p.Head.Y, p.Tail.X, p.Tail.Y)
		case tails:
			fmt.Fprintf(w, `{"head": [%d, %d], "tail": null}`, p.Head.X, p.Head.Y)
		default:
			fmt.Fprintf(w, "[%d, %d]", p.Head.X, p.Head.Y)
		}
		before = ","
	}
	w.WriteString("\n]\n")
}
