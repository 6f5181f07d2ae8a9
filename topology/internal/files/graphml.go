package files

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// graphML reads GraphML an element at a time, without recursion.
type graphML struct {
	*xml.Decoder
	b     *graphBuilder
	names map[string]string // of the data keys, by id
	open  []string          // the elements that have not ended
	seen  bool              // a graph has started
}

func parseGraphML(text source, b *graphBuilder) error {
	r := &graphML{Decoder: newXMLDecoder(text.exact), b: b, names: map[string]string{}}
	for {
		token, err := r.Token()
		if errors.Is(err, io.EOF) {
			return b.checkDeclared()
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = r.start(t)
		case xml.EndElement:
			r.open = r.open[:len(r.open)-1]
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return fmt.Errorf("line %d: invalid GraphML: %.120s", syntax.Line, strings.ReplaceAll(syntax.Msg, "\n", " "))
		}
		if err != nil {
			line, _ := r.InputPos()
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func xmlAttribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

func (r *graphML) start(e xml.StartElement) error {
	name, parent := e.Name.Local, ""
	if len(r.open) > 0 {
		parent = r.open[len(r.open)-1]
	}
	switch {
	case name == "key":
		return r.key(e)
	case name == "data":
		return r.data(e, parent)
	case name == "desc", name == "port" && parent == "node":
		return r.Skip()
	}
	r.open = append(r.open, name)
	switch {
	case name == "graphml" && parent == "":
		return nil
	case name == "graph" && r.seen:
		return errors.New("a second or nested graph is not read: keep one flat graph in the file")
	case name == "graph":
		r.seen, r.b.directed = true, xmlAttribute(e, "edgedefault") == "directed"
		return nil
	case name == "node" && parent == "graph":
		if xmlAttribute(e, "id") == "" {
			return errors.New("a node has no id")
		}
		return r.b.declare(xmlAttribute(e, "id"))
	case name == "edge" && parent == "graph":
		return r.edge(e)
	}
	return fmt.Errorf("the GraphML element %s is not read here: give only nodes and edges", excerpt(name))
}

func (r *graphML) key(e xml.StartElement) error {
	var key struct {
		Default string `xml:"default"`
	}
	id := xmlAttribute(e, "id")
	name := cmp.Or(xmlAttribute(e, "attr.name"), xmlAttribute(e, "yfiles.type"), id)
	r.names[id] = name
	err := r.DecodeElement(&key, &e)
	if err == nil && !absent(strings.TrimSpace(key.Default)) && graphSchema.unsafe(nameKey(name)) {
		return fmt.Errorf("a default for %s is not read: give each edge its ports", excerpt(name))
	}
	return err
}

func (r *graphML) data(e xml.StartElement, parent string) error {
	id := xmlAttribute(e, "key")
	name := cmp.Or(r.names[id], id)
	if parent == "edge" {
		var value string
		if err := r.DecodeElement(&value, &e); err != nil {
			return err
		}
		return r.b.attribute(&r.b.edges[len(r.b.edges)-1], name, strings.TrimSpace(value))
	}
	if parent == "node" {
		r.b.ignore(name)
	}
	return r.Skip()
}

func (r *graphML) edge(e xml.StartElement) error {
	source, target := xmlAttribute(e, "source"), xmlAttribute(e, "target")
	if source == "" || target == "" {
		return errors.New("an edge needs a source and a target")
	}
	r.b.directed = r.b.directed || xmlAttribute(e, "directed") == "true"
	edge := Edge{r.b.key(source), Unlabelled, r.b.key(target), Unlabelled}
	if err := cmp.Or(r.b.anchor(&edge.PortA, xmlAttribute(e, "sourceport")), r.b.anchor(&edge.PortB, xmlAttribute(e, "targetport"))); err != nil {
		return err
	}
	line, _ := r.InputPos()
	return r.b.add(edge, line)
}
