package query

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// Range is the numbers from First to Last.
type Range struct{ First, Last int64 }

func (r *Range) has(n int64) bool { return r == nil || r.First <= n && n <= r.Last }

// Filter selects the entries that meet every condition that is set. A list is
// met by any of its items.
type Filter struct {
	Particles []int32
	// Bonds are pairs of particles, in either order.
	Bonds                 [][2]int32
	Types, Kinds, Tokens  []string
	Events, Actions, Time *Range

	names map[string]bool // whether a name is one of Tokens
}

// Kinds lists the values of Entry.Kind.
func Kinds() []string {
	return slices.Concat(messageKinds, moveKinds[1:], []string{"corrupt", "crash", "pause", "drop", "duplicate", "recovery"})
}

func (f *Filter) empty() bool {
	return f.Particles == nil && f.Bonds == nil && f.Types == nil && f.Kinds == nil && f.Tokens == nil &&
		f.Events == nil && f.Actions == nil && f.Time == nil
}

// Match reports whether e is selected.
func (f *Filter) Match(e *Entry) bool {
	return f.Events.has(int64(e.Event)) && f.Actions.has(int64(e.Number)) && f.Time.has(e.Time) &&
		(f.Types == nil || slices.Contains(f.Types, e.Type)) &&
		(f.Kinds == nil || slices.Contains(f.Kinds, e.Kind)) &&
		(f.Particles == nil || slices.ContainsFunc(f.Particles, e.concerns)) &&
		(f.Bonds == nil || slices.ContainsFunc(f.Bonds, e.between)) &&
		(f.Tokens == nil || f.hasToken(e))
}

// past reports whether no entry from e on can be selected.
func (f *Filter) past(e *Entry) bool {
	return f.Events != nil && int64(e.Event) > f.Events.Last || f.Actions != nil && int64(e.Number) > f.Actions.Last
}

func (e *Entry) concerns(i int32) bool {
	return e.by(i) || e.Message != nil && (e.From == i || e.To == i) || e.Violation != nil && slices.Contains(e.Particles, i)
}

func (e *Entry) between(bond [2]int32) bool {
	is := func(a, b int32) bool { return bond == [2]int32{a, b} || bond == [2]int32{b, a} }
	return e.Message != nil && is(e.From, e.To) || e.Passive != nil && is(*e.Particle, *e.Passive) ||
		slices.ContainsFunc(e.Writes, func(w Write) bool { return w.Peer != nil && is(w.Particle, *w.Peer) })
}

// hasToken reports whether an action puts, takes or changes one of the tokens, or a message carries one.
func (f *Filter) hasToken(e *Entry) bool {
	token := func(t Token) bool { return f.named(t.Kind) }
	change := func(c Change) bool { return f.named(c.Field) || f.named(c.Old) || f.named(c.New) }
	for _, w := range e.Writes {
		if w.Port != nil && (slices.ContainsFunc(w.Put, token) || slices.ContainsFunc(w.Taken, token) || slices.ContainsFunc(w.Fields, change)) {
			return true
		}
	}
	return e.Message != nil && slices.ContainsFunc(e.slots(), func(s *Slot) bool {
		if s == nil {
			return false
		}
		for field, v := range s.Fields {
			if f.named(field) || f.named(v) {
				return true
			}
		}
		return slices.ContainsFunc(s.Tokens, token)
	})
}

func (f *Filter) named(v any) bool {
	name, ok := v.(string)
	if !ok {
		return false
	}
	is, known := f.names[name]
	if !known {
		if f.names == nil {
			f.names = map[string]bool{}
		}
		is = slices.ContainsFunc(f.Tokens, func(token string) bool { return answersTo(name, token) })
		f.names[name] = is
	}
	return is
}

// plain lets "passive-cover" stand for PassiveCover and for "passive cover".
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || r == '-' || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// parts splits a field's path into its names, without the indices.
func parts(path string) (names []string) {
	for part := range strings.SplitSeq(path, ".") {
		name, _, _ := strings.Cut(part, "[")
		names = append(names, name)
	}
	return names
}

func answersTo(name, token string) bool {
	return slices.ContainsFunc(append(parts(name), name), func(part string) bool { return part != "" && plain(part) == plain(token) })
}

// Check refuses a condition that nothing in a run of p on n particles can meet.
func (f *Filter) Check(p *action.Program, n int) error {
	named := slices.Clone(f.Particles)
	for _, bond := range f.Bonds {
		named = append(named, bond[:]...)
	}
	for _, i := range named {
		if int(i) >= n {
			return fmt.Errorf("there is no particle %d; the run has 0 to %d", i, n-1)
		}
	}
	known, paths := slices.Clone(p.Look.Kinds), []string{}
	for _, field := range p.Slot.Fields {
		known, paths = slices.Concat(known, parts(field.Name), field.Names[min(1, len(field.Names)):]), append(paths, field.Name)
	}
	slices.Sort(known)
	known = slices.DeleteFunc(slices.Compact(known), func(name string) bool { return name == "" })
	for _, token := range f.Tokens {
		// A Look need not list its kinds.
		if unlisted := p.Look.Tokens != nil && len(p.Look.Kinds) == 0; !unlisted &&
			!slices.ContainsFunc(slices.Concat(known, paths), func(name string) bool { return answersTo(name, token) }) {
			return fmt.Errorf("%s has no token or slot field %q; choose from %s", p.Name, token, strings.Join(known, ", "))
		}
	}
	return nil
}
