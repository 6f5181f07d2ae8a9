package files

import (
	"encoding/csv"
	"errors"
	"regexp"
	"strings"
	"unicode"
)

var (
	quotedText       = regexp.MustCompile(`"[^"]*"`)
	bracketedRow     = regexp.MustCompile(`^\s*[(\[]([^()\[\]]*)[)\]][\s,;]*(#.*)?$`)
	spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])`)
	unitSuffix       = regexp.MustCompile(`\s*[(\[][^()\[\]]*[)\]]$`)
	word             = regexp.MustCompile(`\pL{2,}`)
)

// comment returns the text of a line that is a comment.
func comment(text string) (string, bool) {
	text = strings.TrimSpace(text)
	for _, mark := range []string{"#", "//", "%"} {
		if strings.HasPrefix(text, mark) && !spreadsheetError.MatchString(text) {
			return strings.TrimLeft(text, mark), true
		}
	}
	return "", false
}

// blank reports whether a line holds only separators, or is a rule under a header.
func blank(text string) bool {
	filler := " \t\f,;|\""
	if strings.Contains(text, "---") || strings.Contains(text, "===") {
		filler += "-=:+"
	}
	return strings.Trim(text, filler) == ""
}

// separator chooses what splits a line: preferred if the line has it. Commas come
// after semicolons and tabs, between which they are decimal commas.
func separator(text string, preferred rune) rune {
	if strings.Contains(text, `"`) {
		text = quotedText.ReplaceAllString(text, "_")
	}
	if preferred != ' ' && strings.ContainsRune(text, preferred) {
		return preferred
	}
	text, _, _ = strings.Cut(text, " #")
	text = strings.Trim(text, " \t,;")
	if strings.Contains(text, ",\t") {
		return ','
	}
	for _, r := range ";\t,|" {
		if strings.ContainsRune(text, r) {
			return r
		}
	}
	return ' '
}

// split returns a line's fields, trimmed and without empty ones at the end, and
// the separator that it found.
func split(text string, preferred rune) ([]string, rune) {
	cells, sep := splitCells(text, preferred)
	return trimCells(cells), sep
}

// splitCells is split without the trimming.
func splitCells(text string, preferred rune) ([]string, rune) {
	if strings.ContainsAny(text, "([") {
		if m := bracketedRow.FindStringSubmatch(text); m != nil {
			text = m[1]
		}
	}
	sep := separator(text, preferred)
	if sep != preferred || sep == ' ' {
		text = strings.TrimRight(text, " \t,;")
	}
	var fields []string
	switch {
	case strings.Contains(text, `"`):
		fields = splitQuoted(text, sep)
		if len(fields) == 1 && !strings.Contains(fields[0], `"`) {
			return splitCells(fields[0], preferred) // a spreadsheet had the whole row in one cell
		}
	case sep == ' ':
		fields = strings.Fields(text)
	default:
		fields = strings.Split(text, string(sep))
	}
	return fields, sep
}

func trimCell(cell string) string { return strings.Trim(cell, " \t\"'‘’“”") }

func trimCells(cells []string) []string {
	fields := make([]string, len(cells))
	for i, cell := range cells {
		fields[i] = trimCell(cell)
	}
	return trimEnd(fields)
}

func splitQuoted(text string, sep rune) []string {
	read := func(lazy bool) ([]string, error) {
		r := csv.NewReader(strings.NewReader(strings.Trim(text, " ")))
		r.Comma, r.TrimLeadingSpace, r.LazyQuotes = sep, sep != '\t', lazy
		return r.Read()
	}
	fields, err := read(false)
	if errors.Is(err, csv.ErrBareQuote) { // as in: 5" disk
		fields, err = read(true)
	}
	if err != nil {
		// An unclosed quote protects nothing, so that it hides no field.
		return strings.Split(text, string(sep))
	}
	return fields
}

func trimEnd(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// nameKey reduces a column's or a JSON member's name to lower-case letters and
// digits, so that "Tail X", "tail_x" and "tailX (axial)" are one name.
func nameKey(name string) string {
	if strings.ContainsAny(name, "([") {
		name = unitSuffix.ReplaceAllString(name, "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// title reports whether a line is surely prose, and not a row with a typing error.
func title(text string) bool {
	numbers := 0
	for token := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t,;|()[]\"=", r) }) {
		if numeric(token) {
			numbers++
		}
	}
	words := len(word.FindAllString(text, 2))
	return numbers == 0 && words > 0 || numbers == 1 && words > 1
}
