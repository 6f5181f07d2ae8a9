package files

import (
	"fmt"
	"slices"
	"strings"
)

var (
	// indexKeys name a column that only counts the rows, so that nothing is lost with it.
	indexKeys = []string{"", "i", "id", "idx", "index", "key", "n", "no", "nr", "num", "number", "row", "rowid", "rowname", "rownames",
		"particle", "particleid", "edge", "edgeid", "unnamed0", "unnamed01"}
	// roleHints are the parts of a name whose column may be meant as roles.
	roleHints = []string{"leader", "object", "obstacle", "wall", "seed", "root", "state", "status", "type", "kind", "class"}
)

func isIndex(name string) bool { return slices.Contains(indexKeys, nameKey(name)) }

// notes gathers what a user should know of a file that is read all the same.
type notes struct {
	warnings []string
	ignored  []string // the first few names, quoted
	more     bool     // there were others
	roleLike bool
}

func (n *notes) warn(format string, args ...any) {
	n.warnings = append(n.warnings, fmt.Sprintf(format, args...))
}

// ignore records a column, member or attribute whose values are dropped.
func (n *notes) ignore(name string) {
	const mostNamed = 12
	key, quoted := nameKey(name), excerpt(name)
	if isIndex(name) || slices.Contains(n.ignored, quoted) {
		return
	}
	n.roleLike = n.roleLike || slices.ContainsFunc(roleHints, func(hint string) bool { return strings.Contains(key, hint) })
	if len(n.ignored) == mostNamed {
		n.more = true
		return
	}
	n.ignored = append(n.ignored, quoted)
}

// all returns the warnings, with one for everything that was ignored. roleAdvice
// follows it where roles may have been meant.
func (n *notes) all(roleAdvice string) []string {
	if len(n.ignored) == 0 {
		return n.warnings
	}
	text := "ignored the values of " + strings.Join(n.ignored, ", ")
	if n.more {
		text += " and others"
	}
	if n.roleLike {
		text += roleAdvice
	}
	return append(n.warnings, text)
}
