package files

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A label is a cell of free text, such as a role. Unlike a number it may hold
// quotes, separators and #, so it matters whether it was quoted.

const quotedCell = `"(?:[^"]|"")*"`

var (
	quotedLabel    = regexp.MustCompile(`^` + quotedCell + `$`)
	commentedLabel = regexp.MustCompile(`^(?:(` + quotedCell + `)\s*#|([^#]*\s)?#(?:\s|$))`)
	bareLabel      = regexp.MustCompile(`^\pL[\pL\pN_-]*$`)
	// formula matches what a spreadsheet would run, behind any apostrophes that stop it.
	formula = regexp.MustCompile(`^'*[=+@-]`)
)

func quote(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

// takeLabels fills labels with a row's labels as they were written, and returns
// its fields without a comment that starts in one.
func (t *table) takeLabels(row string, cells, fields, labels []string) []string {
	for k, i := range t.labelFields {
		if i >= len(fields) {
			break
		}
		if quoted := quote(cells[i]); strings.Contains(row, quoted) {
			labels[k] = quoted
			continue
		}
		labels[k] = strings.TrimSpace(cells[i])
		// Elsewhere in a row, what follows the # may be columns that matter.
		last := i == len(fields)-1 || i == len(t.layout)-1
		if m := commentedLabel.FindStringSubmatch(labels[k]); m != nil && last {
			labels[k], fields = m[1]+m[2], fields[:i+1]
		}
	}
	return fields
}

// parseLabel returns the text of a label. With an error, the text is a best guess.
func parseLabel(cell string) (string, error) {
	if quotedLabel.MatchString(cell) {
		text := strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		if formula.MatchString(text) {
			text = strings.TrimPrefix(text, "'")
		}
		return text, nil
	}
	text, _, marked := strings.Cut(cell, "#")
	text = trimCell(text)
	switch {
	case spreadsheetError.MatchString(cell):
		return text, fmt.Errorf("%s is a spreadsheet's error: mend the cell, or empty it", excerpt(cell))
	case strings.HasPrefix(cell, `"`):
		return text, fmt.Errorf("%s does not end with its closing quote", excerpt(cell))
	case marked:
		return text, fmt.Errorf("%s may hold a comment: quote it, or put the comment last, with spaces round its #", excerpt(cell))
	}
	return text, nil
}

// formatLabel returns a cell that parseLabel takes back, and that no spreadsheet runs.
func formatLabel(text string) string {
	switch {
	case text == "", bareLabel.MatchString(text) && !isSummary(text):
		return text
	case formula.MatchString(text):
		return quote("'" + text)
	}
	return quote(text)
}

// unplain reports whether r is a control character, or one that reading changes.
func unplain(r rune) bool { return unicode.IsControl(r) || plainRune(r) != r }

// fitsCell reports whether a table, which has no escapes, can hold text.
func fitsCell(text string) bool {
	const restOfRow = 64 // four coordinates, with their separators
	return !strings.ContainsFunc(text, unplain) && trimCell(text) != "" && len(formatLabel(text)) <= maxRowLength-restOfRow
}
