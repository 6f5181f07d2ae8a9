package files

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// roleKeys are the name keys of the column or member that gives a role.
var roleKeys = []string{"role", "roles"}

// plainRole returns a role as a Scene holds it.
func plainRole(text string) string {
	if text = strings.ToLower(strings.TrimSpace(text)); absent(text) {
		return ""
	}
	return text
}

// givenRole is what a file says of one entry's role. A fault is kept and not
// returned, since Read must pass over it and still notice an object.
type givenRole struct {
	name  string
	fault error
}

// add takes in one cell or member.
func (g *givenRole) add(text string, fault error) {
	name := plainRole(text)
	if fault == nil && name != "" && g.name != "" && name != g.name {
		fault = fmt.Errorf("two roles are given, %s and %s: keep one", excerpt(g.name), excerpt(name))
	}
	if g.name == "" || name == roleObject {
		g.name = name
	}
	g.fault = cmp.Or(g.fault, fault)
}

// cellRole reads a role from a table's label. It refuses the slips that would turn
// an object or the leader into a plain particle.
func cellRole(cell string) (string, error) {
	text, err := parseLabel(cell)
	stem := plainRole(strings.TrimRight(text, ".,;:!?"))
	switch {
	case err != nil:
		return text, fmt.Errorf("the role %w", err)
	case strings.ContainsFunc(strings.TrimSpace(text), unicode.IsControl):
		return text, fmt.Errorf("the role %s has a control character: remove it", excerpt(text))
	case (stem == roleObject || stem == roleLeader) && stem != plainRole(text) && !quotedLabel.MatchString(cell):
		return text, fmt.Errorf("the role %s may mean %s: remove the punctuation, or quote it", excerpt(text), stem)
	}
	return text, nil
}

func oneLeader(roles []string, where func(particle int) string) error {
	first := slices.Index(roles, roleLeader)
	if after := slices.Index(roles[first+1:], roleLeader); after >= 0 {
		return fmt.Errorf("%s: a second leader, after %s; there may be only one", where(first+1+after), where(first))
	}
	return nil
}

// checkRoles refuses the roles that would not be read back from a format.
func (s Scene) checkRoles(format string) error {
	for i, role := range s.Roles {
		cause := ""
		switch {
		case role == "":
			continue
		case !utf8.ValidString(role):
			cause = "is not UTF-8"
		case role == roleObject:
			cause = "belongs to no particle: put the node in Objects"
		case plainRole(role) == "":
			cause = "would be read as no role"
		case plainRole(role) != role:
			cause = "would be read as " + excerpt(plainRole(role)) + ": trim it, and use lower case"
		case format == "text" && role != roleLeader:
			cause = "has no mark in a drawing: use csv, tsv or json"
		case (format == "csv" || format == "tsv") && !fitsCell(role):
			cause = "cannot be held by a table: use json"
		default:
			continue
		}
		return fmt.Errorf("particle %d: the role %s %s", i, excerpt(role), cause)
	}
	return oneLeader(s.Roles, s.Where)
}
