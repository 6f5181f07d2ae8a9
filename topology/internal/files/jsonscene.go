package files

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

func parseJSON(text string, c *collector) error {
	return walkJSON(text, func(r *jsonReader) error {
		r.frame = &c.frame
		return r.document(c)
	})
}

func (r *jsonReader) document(c *collector) error {
	errNoList := errors.New(`expected a list of particles, or an object with one under "particles" (pandas writes a list with orient="records")`)
	r.mark()
	switch token, _ := r.Token(); token {
	case json.Delim('['):
		return r.particles(c)
	case json.Delim('{'):
	default:
		return errNoList
	}
	found, layout, hexes := false, "", []int{}
	var unread []string
	err := r.members(func(key string) error {
		switch key {
		case "particles", "nodes":
			if r.mark(); found {
				return errors.New("a second list of particles")
			}
			if token, _ := r.Token(); token != json.Delim('[') {
				return errNoList
			}
			found = true
			return r.particles(c)
		case "objects":
			return r.objects(c)
		case "layout":
			if r.peek() == '"' {
				return r.Decode(&layout)
			}
		case "hexes":
			hexes = append(hexes, r.next())
		case "roles":
			if r.mark(); !c.shapeOnly && r.peek() != 'n' {
				return errors.New(`"roles" is not understood here: give each particle a member "role"`)
			}
		default:
			unread = append(unread, r.name)
		}
		return r.Decode(new(skipped))
	})
	for _, name := range unread {
		if !r.saved {
			c.ignore(name)
		}
	}
	switch {
	case err != nil || found:
		return err
	case len(hexes) == 1:
		return r.hexes(c, strings.ToLower(layout), hexes[0])
	}
	return errNoList
}

func (r *jsonReader) particles(c *collector) error {
	return r.elements(func() error { return r.particle(c) })
}

func (r *jsonReader) particle(c *collector) error {
	r.mark()
	r.unread = r.unread[:0]
	v, err := r.value(0)
	object, _ := v.(map[string]any)
	e := entry{line: r.line, chirality: scalar(object["chirality"]), role: jsonRole(object)}
	if err == nil {
		e.Place, err = r.place(v)
	}
	if err == nil {
		err = c.add(e)
	}
	if err != nil && e.role.name != roleObject { // an object has no number
		return fmt.Errorf("particle %d: %w", len(c.Shape), err)
	}
	// What else a simulator saves of a particle is known, and no part of a start.
	ours := object["head"] != nil && slices.Contains(r.unread, "start")
	if amoebotSim := object["tailpos"] != nil || object["tailpositionhistory"] != nil; ours || amoebotSim {
		r.saved = true
		return err
	}
	for _, name := range r.unread {
		c.ignore(name)
	}
	return err
}

// value reads what matters of a value: the members that give a particle its place
// or role, under their usual names, and enough of a list to tell that it is no pair.
func (r *jsonReader) value(depth int) (any, error) {
	if depth > 4 {
		return skipped{}, r.Decode(new(skipped))
	}
	token, err := r.Token()
	switch token {
	case json.Delim('['):
		var list []any
		err = r.elements(func() error {
			if len(list) > 2 {
				return r.Decode(new(skipped))
			}
			v, err := r.value(depth + 1)
			list = append(list, v)
			return err
		})
		return list, err
	case json.Delim('{'):
		object := map[string]any{}
		err = r.members(func(key string) error { return r.member(object, key, depth+1) })
		return object, err
	}
	return token, err
}

// member reads a member's value into object, if it matters. Under "role" it lists
// every role given, for jsonRole to judge.
func (r *jsonReader) member(object map[string]any, key string, depth int) (err error) {
	if slices.Contains(roleKeys, key) {
		var role any = skipped{}
		if first := r.peek(); first == '[' || first == '{' {
			err = r.Decode(new(skipped))
		} else {
			role, err = r.Token()
		}
		roles, _ := object["role"].([]any)
		object["role"] = append(roles, role)
		return err
	}
	r.besideQ = r.besideQ || key == "q"
	if c := shapeSchema.column(key); c >= 0 {
		key = shapeSchema.columns[c][0]
	} else if isHeight(key, r.besideQ) {
		key = "z"
	} else if !slices.Contains(placeMembers, key) {
		if shapeSchema.unsafe(key) {
			return fmt.Errorf("member %s is not understood: give an expanded particle a head and a tail", excerpt(key))
		}
		r.unread = append(r.unread, r.name)
		return r.Decode(new(skipped))
	}
	if _, twice := object[key]; twice {
		return fmt.Errorf("two members give %s", key)
	}
	object[key], err = r.value(depth)
	return err
}
