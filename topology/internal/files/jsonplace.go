package files

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// placeMembers are the name keys that place a particle, besides a table's columns.
var placeMembers = []string{"head", "tail", "tailpos", "expansiondir", "tailpositionhistory", "expansiondirhistory", "values", "col", "column", "row"}

// place interprets one element of a list of particles.
func (r *jsonReader) place(v any) (Place, error) {
	object, ok := v.(map[string]any)
	if !ok {
		node, err := r.node("", v)
		return Place{node, node}, err
	}
	if err := r.takeGrid(object); err != nil {
		return Place{}, err
	}
	// uses reports whether the particle has its position in these members alone.
	uses := func(keys ...string) bool {
		others := len(object)
		for _, key := range append(keys, "chirality", "role", "values", "z") {
			if _, ok := object[key]; ok {
				others--
			}
		}
		_, placed := object[keys[0]]
		return placed && others == 0
	}
	switch {
	case uses("x", "y", "tail_x", "tail_y"):
		p, err := r.frame.place([]string{scalar(object["x"]), scalar(object["y"]), scalar(object["tail_x"]), scalar(object["tail_y"])})
		return p, cmp.Or(err, r.frame.flat(p.Head, scalar(object["z"])))
	case uses("head", "tail"):
		head, err := r.node("head ", object["head"])
		tail := head
		if err == nil && object["tail"] != nil {
			tail, err = r.node("tail ", object["tail"])
		}
		return Place{head, tail}, cmp.Or(err, r.frame.flat(head, scalar(object["z"])))
	case uses("tailpos", "expansiondir"):
		return r.amoebotSimPlace(object["tailpos"], object["expansiondir"])
	case uses("tailpositionhistory", "expansiondirhistory"):
		return r.amoebotSimPlace(initial(object["tailpositionhistory"]), initial(object["expansiondirhistory"]))
	}
	return Place{}, errors.New("expected exactly one position: x and y, or head and tail, or AmoebotSim's tailPos and expansionDir")
}

// takeGrid makes a column and a row the position of a particle that has no other.
func (r *jsonReader) takeGrid(object map[string]any) error {
	placed := object["x"] != nil || object["y"] != nil || object["head"] != nil
	for _, column := range []string{"col", "column"} {
		if !placed && object[column] != nil && object["row"] != nil {
			if r.frame.system == "" {
				return errWhichSystem
			}
			object["x"], object["y"], placed = object[column], object["row"], true
		} else if object[column] != nil {
			r.unread = append(r.unread, column)
		}
		delete(object, column)
	}
	delete(object, "row")
	return nil
}

// jsonRole interprets the role of one element of a list of particles.
func jsonRole(object map[string]any) (role givenRole) {
	given, _ := object["role"].([]any)
	for _, v := range given {
		switch v.(type) {
		case nil, string, json.Number:
			role.add(scalar(v), nil)
		default:
			role.add("", errors.New("the role is not text: give one string, or null"))
		}
	}
	return role
}

func (r *jsonReader) node(prefix string, v any) (Node, error) {
	switch v := v.(type) {
	case []any:
		if len(v) == 2 {
			return r.frame.node(prefix, scalar(v[0]), scalar(v[1]))
		}
	case map[string]any:
		node, err := r.frame.node(prefix, scalar(v["x"]), scalar(v["y"]))
		return node, cmp.Or(err, r.frame.flat(node, scalar(v["z"])))
	}
	return Node{}, fmt.Errorf(`%sposition is neither a pair [x, y] nor an object with x and y`, prefix)
}

// scalar returns a value as a table's cell would hold it.
func scalar(v any) string {
	if v == nil {
		return ""
	}
	return strings.TrimSpace(fmt.Sprint(v))
}

// initial returns the first value of an AmoebotSim history.
func initial(history any) any {
	object, _ := history.(map[string]any)
	if values, _ := object["values"].([]any); len(values) > 0 {
		return values[0]
	}
	return nil
}

// amoebotSimPlace reads AmoebotSim 2.0's form, whose axes are ours. It counts
// twelve directions, of which the even ones are the lattice's.
func (r *jsonReader) amoebotSimPlace(position, direction any) (Place, error) {
	if err := r.frame.fix(axial, "an AmoebotSim file"); err != nil {
		return Place{}, err
	}
	tail, err := r.node("tail ", position)
	if err != nil {
		return Place{}, err
	}
	switch d, err := wholeNumber(scalar(direction)); {
	case err != nil:
		return Place{}, fmt.Errorf("the expansion direction %w", err)
	case d == -1:
		return Place{tail, tail}, nil
	case d < 0 || d > 10 || d%2 != 0:
		return Place{}, fmt.Errorf("the expansion direction is %d, not -1 or one of 0, 2, 4, 6, 8 and 10", d)
	default:
		return Place{tail.plus(steps[d/2]), tail}, nil
	}
}
