package files

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

var errNoLinks = errors.New(`this JSON is no graph that is read: expected a list of edges, or node-link JSON with one under "links" or "edges"`)

// nodeLink reads the node-link JSON of NetworkX, D3 and others.
type nodeLink struct {
	*jsonReader
	b *graphBuilder
	// textEnds reports that some link names an end by other than a JSON number.
	textEnds bool
}

func parseNodeLink(text source, b *graphBuilder) error {
	var ids []string
	r := &nodeLink{b: b}
	err := walkJSON(text.plain, func(reader *jsonReader) (err error) {
		r.jsonReader = reader
		if r.peek() == '[' {
			return r.list(r.link)
		}
		ids, err = r.document()
		return err
	})
	if err != nil || ids == nil {
		return err
	}
	// In D3, and in NetworkX before version 2, links count the nodes from 0.
	byPosition := !r.textEnds && len(b.edges) > 0 && !slices.ContainsFunc(ids, numeric)
	for i, id := range ids {
		if byPosition {
			id = strconv.Itoa(i)
		} else if id == "" {
			return fmt.Errorf("nodes[%d] has no id", i)
		}
		if err := b.declare(id); err != nil {
			return err
		}
	}
	return b.checkDeclared()
}

// document reads the links, and returns the names of the nodes if they are listed.
func (r *nodeLink) document() (ids []string, err error) {
	if _, err := r.Token(); err != nil {
		return nil, err
	}
	linked := false
	err = r.members(func(key string) error {
		switch key {
		case "links", "edges":
			if r.mark(); linked {
				return errors.New("a second list of edges")
			}
			linked = true
			return r.list(r.link)
		case "nodes":
			return r.list(func() error {
				if len(ids) == MaxParticles {
					return ErrTooMany
				}
				id, err := r.node()
				ids = append(ids, id)
				return err
			})
		case "directed":
			r.b.directed = r.peek() == 't'
		}
		return r.Decode(new(skipped))
	})
	if err == nil && !linked {
		return nil, errNoLinks
	}
	return ids, err
}

func (r *nodeLink) list(each func() error) error {
	r.mark()
	if token, _ := r.Token(); token != json.Delim('[') {
		return errNoLinks
	}
	return r.elements(func() error {
		r.mark()
		return each()
	})
}

// text reads any value as a name. NetworkX writes a tuple as a list.
func (r *nodeLink) text() (string, error) {
	var raw json.RawMessage
	if err := r.Decode(&raw); err != nil || raw[0] == 'n' {
		return "", err
	}
	if raw[0] == '"' {
		var s string
		err := json.Unmarshal(raw, &s)
		return s, err
	}
	if n, err := wholeNumber(string(raw)); err == nil { // 1.0 is 1
		return strconv.Itoa(int(n)), nil
	}
	var compact bytes.Buffer
	err := json.Compact(&compact, raw)
	return compact.String(), err
}

func (r *nodeLink) node() (string, error) {
	if r.peek() != '{' {
		return r.text()
	}
	if _, err := r.Token(); err != nil {
		return "", err
	}
	given := map[string]string{}
	err := r.members(func(key string) (err error) {
		if key == "id" || key == "key" || key == "name" {
			given[key], err = r.text()
			return err
		}
		r.b.ignore(r.name)
		return r.Decode(new(skipped))
	})
	return cmp.Or(given["id"], given["key"], given["name"]), err
}

// link reads an edge: an object with a source and a target, or a pair.
func (r *nodeLink) link() error {
	e := Edge{PortA: Unlabelled, PortB: Unlabelled}
	var ends [2][]string
	end := func(i int) error {
		first := r.peek()
		r.textEnds = r.textEnds || first < '0' || first > '9'
		name, err := r.text()
		ends[i] = append(ends[i], name)
		return err
	}
	token, err := r.Token()
	switch token {
	case json.Delim('['):
		err = r.elements(func() error { return end(min(len(ends[0]), 1)) })
	case json.Delim('{'):
		err = r.members(func(key string) error {
			if c := graphSchema.column(key); c == 0 || c == 1 {
				return end(c)
			}
			value, err := r.text()
			return cmp.Or(err, r.b.attribute(&e, r.name, value))
		})
	}
	if err != nil {
		return err
	}
	if len(ends[0]) != 1 || len(ends[1]) != 1 || ends[0][0] == "" || ends[1][0] == "" {
		return errors.New("an edge is a pair [a, b], or an object with one source and one target")
	}
	e.A, e.B = r.b.key(ends[0][0]), r.b.key(ends[1][0])
	return r.b.add(e, r.line)
}
