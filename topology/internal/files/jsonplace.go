package files

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// placeMembers are the name keys that place a particle, besides a table's columns.
var placeMembers = []string{"head", "tail", "tailpos", "expansiondir", "tailpositionhistory", "expansiondirhistory", "values"}

// jsonPlace interprets one element of a list of particles.
func jsonPlace(v any) (Place, error) {
	object, ok := v.(map[string]any)
	if !ok {
		node, err := jsonNode("", v)
		return Place{node, node}, err
	}
	// uses reports whether the particle has its position in these members alone.
	uses := func(keys ...string) bool {
		others := len(object)
		for _, key := range append(keys, "chirality", "role", "values") {
			if _, ok := object[key]; ok {
				others--
			}
		}
		_, placed := object[keys[0]]
		return placed && others == 0
	}
	switch {
	case uses("x", "y", "tail_x", "tail_y"):
		return parsePlace([]string{scalar(object["x"]), scalar(object["y"]), scalar(object["tail_x"]), scalar(object["tail_y"])})
	case uses("head", "tail"):
		head, err := jsonNode("head ", object["head"])
		tail := head
		if err == nil && object["tail"] != nil {
			tail, err = jsonNode("tail ", object["tail"])
		}
		return Place{head, tail}, err
	case uses("tailpos", "expansiondir"):
		return amoebotSimPlace(object["tailpos"], object["expansiondir"])
	case uses("tailpositionhistory", "expansiondirhistory"):
		return amoebotSimPlace(initial(object["tailpositionhistory"]), initial(object["expansiondirhistory"]))
	}
	return Place{}, errors.New("expected exactly one position: x and y, or head and tail, or AmoebotSim's tailPos and expansionDir")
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

func jsonNode(prefix string, v any) (Node, error) {
	switch v := v.(type) {
	case []any:
		if len(v) == 2 {
			return parseNode(prefix, scalar(v[0]), scalar(v[1]))
		}
	case map[string]any:
		return parseNode(prefix, scalar(v["x"]), scalar(v["y"]))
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
func amoebotSimPlace(position, direction any) (Place, error) {
	tail, err := jsonNode("tail ", position)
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
