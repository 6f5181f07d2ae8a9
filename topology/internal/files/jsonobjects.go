package files

import (
	"encoding/json"
	"errors"
	"fmt"
)

var errObjectForm = errors.New("expected a node, or AmoebotSim's occupiedRel with one position or positionHistory")

// objects reads the value of the member "objects".
func (r *jsonReader) objects(c *collector) error {
	errNoList := errors.New(`"objects" is not a list`)
	r.mark()
	token, err := r.Token()
	switch _, opened := token.(json.Delim); {
	case err != nil || token == nil:
		return err
	case !opened:
		return c.sceneFault(errNoList)
	case c.shapeOnly && r.More():
		return ErrHasObjects
	case !c.shapeOnly && token != json.Delim('['):
		return errNoList
	}
	item := -1
	return r.elements(func() error {
		item++
		r.mark()
		places, err := r.object()
		for i := 0; err == nil && i < len(places); i++ {
			err = c.add(entry{Place: places[i], line: r.line, role: givenRole{name: roleObject}})
		}
		if err != nil {
			return fmt.Errorf("objects[%d]: %w", item, err)
		}
		return nil
	})
}

// object reads one element of "objects": a node in any form of a particle, or
// AmoebotSim's set of nodes relative to a position.
func (r *jsonReader) object() ([]Place, error) {
	if r.peek() != '{' {
		v, err := r.value(0)
		if err != nil {
			return nil, err
		}
		p, err := r.place(v)
		return []Place{p}, err
	}
	if _, err := r.Token(); err != nil {
		return nil, err
	}
	var positions []any
	var offsets []Node
	others, relative := map[string]any{}, false
	err := r.members(func(key string) (err error) {
		var v any
		switch {
		case key == "position":
			v, err = r.value(1)
			positions = append(positions, v)
		case key == "positionhistory":
			v, err = r.value(1)
			positions = append(positions, initial(v))
		case key == "occupiedrel":
			relative = true
			offsets, err = r.offsets(offsets)
		case r.peek() == '[' && key != "head" && key != "tail":
			err = fmt.Errorf("member %s is not understood, and may list nodes: remove it", excerpt(key))
		default:
			err = r.member(others, key, 1)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if role := jsonRole(others); role.fault != nil || role.name != "" && role.name != roleObject {
		return nil, errors.New("an object cannot have another role")
	}
	delete(others, "role")
	switch {
	case relative && len(positions) == 1 && len(others) == 0:
		return r.amoebotSimObject(positions[0], offsets)
	case relative || len(positions) > 0 || len(others) == 0:
		return nil, errObjectForm
	}
	p, err := r.place(others)
	return []Place{p}, err
}

// offsets appends the nodes of an occupiedRel, of which value would keep only the first.
func (r *jsonReader) offsets(nodes []Node) ([]Node, error) {
	if token, _ := r.Token(); token != json.Delim('[') {
		return nil, errors.New("occupiedRel is not a list of nodes")
	}
	err := r.elements(func() error {
		if len(nodes) == MaxParticles {
			return ErrTooMany
		}
		v, err := r.value(1)
		if err != nil {
			return err
		}
		node, err := r.node("occupiedRel ", v)
		nodes = append(nodes, node)
		return err
	})
	return nodes, err
}

func (r *jsonReader) amoebotSimObject(position any, offsets []Node) ([]Place, error) {
	if err := r.frame.fix(axial, "an AmoebotSim file"); err != nil {
		return nil, err
	}
	origin, err := r.node("", position)
	if err != nil {
		return nil, err
	}
	if len(offsets) == 0 {
		return nil, errors.New("occupiedRel is empty: an object needs a node")
	}
	for i, v := range offsets {
		offsets[i] = origin.plus(v) // twice MaxCoordinate fits
	}
	return contracted(offsets...), nil
}
