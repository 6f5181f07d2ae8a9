package files

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Write writes a valid scene as "csv", "tsv", "json" or "text". If a role would
// not come back as it is, it writes nothing.
func Write(w io.Writer, s Scene, format string) error {
	if err := s.checkRoles(format); err != nil {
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

func writeTable(w *bufio.Writer, s Scene, sep rune) {
	tails := slices.ContainsFunc(s.Shape, Place.expanded)
	roles := len(s.Objects) > 0 || slices.ContainsFunc(s.Roles, func(role string) bool { return role != "" })
	fmt.Fprintf(w, "x%cy", sep)
	if tails {
		fmt.Fprintf(w, "%ctail_x%ctail_y", sep, sep)
	}
	if roles {
		fmt.Fprintf(w, "%crole", sep)
	}
	for i, p := range s.places() {
		fmt.Fprintf(w, "\n%d%c%d", p.Head.X, sep, p.Head.Y)
		if p.expanded() {
			fmt.Fprintf(w, "%c%d%c%d", sep, p.Tail.X, sep, p.Tail.Y)
		} else if tails {
			fmt.Fprintf(w, "%c%c", sep, sep)
		}
		if roles {
			fmt.Fprintf(w, "%c%s", sep, formatLabel(s.role(i)))
		}
	}
	w.WriteByte('\n')
}

func writeJSON(w *bufio.Writer, s Scene) {
	if len(s.Objects) == 0 {
		writeJSONList(w, s, "")
	} else {
		w.WriteString("{\n  \"particles\": ")
		writeJSONList(w, s, "  ")
		w.WriteString(",\n  \"objects\": ")
		writeJSONList(w, Scene{Shape: contracted(s.Objects...)}, "  ")
		w.WriteString("\n}")
	}
	w.WriteByte('\n')
}

// writeJSONList writes the particles of s.
func writeJSONList(w *bufio.Writer, s Scene, indent string) {
	tails := slices.ContainsFunc(s.Shape, Place.expanded)
	before := "["
	for i, p := range s.Shape {
		fmt.Fprintf(w, "%s\n%s  ", before, indent)
		role := s.role(i)
		if role != "" {
			role = `, "role": ` + jsonString(role)
		}
		switch {
		case p.expanded():
			fmt.Fprintf(w, `{"head": [%d, %d], "tail": [%d, %d]%s}`, p.Head.X, p.Head.Y, p.Tail.X, p.Tail.Y, role)
		case tails:
			fmt.Fprintf(w, `{"head": [%d, %d], "tail": null%s}`, p.Head.X, p.Head.Y, role)
		case role != "":
			fmt.Fprintf(w, `{"x": %d, "y": %d%s}`, p.Head.X, p.Head.Y, role)
		default:
			fmt.Fprintf(w, "[%d, %d]", p.Head.X, p.Head.Y)
		}
		before = ","
	}
	fmt.Fprintf(w, "\n%s]", indent)
}

// jsonString quotes text. It also escapes the characters that reading would change,
// and the controls that json.Marshal leaves for a terminal to obey.
func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // a string cannot fail
	var b strings.Builder
	for _, r := range string(quoted) {
		if unplain(r) {
			fmt.Fprintf(&b, `\u%04x`, r) // none is past U+FFFF
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
