// Package suggest words the error for a name that does not exist.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the choice that name is probably a slip for, or "".
func Nearest(name string, choices []string) (nearest string) {
	best := 3 // two edits cover a swap of letters
	for _, c := range choices {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), c); d < min(best, len(c)) {
			nearest, best = c, d
		}
	}
	return nearest
}

// Unknown returns the error for a name that is not among the choices of its kind.
func Unknown(kind, name string, choices []string) error {
	if nearest := Nearest(name, choices); nearest != "" {
		return fmt.Errorf("there is no %s %q; did you mean %q?", kind, name, nearest)
	}
	return fmt.Errorf("there is no %s %q; choose one of %s", kind, name, strings.Join(choices, ", "))
}

// Among is Unknown for a few names, which it always lists.
func Among(what, name string, known []string) error {
	if nearest := Nearest(name, known); nearest != "" {
		return fmt.Errorf("%w The choices are %s", Unknown(what, name, known), strings.Join(known, ", "))
	}
	return Unknown(what, name, known)
}
