package files

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

var (
	dotStart = regexp.MustCompile(`(?i)^(?:\s|(?:#|//).*\n|/\*(?s:.*?)\*/)*(?:strict\s+)?(di)?graph\b\s*(?:"[^"]*"|[^\s{]*)\s*\{`)
	dotError = regexp.MustCompile(`^(\d+):\d+: error: `)
)

// dotReader walks gonum's syntax tree. gonum's own decoder would take "a" and a for
// two nodes, and leave a node that it has seen before out of a -- {b c}.
type dotReader struct {
	b      *graphBuilder
	strict bool
	seen   map[int]bool
	joined map[[2]int]bool // in a strict graph
	named  map[string]bool // the subgraphs so far
}

func parseDOT(text source, b *graphBuilder) error {
	if err := checkDOTBounds(text.exact); err != nil {
		return err
	}
	file, err := dot.ParseString(text.exact + "\n") // a comment needs its line end
	if err != nil {
		cause := dotError.ReplaceAllString(err.Error(), "line $1: invalid DOT: ")
		return fmt.Errorf("%.180s", strings.ReplaceAll(cause, "\n", " "))
	}
	g := file.Graphs[0]
	b.directed = g.Directed
	r := &dotReader{b, g.Strict, map[int]bool{}, map[[2]int]bool{}, map[string]bool{}}
	_, err = r.statements(g.Stmts)
	return err
}

func dotText(id string) string {
	switch {
	case strings.HasPrefix(id, `"`):
		return strings.ReplaceAll(id[1:len(id)-1], `\"`, `"`)
	case strings.HasPrefix(id, "<"):
		return id[1 : len(id)-1]
	}
	return id
}

// members are the particles of a subgraph, up to one more than an edge can lead to.
type members []int

func (m members) with(others members) members {
	for _, key := range others {
		if len(m) <= Ports && !slices.Contains(m, key) {
			m = append(m, key)
		}
	}
	return m
}

func (r *dotReader) statements(list []ast.Stmt) (all members, err error) {
	for _, statement := range list {
		var some members
		switch s := statement.(type) {
		case *ast.NodeStmt:
			some, err = r.vertex(s.Node)
			for _, a := range s.Attrs {
				r.b.ignore(dotText(a.Key))
			}
		case *ast.EdgeStmt:
			some, err = r.chain(s)
		case *ast.Subgraph:
			r.named[dotText(s.ID)] = true
			some, err = r.statements(s.Stmts)
		case *ast.AttrStmt:
			for _, a := range s.Attrs {
				if s.Kind == ast.EdgeKind && graphSchema.unsafe(nameKey(a.Key)) && numeric(dotText(a.Val)) {
					err = fmt.Errorf("a default for %s is not read: give each edge its ports", excerpt(dotText(a.Key)))
				}
			}
		}
		if err != nil {
			return nil, err
		}
		all = all.with(some)
	}
	return all, nil
}

func (r *dotReader) vertex(v ast.Vertex) (members, error) {
	if s, ok := v.(*ast.Subgraph); ok {
		if name := dotText(s.ID); name != "" && r.named[name] {
			return nil, fmt.Errorf("an edge to the earlier subgraph %s is not read: list its nodes in braces", excerpt(name))
		}
		return r.statements([]ast.Stmt{s})
	}
	name := dotText(v.(*ast.Node).ID)
	key := r.b.key(name)
	if r.seen[key] {
		return members{key}, nil
	}
	r.seen[key] = true
	return members{key}, r.b.declare(name)
}

// chain reads a statement such as a -- b -- {c d}.
func (r *dotReader) chain(s *ast.EdgeStmt) (all members, err error) {
	var attributed Edge
	if attributed, err = r.attributes(s.Attrs); err != nil {
		return nil, err
	}
	from := s.From
	tails, err := r.vertex(from)
	all = all.with(tails)
	for link := s.To; link != nil && err == nil; link = link.To {
		e := attributed
		heads, headErr := r.vertex(link.Vertex)
		err = cmp.Or(headErr, r.port(&e.PortA, from), r.port(&e.PortB, link.Vertex))
		for _, e.A = range tails {
			for _, e.B = range heads {
				err = cmp.Or(err, r.add(e))
			}
		}
		from, tails, all = link.Vertex, heads, all.with(heads)
	}
	return all, err
}

// attributes returns an edge with the ports that a statement's attributes give.
func (r *dotReader) attributes(list []*ast.Attr) (e Edge, err error) {
	e = Edge{PortA: Unlabelled, PortB: Unlabelled}
	for _, a := range list {
		switch name, value := dotText(a.Key), dotText(a.Val); name {
		case "tailport":
			err = cmp.Or(err, r.b.anchor(&e.PortA, value))
		case "headport":
			err = cmp.Or(err, r.b.anchor(&e.PortB, value))
		default:
			err = cmp.Or(err, r.b.attribute(&e, name, value))
		}
	}
	return e, err
}

func (r *dotReader) port(port *int, v ast.Vertex) error {
	if node, ok := v.(*ast.Node); ok && node.Port != nil {
		return r.b.anchor(port, dotText(node.Port.ID))
	}
	return nil
}

func (r *dotReader) add(e Edge) error {
	if r.strict { // an edge may then be stated again
		ends := [2]int{e.A, e.B}
		if !r.b.directed {
			ends = [2]int{min(e.A, e.B), max(e.A, e.B)}
		}
		if r.joined[ends] && e.PortA == Unlabelled && e.PortB == Unlabelled {
			return nil
		}
		r.joined[ends] = true
	}
	return r.b.add(e, 0)
}
